"""Solves a problem again, from a result's claim and if possible on another solver."""

from __future__ import annotations

import math
from typing import Any

import attrs

from fracopt._errors import DenominatorError, VerificationError
from fracopt._objectives.search import Search
from fracopt._plugins.choice import is_general, ranked, sample_problem, solver_of
from fracopt._plugins.protocols import Backend, Parametric
from fracopt._plugins.registry import available
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._problems.ratios import Ratios
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits
from fracopt._run.trace import Status
from fracopt._solve import solve_in
from fracopt._tolerances import RTOL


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
    problem: Any, result: Result, backend: Backend | None, time_limit: float, is_one_ratio: bool
) -> Result:
    """On the user's own rows and bounds, so that a fault in tightening them cannot repeat."""
    direction = direction_of(problem.sense)
    limits = Limits.checked(
        rtol=RTOL if is_one_ratio else result.rtol,
        time_limit=time_limit,
        callback=lambda step: (
            result.status == Status.LIMIT and direction * step.bound >= direction * result.bound
        ),
    )
    context = SolveContext(
        limits, backend, _Challenge(result.bound) if is_one_ratio else None, tightens=False
    )
    try:
        return solve_in(context, problem)
    except DenominatorError as error:
        raise VerificationError(f"The problem has no answer. {error}") from error


def solver_behind(result: Result) -> str:
    """An older result holds only its backend's name."""
    backend = available("backend").get(result.backend)
    return result.solver or (result.backend if backend is None else solver_of(backend))


def another_backend(problem: Any, result: Result) -> Backend | None:
    if isinstance(problem, Ratios):
        problem = sample_problem(problem.region)
    others = [backend for backend in ranked("backend", problem) if backend.name != result.backend]
    if not others and isinstance(problem, RatioProblem) and (model := problem.linear_model()):
        return another_backend(model.problem, result)
    # A specialist may take the problem, and yet not the rows that the core adds to it.
    used = solver_behind(result)
    return max(others, key=lambda b: (is_general(b), solver_of(b) != used), default=None)
