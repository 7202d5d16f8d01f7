"""What every driver's `Solution` must keep to before it becomes a `Result`."""

from __future__ import annotations

import math
from typing import Any

import attrs

from fracopt._errors import PluginError
from fracopt._plugins.choice import states_its_objective
from fracopt._problems.base import direction_of
from fracopt._run.solution import Solution
from fracopt._run.trace import Status, relative_gap
from fracopt._tolerances import CONTRADICTION, ROUNDING, TIE


def held_to_the_contract(solution: Solution, problem: Any, rtol: float, driver: str) -> Solution:
    """The solution, with the status `limit` if its gap is open. A contradiction is an error."""
    if (fault := _contradiction(solution, problem)) is not None:
        raise PluginError(f"The driver {driver} returned a false solution: {fault}.")
    status, value, bound = Status(solution.status), solution.value, solution.bound
    if direction_of(problem.sense) * (bound - value) > 0:
        bound = value  # they differ by rounding, or it would have been a contradiction
    is_closed = relative_gap(value, bound) <= max(rtol, TIE) * (1 + TIE)
    if status in (Status.OPTIMAL, Status.NOT_ATTAINED) and not is_closed:
        status = Status.LIMIT
        if solution.status == Status.NOT_ATTAINED and states_its_objective(problem):
            solution = attrs.evolve(solution, value=problem.value_at(solution.x), ray=None)
        solution = attrs.evolve(solution, duals=None)
    if status is solution.status and bound == solution.bound:
        return solution
    return attrs.evolve(solution, status=status, bound=bound)


def _contradiction(solution: Any, problem: Any) -> str | None:
    if not isinstance(solution, Solution) or solution.status not in list(Status):
        return f"{solution!r} is not a fracopt.Solution with a Status"
    status, x, bound = solution.status, solution.x, solution.bound
    direction = direction_of(problem.sense)
    if math.isnan(bound):
        return "its bound is NaN"
    if x is None:
        return None if status in (Status.INFEASIBLE, Status.LIMIT) else f"{status} needs a point"
    if status == Status.INFEASIBLE:
        return "it is infeasible, and yet has a point"
    if hasattr(problem, "flaw") and (flaw := problem.flaw(x)) is not None:
        return f"its point is not feasible: {flaw}"
    if math.isnan(solution.value) or (status == Status.UNBOUNDED) != (
        direction * solution.value == -math.inf
    ):
        return f"the status {status} does not go with the value {solution.value}"
    value = problem.value_at(x) if states_its_objective(problem) else solution.value
    slack = CONTRADICTION * abs(value) if math.isfinite(value) else 0.0
    is_plain = abs(solution.value - value) <= slack and direction * (bound - value) <= slack
    if not is_plain and math.isfinite(value) and states_its_objective(problem):
        slack += ROUNDING * problem.size_at(x) if hasattr(problem, "size_at") else 0.0
    if status in (Status.OPTIMAL, Status.LIMIT) and not abs(solution.value - value) <= slack:
        return f"its value is {solution.value!r}, but the problem gives {value!r} at its point"
    if direction * bound > min(direction * value, direction * solution.value) + slack:
        return f"its bound {bound!r} cuts off its own point, whose value is {value!r}"
    return None
