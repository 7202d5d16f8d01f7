"""What is known of a normalised minimax problem: the largest ratio is minimised, every D ≥ 0."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from fracopt._context import SolveContext
from fracopt._limits import Stop
from fracopt._minimax.problem import MinimaxProblem
from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.lattice import common_step
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region, range_within_bounds
from fracopt._subproblem.answer import CheckedAnswer
from fracopt._subproblem.oracle import CheckedOracle
from fracopt._tolerances import CANCELLED, FEASIBLE, ROUNDING, TIE
from fracopt._trace import Status

_MOST_STEPS = 100  # convergence is superlinear, unless the best points run off to infinity


def _sums(rows: Matrix, x: Floats, constants: Floats | float) -> Floats:
    totals, sizes = rows @ x + constants, abs(rows) @ abs(x) + abs(constants)
    return np.where(abs(totals) <= ROUNDING * sizes, 0.0, totals)


def _without_zeros(problem: MinimaxProblem) -> tuple[Region, Floats]:
    """The region with each D that moves in whole steps kept off zero, and a bound under each D.

    A point with D = 0 does not count, but could be every subproblem's answer.
    """
    region, least = problem.region, []
    for i, beta in enumerate(problem.beta):
        d = problem.D[[i]].toarray()[0]
        low = range_within_bounds(region, d, beta)[0]
        is_whole = region.integrality[d != 0].all()
        if low <= 0 and is_whole and (step := common_step(np.append(d, beta))):
            region, low = region.with_rows(d, step / 2 - beta, np.inf), step / 2
        least.append(low)
    return region, np.array(least)


class MinimaxState:
    """The best point or ray, the bound and the status, and the subproblems that improve them."""

    def __init__(self, context: SolveContext, normalised: MinimaxProblem) -> None:
        self._context, self._problem = context, normalised
        self._rtol = max(context.limits.rtol, TIE)
        self.value, self.bound = math.inf, -math.inf
        self.denominators = np.ones(len(normalised.beta))
        self.x: Floats | None = None
        self.ray: Floats | None = None
        self.status: Status | None = None
        self._steps = 0
        self._region, self._least = _without_zeros(normalised)

    def ask(self, q: float, weights: Floats) -> None:
        problem, before = self._problem, (self.value, self.bound)
        if q == self.value and self.ray is None:
            q -= self._rtol / 2 * abs(q)  # so that the minimum is positive beyond any tolerance
        rows = problem.C - q * problem.D
        rows = rows.multiply(abs(rows) > CANCELLED * abs(problem.C))
        sides = q * problem.beta - problem.alpha
        sides[abs(sides) <= CANCELLED * abs(problem.alpha)] = 0.0
        answer = self._least_level(rows, sides, weights, -math.inf, "step")
        if answer.ray is not None:
            self._offer_ray(answer.ray.x[:-1])
        elif answer.bound >= (-self._noise_at_zero(weights) if q == self.value == 0 else 0.0):
            self.bound = max(self.bound, q)
        elif (self._least > 0).all():
            self.bound = max(self.bound, q + answer.bound * float((weights / self._least).max()))
        self.bound = min(self.bound, self.value)
        if self.value == -math.inf:
            self.status = Status.UNBOUNDED
        elif self.ray is not None and q >= self.value and answer.bound > 0:
            self.status = Status.NOT_ATTAINED
        elif self.ray is None and self.value - self.bound <= self._rtol * abs(self.value):
            self.status = Status.OPTIMAL
        answer.raise_if_stopped()
        self._steps += 1
        if self.status is None and (
            (self.value, self.bound) == before or self._steps > _MOST_STEPS
        ):
            raise Stop("progress ended, as it does near a zero denominator or far along a ray")

    def _noise_at_zero(self, weights: Floats) -> float:
        """A value of 0 leaves no margin, so the rows that reach it hold only to a tolerance."""
        problem = self._problem
        assert self.x is not None
        reach = np.maximum(abs(self.x), problem.region.integrality)
        sizes = (abs(problem.C) @ reach + abs(problem.alpha)) / weights
        return FEASIBLE * float(sizes[_sums(problem.C, self.x, problem.alpha) == 0].max(initial=0))

    def find_a_point(self) -> None:
        """Maximises the least denominator, each in its own unit and up to a typical size."""
        problem = self._problem
        units = abs(problem.D).sum(axis=1) + abs(problem.beta)
        answer = self._least_level(
            -problem.D, problem.beta, np.where(units, units, 1.0), -1.0, "point"
        )
        answer.raise_if_stopped()
        if self.x is None:
            self.status, self.bound = Status.INFEASIBLE, math.inf

    def _least_level(
        self, rows: Matrix, sides: Floats, weights: Floats, floor: float, purpose: str
    ) -> CheckedAnswer:
        """Minimise s ≥ floor with rows·x − weights·s ≤ sides."""
        region, n = self._region, rows.shape[1]
        lifted = Region(
            sp.block_array(
                [[region.A, None], [rows, sp.csr_array(-weights[:, None])]], format="csr"
            ),
            np.r_[region.row_lower, np.full(len(sides), -np.inf)],
            np.r_[region.row_upper, sides],
            np.r_[region.lower, floor],
            np.r_[region.upper, np.inf],
            np.r_[region.integrality, False],
        )
        level = Problem(np.r_[np.zeros(n), 1], np.zeros(n + 1), beta=1.0, region=lifted)
        oracle = CheckedOracle(self._context, level, in_plane=False)
        # The margin at the optimum is below an integer solver's usual tolerance.
        answer = oracle.solve(WeightedSum(1.0, 0.0, careful=region.is_integer), purpose)
        oracle.close()
        for point in answer.points:
            self._offer_point(point.x[:-1])
        return answer

    def _offer_point(self, x: Floats) -> None:
        problem = self._problem
        top, bottom = _sums(problem.C, x, problem.alpha), _sums(problem.D, x, problem.beta)
        if (bottom > 0).all():
            worst = float((top / bottom).max())
            if worst < self.value or (
                self.ray is not None and worst <= self.value + TIE * abs(worst)
            ):
                self.value, self.x, self.ray, self.denominators = worst, x, None, bottom

    def _offer_ray(self, ray: Floats) -> None:
        top, bottom = _sums(self._problem.C, ray, 0.0), _sums(self._problem.D, ray, 0.0)
        if (top[bottom == 0] < 0).all():
            limit = float((top[bottom > 0] / bottom[bottom > 0]).max(initial=-math.inf))
            if limit < self.value:
                self.value, self.ray = limit, ray
