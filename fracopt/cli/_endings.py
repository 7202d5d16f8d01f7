"""How a command ends when its work does not: an exit status, never a traceback."""

import functools
import sys
from collections.abc import Callable
from typing import Any

import typer

from fracopt._errors import BackendError, FracoptError, Interrupted, ProblemError, UnsupportedError
from fracopt._problems.linear import Problem
from fracopt.cli._printing import say


def without_tracebacks(command: Callable[..., bool]) -> Callable[..., None]:
    """Turns a command's success or error into the exit status."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            status = 0 if command(**arguments) else 1
        except BrokenPipeError:
            raise  # the reader has left, and typer ends quietly
        except KeyboardInterrupt:
            say("fracopt: interrupted.", err=True)
            status = 1
        except Exception as error:
            say(f"fracopt: {error if isinstance(error, FracoptError) else repr(error)}", err=True)
            status = 2 if isinstance(error, ProblemError | UnsupportedError) else 1
        raise typer.Exit(status)

    return run


def best_so_far(run: Callable[..., Any], problem: Problem, /, **arguments: Any) -> Any:
    """What a run returns, or what it had found when Ctrl-C or a failed solver ended it."""
    try:
        return run(problem, **{"progress": sys.stderr.isatty()} | arguments)
    except Interrupted as interrupted:
        return interrupted.result
    except BackendError as error:
        say(f"fracopt: {error}", err=True)
        return error.result
