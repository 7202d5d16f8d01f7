"""Takes the constants out of N and D. They only move the frontier, but would swamp its detail."""

from __future__ import annotations

import attrs
import numpy as np

from fracopt._context import SolveContext
from fracopt._plugins.protocols import Outcome
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem
from fracopt.models._selection import Selection


class ShiftedRun(SolveContext):
    """Puts the constants back, so that the trace holds the user's own images."""

    _constants = 0.0, 0.0

    def without_constants(self, problem: RatioProblem) -> RatioProblem:
        if isinstance(problem, Problem):
            fixed = problem.region.lower == problem.region.upper
            self._constants = problem.image(np.where(fixed, problem.region.lower, 0.0))
            c, d = (np.where(fixed, 0.0, row) for row in (problem.c, problem.d))
            return attrs.evolve(problem, c=c, d=d, alpha=0.0, beta=0.0)
        if isinstance(problem, Selection):
            self._constants = problem.alpha, problem.beta
            return attrs.evolve(problem, alpha=0.0, beta=0.0)
        return problem

    def record(
        self,
        purpose: str,
        backend: str,
        outcome: Outcome,
        weights: tuple[float, float],
        image: tuple[float, float],
    ) -> None:
        if outcome is not Outcome.UNBOUNDED:
            image = image[0] + self._constants[0], image[1] + self._constants[1]
        super().record(purpose, backend, outcome, weights, image)
