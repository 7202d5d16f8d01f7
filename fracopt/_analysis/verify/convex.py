"""Challenges a result on a conic set by linear programs on tangents of its cones.

The simplex method's bound on those does not rest on the accuracy of an interior point solver.
"""

from __future__ import annotations

import contextlib
import math

from fracopt._analysis.verify.claims import size_of_value
from fracopt._analysis.verify.exact import require
from fracopt._errors import BackendError, UnsupportedError
from fracopt._objectives.convex.cutting import CuttingDriver
from fracopt._problems.base import direction_of
from fracopt._problems.conic import ConicProblem
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits, Stop
from fracopt._tolerances import GLOBAL_SOLVER_ERROR, NOISE

_MOST_SOLVES = 400
SOURCE = f"linear programs on tangents of the cones, to {GLOBAL_SOLVER_ERROR:g}"


def is_confirmed_by_tangents(problem: ConicProblem, result: Result, seconds: float) -> bool:
    """Raises `VerificationError` if they lead to a point that beats the result's bound."""
    if not math.isfinite(result.bound):
        return False
    direction = direction_of(problem.sense)
    level = direction * result.bound - GLOBAL_SOLVER_ERROR * abs(result.bound)
    limits = Limits(
        GLOBAL_SOLVER_ERROR / 2,
        seconds,
        _MOST_SOLVES,
        callback=lambda step: direction * step.bound >= level,
    )
    with SolveContext(limits) as context:
        driver = CuttingDriver(context, problem, result.bound)
        context.show_bounds(driver.bounds)
        with contextlib.suppress(Stop, BackendError, UnsupportedError):
            driver.run()
        found = driver.solution()
    if found.x is not None:
        require(
            direction * found.value >= level - NOISE * size_of_value(problem, found.x),
            f"Tangents of the cones led to the {result.objective_name} {found.value!r}, "
            f"which beats the bound {result.bound!r}.",
        )
    return direction * found.bound >= level
