"""The arguments that several commands share."""

import contextlib
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import fracopt

File = Annotated[Path, Argument(help="An .lp or .mps file, perhaps gzipped.", show_default=False)]
Denominator = Annotated[
    str | None, Option(help="The row or variable to divide the objective by.", metavar="NAME")
]
Sign = Annotated[
    str | None,
    Option(
        help="Which points count, if the denominator can have either sign.",
        metavar="positive|negative|both",
    ),
]
Sense = Annotated[
    str | None, Option(help="Use this sense in place of the file's.", metavar="min|max")
]
BackendName = Annotated[
    str | None, Option(help="A backend from `fracopt plugins`.", metavar="NAME")
]
BackendOption = Annotated[
    list[str] | None, Option(help="An option of the solver; may be repeated.", metavar="NAME=VALUE")
]
Rtol = Annotated[float, Option(help="The relative gap that counts as optimal.")]
TimeLimit = Annotated[float | None, Option(help="Stop a run after this many seconds.")]
MaxSolves = Annotated[int | None, Option(help="Stop after this many calls of the solver.")]
MaxBytes = Annotated[int, Option(help="Refuse a file that holds more bytes than this.", min=1)]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document.")]
Output = Annotated[Path | None, Option(help="Save the table as CSV.")]
Plot = Annotated[Path | None, Option(help="Save a picture, such as a .png, .svg or .pdf.")]
Jobs = Annotated[int, Option(help="The number of processes to use.", min=1)]
Scheduler = Annotated[str | None, Option(help="The address of a Dask scheduler to use.")]


def name_and_text(flag: str, example: str, option: str) -> tuple[str, str]:
    name, equals, text = option.partition("=")
    if not equals:
        raise fracopt.ProblemError(f"{flag} takes NAME=VALUE, such as {example}, not {option!r}.")
    return name, text


def backend_options(given: list[str] | None) -> dict[str, Any]:
    """The argument of `solve` that stands for each --backend-option, if there is any."""
    pairs = [name_and_text("--backend-option", "threads=2", option) for option in given or ()]
    return {"backend_options": {name: _typed(text) for name, text in pairs}} if pairs else {}


def _typed(text: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)
