"""`frontier`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fracopt._analysis.frontier.driver import FrontierDriver
from fracopt._analysis.frontier.record import Frontier
from fracopt._display.progress import watch
from fracopt._errors import ProblemError
from fracopt._plugins.choice import named
from fracopt._plugins.protocols import Backend
from fracopt._problems import arrays
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._problems.linear import refuse_unknown
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits
from fracopt._run.trace import Step


def frontier(
    problem: RatioProblem,
    *,
    complete: bool = False,
    backend: str | Backend | None = None,
    step: float | None = None,
    time_limit: float | None = None,
    max_solves: int | None = None,
    callback: Callable[[Step], object] | None = None,
    progress: bool = False,
    **unknown: Any,
) -> Frontier:
    """The trade-off of low N against high D, or with `sense="max"` of high N against low D.

    Args:
        problem: One with a single ratio.
        complete: List every nondominated point, and not only the supported extreme ones. That
            needs N or D to take whole values, or else a `step`.
        backend: The solver: a name from `backends()`, or such an object.
        step: With `complete`, the least distance in D between the points.
        time_limit: Stop after this many seconds.
        max_solves: Stop after this many oracle calls.
        callback: Gets each `Step`, and returns True to stop.
        progress: Show the run on standard error.

    Returns:
        A `Frontier`, whose `points` are rows (N, D). One that was stopped has the status `limit`.

    Raises:
        ProblemError: An option is bad, or `complete` needs a `step`.
        UnsupportedError: The backend cannot take the problem.

    Examples:
        >>> import fracopt
        >>> problem = fracopt.Problem([3, 1], [1, 4], alpha=1, beta=1, bounds=(0, 2))
        >>> fracopt.frontier(problem).points.tolist()
        [[1.0, 1.0], [3.0, 9.0], [9.0, 11.0]]
    """
    refuse_unknown(frontier, unknown)
    if not isinstance(problem, RatioProblem):
        raise ProblemError(
            f"frontier needs a problem with one ratio, not {type(problem).__name__}."
        )
    if step is not None and (not complete or arrays.number("step", step) <= 0):
        raise ProblemError(f"step must be positive and goes with complete=True; it is {step!r}.")
    limits = Limits.checked(time_limit=time_limit, max_solves=max_solves, callback=callback)
    chosen = None if backend is None else named("backend", backend)
    with SolveContext(limits, chosen, watch=watch() if progress else None) as context:
        sign = direction_of(problem.sense)
        step = None if step is None else float(step)
        return FrontierDriver(context, problem, (sign, sign), complete, step).run()
