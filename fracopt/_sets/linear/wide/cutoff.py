"""Shrinks the big Ms that no row limits, by looking only at points that beat a known one.

In a schedule nothing stops a job from starting at 1e9, so presolve must leave M as it is. But such
a start costs more than any plan in hand. An LP finds how large each variable can be in a
better plan, and M is lowered to that.
"""

from __future__ import annotations

import contextlib

import attrs
import numpy as np

from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import linear_program
from fracopt._problems.region import Region
from fracopt._sets.answer import RejectedAnswer
from fracopt._sets.linear.numerics.big_m import rows_with
from fracopt._sets.linear.numerics.limits import without_rows
from fracopt._sets.linear.numerics.tightening import tighten
from fracopt._sets.linear.oracle import LinearOracle
from fracopt._sets.linear.wide.limits import LooseLimits
from fracopt._tolerances import CONTRADICTION, HUGE_M, LOOSE

_MOST_FREE = 50  # variables with no bound, each of which takes two LPs


class NearRelaxation:
    """The LP relaxation without the rows that have a huge M, and without the loose limits."""

    def __init__(self, oracle: LinearOracle, loose: LooseLimits, ms: Floats) -> None:
        self._oracle, problem = oracle, oracle.problem
        rows = rows_with(problem.region, ms > HUGE_M)
        used = problem.region.A[np.flatnonzero(rows)].indices
        self._is_beside_an_m = np.bincount(used, minlength=len(problem.c)) > 0
        relaxed = without_rows(loose.left_out_of(problem.region.relaxed()), rows)
        self._lp = oracle.on(relaxed, is_auxiliary=True)

    def close(self) -> None:
        self._lp.close()

    def reaches_far(self, subproblem: WeightedSum) -> bool:
        """Whether it is unbounded, or has its optimum as far out as a loose limit, or may be so."""
        try:
            answer = self._lp.solve(attrs.evolve(subproblem, start=None), "relaxation")
        except RejectedAnswer:
            return True
        answer.raise_if_stopped()
        if answer.point is None or answer.ray is not None:
            return answer.ray is not None
        return bool((np.abs(answer.point.x) > LOOSE * self._lp.validator.scaling.columns).any())

    def around_better_points(self, subproblem: WeightedSum, x: Floats) -> Region:
        """A part of the region that holds every point as good as x, and has smaller Ms."""
        region, relaxed = self._oracle.problem.region, self._lp.problem.region
        units = self._lp.validator.scaling.columns
        costs, _ = self._oracle.problem.objective(subproblem)
        level = costs @ x + CONTRADICTION * (np.abs(costs) @ np.abs(x))
        better = relaxed.with_rows(costs, -np.inf, level)
        has_lower, has_upper = np.isfinite(relaxed.lower), np.isfinite(relaxed.upper)
        is_used = self._is_beside_an_m
        rises, falls = is_used & has_lower & ~has_upper, is_used & has_upper & ~has_lower
        # No variable with one bound gets further from it than all of them do together.
        weights = (1.0 * rises - falls) / units
        ends = np.where(rises, relaxed.lower, np.where(falls, relaxed.upper, 0.0))
        reach = np.ceil(units * (1 + 2 * (self._greatest(weights, better) - weights @ ends)))
        lower, upper = np.where(falls, ends - reach, -np.inf), np.where(rises, ends + reach, np.inf)
        for j in np.flatnonzero(is_used & ~has_lower & ~has_upper)[:_MOST_FREE]:
            alone = 1.0 * (np.arange(len(x)) == j)
            furthest = max(self._greatest(alone, better), self._greatest(-alone, better))
            upper[j] = np.ceil(units[j] + 2 * furthest)
            lower[j] = -upper[j]
        lower, upper = np.maximum(region.lower, lower), np.minimum(region.upper, upper)
        return tighten(attrs.evolve(region, lower=lower, upper=upper))

    def _greatest(self, weights: Floats, region: Region) -> float:
        whole = self._oracle
        oracle = LinearOracle(whole.context, linear_program(weights, region), whole.backend, None)
        with contextlib.closing(oracle):
            answer = oracle.solve(WeightedSum(-1.0, 0.0), "relaxation")
        answer.raise_if_stopped()
        return -answer.bound
