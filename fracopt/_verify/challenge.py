"""Solves a problem again, from a result's claim and if possible on another solver."""

from __future__ import annotations

import math

import attrs

from fracopt._errors import DenominatorError, VerificationError
from fracopt._plugins.choice import backends, is_general
from fracopt._plugins.protocols import Backend, Parametric
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._ratio.search import Search
from fracopt._result import Result
from fracopt._solve import solve
from fracopt._trace import Status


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


def solve_again(
    problem: RatioProblem, result: Result, backend: str | Backend | None, time_limit: float | None
) -> Result:
    direction = direction_of(problem.sense)
    try:
        return solve(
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


def _another_backend(problem: RatioProblem, used: str) -> Backend | None:
    others = [backend for name, backend in backends(problem).items() if name != used]
    if not others and (model := problem.linear_model()) is not None:
        return _another_backend(model.problem, used)
    # A specialist may take the problem, and yet not the rows that the core adds to it.
    return max(others, key=is_general, default=None)
