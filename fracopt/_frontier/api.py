"""`frontier`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fracopt._context import Limits
from fracopt._errors import ProblemError
from fracopt._frontier.constants import ShiftedRun
from fracopt._frontier.driver import FrontierDriver
from fracopt._frontier.record import Frontier
from fracopt._plugins.choice import named
from fracopt._plugins.protocols import Backend
from fracopt._problems import arrays
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._problems.linear import refuse_unknown
from fracopt._result import Step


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

    It lists the supported extreme points, or with `complete` every nondominated one. That needs
    N or D to take whole values, or else a `step`: the least distance in D between the points.
    The limits are those of `solve`.
    """
    refuse_unknown(frontier, unknown)
    if not isinstance(problem, RatioProblem):
        raise ProblemError(
            f"frontier needs a problem with one ratio, not {type(problem).__name__}."
        )
    if step is not None and (not complete or arrays.number("step", step) <= 0):
        raise ProblemError(f"step must be positive and goes with complete=True; it is {step!r}.")
    limits = Limits.checked(time_limit=time_limit, max_solves=max_solves, callback=callback)
    context = ShiftedRun(limits, None if backend is None else named("backend", backend), progress)
    with context:
        sign = direction_of(problem.sense)
        step = None if step is None else float(step)
        return FrontierDriver(context, problem, (sign, sign), complete, step).execute()
