"""How commands print, save and end."""

from __future__ import annotations

import csv
import functools
import json
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import typer

from fracopt._display.words import printable
from fracopt._errors import FracoptError, ProblemError, UnsupportedError
from fracopt._files.text import replacing
from fracopt._result import Step


def without_tracebacks(command: Callable[..., bool]) -> Callable[..., None]:
    """Turns a command's success or error into the exit status."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            status = 0 if command(**arguments) else 1
        except BrokenPipeError:
            raise  # the reader has left, and typer ends quietly
        except (Exception, KeyboardInterrupt) as error:
            say(f"fracopt: {error if isinstance(error, FracoptError) else repr(error)}", err=True)
            status = 2 if isinstance(error, ProblemError | UnsupportedError) else 1
        raise typer.Exit(status)

    return run


def say(text: str, *, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned plain text, which no terminal is too narrow for and no name can style."""
    cells = [[printable(cell).replace("\n", r"\n") for cell in row] for row in rows]
    if not cells:
        return
    widths = [max(map(len, column)) for column in zip(*cells, *filter(None, [header]), strict=True)]
    heading = [header, ["-" * width for width in widths]] if header else []
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in [*heading, *cells])
    say("\n".join(lines) + "\n")


def fields(record: Any, *more: str) -> dict[str, Any]:
    names = [field.name for field in attrs.fields(type(record)) if field.name != "problem"]
    return {name: getattr(record, name) for name in (*names, *more)}


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Step):
        value = fields(value, "q")
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(document: Any) -> None:
    """NaN and the infinities, which JSON lacks, are null."""
    print(json.dumps(_strict(document), allow_nan=False))


def check_targets(source: Path | None, **targets: Path | None) -> None:
    """Refuse, before any work is done, a file that cannot be written or must not be."""
    taken = [] if source is None else [source.resolve()]
    for option, path in targets.items():
        if path is None:
            continue
        if path.resolve() in taken:
            raise ProblemError(f"--{option} {path} would overwrite another file of this command.")
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise ProblemError(f"--{option} {path} must be a file in a folder that exists.")
        taken.append(path.resolve())
        if option == "plot":
            from fracopt._display.figures import require_format

            require_format(path)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def as_text(cell: object) -> object:
        is_formula = isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@"))
        return f"'{cell}" if is_formula else cell

    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(map(as_text, row) for row in (header, *rows))
