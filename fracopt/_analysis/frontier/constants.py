"""Takes the constants out of N and D. They only move the frontier, but would swamp its detail."""

from __future__ import annotations

import attrs
import numpy as np

from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem
from fracopt.models._selection import Selection


def without_constants(problem: RatioProblem) -> tuple[RatioProblem, tuple[float, float]]:
    """The problem, and what was taken out of its N and its D."""
    if isinstance(problem, Problem):
        fixed = problem.region.lower == problem.region.upper
        constants = problem.image(np.where(fixed, problem.region.lower, 0.0))
        c, d = (np.where(fixed, 0.0, row) for row in (problem.c, problem.d))
        return attrs.evolve(problem, c=c, d=d, alpha=0.0, beta=0.0), constants
    if isinstance(problem, Selection):
        return attrs.evolve(problem, alpha=0.0, beta=0.0), (problem.alpha, problem.beta)
    return problem, (0.0, 0.0)
