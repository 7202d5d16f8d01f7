"""A second way to solve an LP whose optimum lies far out."""

from __future__ import annotations

import contextlib
import math

import attrs
import numpy as np

from fracopt._numerics.limits import limits_of
from fracopt._plugins.protocols import Answer, Backend, Subproblem
from fracopt._problems.linear import Problem, on_region
from fracopt._subproblem.calls import WarmOracle
from fracopt._subproblem.checks.feasibility import as_vector
from fracopt._subproblem.scaling import in_units
from fracopt._tolerances import LOOSE


class CoarseOracle:
    """Solves an LP with all its variables in one large `unit`, which leaves the duals as they are.

    The simplex method can take a step of 1e9 for a ray. This unit brings the LP's limits, and the
    `reach` of its known points, down to about `LOOSE`.
    """

    def __init__(self, backend: Backend, problem: Problem, reach: float) -> None:
        self._backend, self._problem = backend, problem
        sizes = np.abs(limits_of(problem.region))
        largest = sizes.max(where=sizes < np.inf, initial=max(reach, LOOSE))
        self.unit = max(math.ldexp(1.0, math.frexp(largest / LOOSE)[1] - 2), 1.0)

    def solve(self, subproblem: Subproblem) -> Answer:
        problem, (m, n) = self._problem, self._problem.region.A.shape
        region = in_units(problem.region, np.full(m, 1 / self.unit), np.full(n, self.unit))
        with contextlib.closing(WarmOracle(self._backend)) as oracle:
            answer = oracle.solve(on_region(problem, region), subproblem)
        if answer.x is None:
            return answer
        x, bound = as_vector("point", answer.x, n), -math.inf if answer.duals is None else None
        return attrs.evolve(answer, x=x * self.unit, bound=bound, others=())
