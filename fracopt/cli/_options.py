"""The arguments that several commands share."""

from __future__ import annotations

import contextlib
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path
from typing import Annotated

import attrs
from typer import Argument, Option

from fracopt._errors import ProblemError, UnsupportedError
from fracopt._files.api import read
from fracopt._plugins.registry import missing_extra
from fracopt._problems.linear import Problem

File = Annotated[Path, Argument(help="An .lp or .mps file, perhaps gzipped.", show_default=False)]
Denominator = Annotated[str | None, Option(help="The row or variable to divide the objective by.")]
Sign = Annotated[str | None, Option(help="Which points count: positive, negative or both.")]
Sense = Annotated[str | None, Option(help="min or max, in place of the file's.")]
BackendName = Annotated[str | None, Option(help="A backend from `fracopt plugins`.")]
Rtol = Annotated[float, Option(help="The relative gap that counts as optimal.")]
TimeLimit = Annotated[float | None, Option(help="Stop a run after this many seconds.")]
MaxSolves = Annotated[int | None, Option(help="Stop after this many oracle calls.")]
MaxBytes = Annotated[int, Option(help="Refuse a file that holds more than this.", min=1)]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document.")]
Output = Annotated[Path | None, Option(help="Save the table as CSV.")]
Plot = Annotated[Path | None, Option(help="Save a picture, such as a .png, .svg or .pdf.")]
Jobs = Annotated[int, Option(help="The number of processes to use.", min=1)]
Scheduler = Annotated[str | None, Option(help="The address of a Dask scheduler to use.")]


def load(
    file: Path, denominator: str | None, sign: str | None, sense: str | None, max_bytes: int
) -> Problem:
    problem = read(file, denominator=denominator, max_bytes=max_bytes)
    return attrs.evolve(
        problem, sense=sense or problem.sense, denominator_sign=sign or problem.denominator_sign
    )


@contextlib.contextmanager
def executor_for(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None and jobs == 1:
        yield None
    elif scheduler is None:
        with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
            yield pool
    elif jobs != 1:
        raise ProblemError("Give --jobs or --scheduler, not both.")
    elif missing := missing_extra("distributed", "dask"):
        raise UnsupportedError(f"--scheduler is unavailable, as {missing}")
    else:
        from distributed import Client

        try:
            client = Client(scheduler)
        except (OSError, ValueError) as error:
            raise ProblemError(f"No Dask scheduler answers at {scheduler}: {error}") from None
        with client:
            yield client.get_executor()
