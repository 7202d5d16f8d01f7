"""The `fracopt` command."""

import typer

from fracopt.cli import _check, _compare, _dea, _experiment, _frontier, _plugins, _solve, _stress
from fracopt.cli._endings import without_tracebacks

__all__ = ["main"]

app = typer.Typer(
    help="Minimise or maximise a ratio. The exit status is 0 for an optimum or a passed check, "
    "1 for any other outcome and 2 for bad input.",
    no_args_is_help=True,
    add_completion=False,
)
for command in (
    _solve.solve,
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
