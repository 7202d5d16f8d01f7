"""Solves an LP of many columns on a few, and adds those whose reduced costs are negative."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from fracopt._plugins.protocols import Answer, Backend, Outcome, WeightedSum
from fracopt._problems.arrays import Flags, Floats
from fracopt._problems.linear import Problem, linear_program
from fracopt._problems.region import Region
from fracopt._sets.answer import CUT_SHORT
from fracopt._sets.calls import WarmOracle
from fracopt._sets.linear.checks.feasibility import as_vector

_MANY_ENTRIES = 5000  # with fewer, a solve takes less time than its pricing
_BATCH = 16  # columns that enter together at least, as each entry costs a cold solve
_GROWTH = 0.25  # and this share of the working set
_MEMORY = 20  # solves for which a column stays in it after it was last used


def has_many_columns(region: Region) -> bool:
    return bool(region.A.nnz >= _MANY_ENTRIES and (region.lower == 0).sum() > 2 * region.A.shape[0])


class SiftingOracle:
    """A `WarmOracle` whose answers are those of the whole LP. The first is found on all of it."""

    def __init__(self, backend: Backend, columns: int) -> None:
        self._inner = WarmOracle(backend)
        self._working: Flags = np.ones(columns, dtype=bool)
        self._idle = np.full(columns, _MEMORY)  # solves since each column was last above 0
        self._whole: Region | None = None
        self._part: Region
        self._transposed: tuple[Any, Any] = None, None  # SciPy is slow to make one

    @property
    def basis(self) -> Any:
        return self._working, self._inner.basis

    @basis.setter
    def basis(self, basis: Any) -> None:
        if basis[0] is self._working:
            self._inner.basis = basis[1]

    def close(self) -> None:
        self._inner.close()

    def solve(self, lp: Problem, asked: WeightedSum) -> Answer:
        must_enter = lp.region.lower != 0
        if (must_enter & ~self._working).any():
            self._use(self._working | must_enter)
        for attempt in itertools.count():
            answer = self._solve_restricted(lp, asked)
            if answer.outcome in CUT_SHORT:
                return answer
            if answer.duals is None:
                if self._working.all():
                    return answer
                self._use(np.ones_like(self._working))  # with no prices, any may be needed
                continue
            reduced = np.where(lp.region.upper > 0, self._reduced_costs(lp, answer), np.inf)
            if not (reduced[~self._working] < 0).any():
                break
            # Columns leave only the first time, so that this loop ends.
            kept = self._working if attempt else must_enter | (self._idle < _MEMORY)
            self._use(_with_cheapest(kept, reduced))
        if answer.outcome is Outcome.SOLVED:
            self._idle = np.where(answer.x, 0, self._idle + 1)
            kept = must_enter | (self._idle < _MEMORY)
            if 2 * (kept.sum() + _BATCH) < self._working.sum():
                self._use(_with_cheapest(kept, reduced))
        return answer

    def _use(self, working: Flags) -> None:
        self._working, self._whole = working, None
        self._inner.close()

    def _solve_restricted(self, lp: Problem, asked: WeightedSum) -> Answer:
        region, working = lp.region, self._working
        if region is not self._whole:
            columns = region.lower[working], region.upper[working], region.integrality[working]
            self._part = Region(region.A[:, working], region.row_lower, region.row_upper, *columns)
            self._whole = region
        costs = lp.c[working]
        answer = self._inner.solve(linear_program(costs, self._part), asked)
        if answer.outcome is not Outcome.SOLVED:
            return answer
        x = np.zeros(len(working))
        x[working] = as_vector("point", answer.x, len(costs))
        return Answer.solved(x, answer.bound, duals=answer.duals)

    def _reduced_costs(self, lp: Problem, answer: Answer) -> Floats:
        """Of a Farkas certificate too."""
        if self._transposed[0] is not lp.region.A:
            self._transposed = lp.region.A, lp.region.A.T
        prices = self._transposed[1] @ as_vector("duals", answer.duals, lp.region.A.shape[0])
        reduced: Floats = lp.c - prices if answer.outcome is Outcome.SOLVED else -prices
        return reduced


def _with_cheapest(kept: Flags, reduced: Floats) -> Flags:
    count = max(_BATCH, int(_GROWTH * kept.sum()))
    working = kept.copy()
    working[np.where(kept, np.inf, reduced).argsort()[:count]] = True
    return working
