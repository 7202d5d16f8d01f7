"""Live progress on standard error, or in a notebook. Rich is imported only when it is shown."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from fracopt._display.words import number
from fracopt._run.trace import Step

_SECONDS_A_LINE = 5  # where the output is a pipe or a log, which shows no live line


def _display(*columns: Any) -> Any:
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    return Progress(
        *columns,
        TimeElapsedColumn(),
        console=Console(stderr=True),
        redirect_stdout=False,
        redirect_stderr=False,
    )


@contextlib.contextmanager
def watch() -> Iterator[Callable[[Step], None]]:
    """Yields a function that shows a step. The clock runs on between steps."""
    with _display("{task.description}") as display:
        task, printed_at = display.add_task("solving", total=None), 0.0
        console = display.console

        def show(step: Step) -> None:
            nonlocal printed_at
            text = f"solves {step.index + 1}"
            if step.bound == step.bound:  # a frontier has neither value nor bound
                text += f"  best {number(step.value)}  bound {number(step.bound)}"
                text += f"  gap {100 * step.gap:.3g}%"
            display.update(task, description=text)
            is_live = console.is_terminal or console.is_jupyter
            if not is_live and step.seconds > printed_at + _SECONDS_A_LINE:
                console.print(f"{text}  after {step.seconds:.0f} s", highlight=False)
                printed_at = step.seconds

        yield show


@contextlib.contextmanager
def counter(total: int, *, shown: bool) -> Iterator[Callable[[int], None]]:
    """Yields a function that moves a bar on by a number of items."""
    if not shown:
        yield lambda count: None
        return
    from rich.progress import BarColumn, MofNCompleteColumn

    with _display(BarColumn(), MofNCompleteColumn()) as display:
        task = display.add_task("", total=total)
        yield lambda count: display.advance(task, count)
