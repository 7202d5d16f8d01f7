"""`verify`: the result's own claims in exact arithmetic, then its status on another solver."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import attrs

from fracopt._engine.search import Search
from fracopt._errors import DenominatorError, ProblemError, VerificationError
from fracopt._plugins.choice import ranked
from fracopt._plugins.protocols import Backend, Parametric
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem
from fracopt._result import Result, Status
from fracopt._solve import solve
from fracopt._tolerances import BARELY_FEASIBLE, ROUNDING, TIE
from fracopt._verify.claims import check_claims
from fracopt._verify.exact import require


@attrs.frozen
class Verification:
    """What `verify` confirmed.

    `exact_value` is the ratio at the result's point, if it has one, and `excess` the most by which
    that point breaks a row, relatively. `backend` confirmed the status in `solves` calls.
    """

    status: Status
    exact_value: Fraction | None
    excess: float
    backend: str
    solves: int


@attrs.frozen
class _Challenge:
    """Asks for a point that beats the claim, and goes on from whatever it is shown."""

    name = "verify"
    claim: float

    def rejects(self, problem: RatioProblem) -> str | None:
        return None

    def run(self, search: Search) -> None:
        search.ask(Parametric(search.orient(self.claim) if math.isfinite(self.claim) else 0.0))
        while not search.finished:
            search.ask(Parametric(search.value))


def verify(
    problem: Any,
    result: Result,
    *,
    backend: str | Backend | None = None,
    time_limit: float | None = None,
) -> Verification:
    """Check a result's point, value, ray, bound and status, or raise `VerificationError`.

    The status is tested by new subproblems on `backend`; by default on one that did not produce
    the result, if there is one.
    """
    if not isinstance(result, Result):
        raise ProblemError(f"result must be a fracopt.Result, not {type(result).__name__}.")
    if not isinstance(problem, RatioProblem):
        raise ProblemError(f"verify needs a problem with one ratio, not {type(problem).__name__}.")
    direction = 1 if problem.sense == "min" else -1
    _check_shape(result, direction)
    exact_value, excess = (None, 0.0) if result.x is None else check_claims(problem, result)
    try:
        second = solve(
            problem,
            _Challenge(result.bound),
            backend or _another_backend(problem, result.backend),
            time_limit=time_limit,
            callback=lambda step: (
                result.status == Status.LIMIT and direction * step.bound >= direction * result.bound
            ),
        )
    except DenominatorError as error:
        raise VerificationError(f"The problem has no answer. {error}") from error
    _compare(result, second, direction)
    return Verification(Status(result.status), exact_value, excess, second.backend, second.solves)


def _another_backend(problem: Any, used: str) -> Backend | None:
    others = [backend for backend in ranked("backend", problem) if backend.name != used]
    if not others and isinstance(problem, RatioProblem) and not isinstance(problem, Problem):
        model = problem.linear_model()
        return None if model is None else _another_backend(model.problem, used)
    return others[0] if others else None


def _check_shape(result: Result, direction: int) -> None:
    """Whether the fields agree with the status."""
    status, value, bound = result.status, result.value, result.bound
    require(status in list(Status), f"{status!r} is not a status.")
    require(not math.isnan(bound), "The bound is NaN.")
    if result.x is None:
        require(status in (Status.INFEASIBLE, Status.LIMIT), f"The status {status} needs a point.")
        require(math.isnan(value), f"There is no point, but the value is {value}.")
        return
    require(status != Status.INFEASIBLE, "The status is infeasible, but there is a point.")
    require(direction * bound <= direction * value, f"The value {value} beats the bound {bound}.")
    if status == Status.UNBOUNDED:
        require(value == -direction * math.inf, f"The status is unbounded, but the value {value}.")
    elif status != Status.LIMIT:
        require(
            result.gap <= max(result.rtol, ROUNDING) * (1 + TIE),
            f"The bound {bound} is not within rtol={result.rtol} of the value {value}.",
        )


def _compare(claimed: Result, found: Result, direction: int) -> None:
    witness = f"The backend {found.backend!r}"
    if found.x is not None:
        require(claimed.status != Status.INFEASIBLE, f"{witness} found a point.")
        size = abs(claimed.bound) if math.isfinite(claimed.bound) else 0.0
        slack = BARELY_FEASIBLE * size + _rounding_in_value(found)
        require(
            direction * found.value >= direction * claimed.bound - slack,
            f"{witness} found the ratio {found.value!r}, which beats the bound {claimed.bound!r}.",
        )
    if claimed.status == Status.LIMIT and direction * found.bound >= direction * claimed.bound:
        return
    require(found.status != Status.LIMIT, f"The status could not be confirmed. {found.message}")
    if claimed.status == Status.NOT_ATTAINED and found.status == Status.OPTIMAL:
        reached = direction * (found.value - claimed.value) <= TIE * abs(claimed.value)
        require(not reached, f"{witness} found a point that reaches {claimed.value!r}.")
    if claimed.status == Status.UNBOUNDED or found.status == Status.INFEASIBLE:
        require(found.status == claimed.status, f"{witness} found the problem {found.status}.")


def _rounding_in_value(result: Result) -> float:
    if not isinstance(result.problem, RatioProblem):
        return 0.0
    return float(ROUNDING * result.problem.term_sizes(result.x)[0] / abs(result.denominator))
