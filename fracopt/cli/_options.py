"""The arguments that several commands share."""

import inspect
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import fracopt

RTOL: float = inspect.signature(fracopt.solve).parameters["rtol"].default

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
