"""The part of the frontier that a result's pictures show."""

from __future__ import annotations

import contextlib
from typing import Any

import attrs

from fracopt._analysis.frontier.driver import FrontierDriver
from fracopt._analysis.frontier.record import Frontier
from fracopt._errors import FracoptError
from fracopt._problems.base import direction_of
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits

_EFFORT = Limits(max_solves=200, time_limit=5)


def frontier_through(problem: Any, denominator: float, value: float) -> Frontier | None:
    """The side of the images' hull that holds an optimum with this D and this ratio."""
    side = -1 if denominator < 0 else 1
    if problem.denominator_sign == "both":
        problem = attrs.evolve(problem, denominator_sign="positive" if side > 0 else "negative")
    top = side * direction_of(problem.sense)
    # The pictures stand without it.
    with contextlib.suppress(FracoptError), SolveContext(_EFFORT) as context:
        return FrontierDriver(context, problem, (top, top if value >= 0 else -top)).run()
    return None
