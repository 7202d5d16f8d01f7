"""Checks a result's status and bound against a second result."""

from __future__ import annotations

import math
from typing import Any

from fracopt._analysis.verify.claims import size_of_value
from fracopt._analysis.verify.exact import require
from fracopt._problems.base import direction_of
from fracopt._result import Result
from fracopt._run.trace import Status
from fracopt._tolerances import BARELY_FEASIBLE, ROUNDING, TIE


def compare(problem: Any, claimed: Result, found: Result, witness: str) -> None:
    direction = direction_of(problem.sense)
    if found.x is not None:
        require(claimed.status != Status.INFEASIBLE, f"{witness} found a point.")
        size = abs(claimed.bound) if math.isfinite(claimed.bound) else 0.0
        rounding = sum(
            ROUNDING * size_of_value(problem, result.x)
            for result in (claimed, found)
            if result.x is not None
        )
        slack = BARELY_FEASIBLE * size + rounding
        require(
            direction * found.value >= direction * claimed.bound - slack,
            f"{witness} found the {claimed.objective_name} {found.value!r}, "
            f"which beats the bound {claimed.bound!r}.",
        )
    if claimed.status == Status.LIMIT and direction * found.bound >= direction * claimed.bound:
        return
    require(found.status != Status.LIMIT, f"The status could not be confirmed. {found.message}")
    if claimed.status == Status.NOT_ATTAINED and found.status == Status.OPTIMAL:
        reached = direction * (found.value - claimed.value) <= TIE * abs(claimed.value)
        require(not reached, f"{witness} found a point that reaches {claimed.value!r}.")
    if claimed.status == Status.UNBOUNDED or found.status == Status.INFEASIBLE:
        require(found.status == claimed.status, f"{witness} found the problem {found.status}.")
