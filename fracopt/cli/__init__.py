"""The `fracopt` command."""

from typing import Annotated

import typer

import fracopt
from fracopt.cli import (
    _check,
    _compare,
    _dea,
    _experiment,
    _frontier,
    _plugins,
    _solve,
    _stress,
    _verify,
)
from fracopt.cli._endings import without_tracebacks

__all__ = ["main"]

app = typer.Typer(
    help="Minimise or maximise a ratio. The exit status is 0 for an optimum or a passed check, "
    "1 for any other outcome and 2 for bad input.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,  # the boxed help shows a flag as if it took a value
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"fracopt {fracopt.__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


for command in (
    _solve.solve,
    _verify.verify,
    _compare.compare,
    _frontier.frontier,
    _dea.dea,
    _experiment.experiment,
    _check.check,
    _stress.stress,
    _plugins.plugins,
):
    app.command()(without_tracebacks(command))


def main() -> None:
    app(prog_name="fracopt")
