"""Packs whole items: greedily, and then with the best changes to that."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import attrs
import numpy as np

from fracopt import Outcome
from fracopt_combinatorial._core_program import CoreProgram, TooManyStates
from fracopt_combinatorial._crowded import bounds_by_count, with_best_swap

_ROUNDING = 1e-12  # relative: 0.1 + 0.2 must fit in 0.3


def limits(weights: np.ndarray, capacity: float, careful: bool) -> tuple[float, float]:
    """The capacity that whole items can use, and the overweight that is only rounding."""
    ulp = math.ulp(capacity)
    counts = weights[weights <= capacity * (1 + _ROUNDING)] / ulp
    if not counts.any() or (counts != np.floor(counts)).any():
        return capacity, capacity * _ROUNDING
    # These add up exactly, as whole numbers do in any units, so only the last bit is in doubt.
    step = int(np.gcd.reduce(counts.astype(np.int64)))
    doubt = step > 1 or not careful
    return (int(capacity / ulp) + doubt) // step * step * ulp, 0.0


def greedy(
    profits: np.ndarray, weights: np.ndarray, room: float, heaviest: float
) -> tuple[np.ndarray, np.ndarray, int]:
    """The greedy set, the items worth their weight from best to worst, and how many are in."""
    x = 1.0 * ((profits > 0) & (weights == 0))
    items = np.flatnonzero((profits > 0) & (weights > 0) & (weights <= heaviest))
    items = items[np.argsort(-profits[items] / weights[items], kind="stable")]
    packed = int(np.searchsorted(np.cumsum(weights[items]), room, side="right"))
    x[items[:packed]] = 1
    return x, items, packed


@attrs.define
class Packer:
    """Its methods return a set of whole items, and a bound on the profit of any.

    The set is a best one while `outcome` is `SOLVED`. `FAILED` means that memory was too short.
    """

    weights: np.ndarray
    slack: float
    gap: float
    deadline: float
    outcome: Outcome = Outcome.SOLVED

    def pack(self, profits: np.ndarray, capacity: float) -> tuple[np.ndarray, float]:
        weights, room = self.weights, capacity + self.slack
        x, items, packed = greedy(profits, weights, room, room)
        profit, left = profits @ x, capacity - weights @ x
        if packed == len(items):
            return x, profit
        gap = max(self.gap, _ROUNDING / 10 * profit)
        program = CoreProgram(profits[items], weights[items], packed, left)
        outcome = self._run(program.steps(self.slack, gap))
        changes, bound = items[program.changes()], profit + program.bound
        x[changes] = 1 - x[changes]
        if outcome is Outcome.FAILED:
            swapped = with_best_swap(x, profits, weights, capacity - weights @ x)
            if weights @ swapped <= room:
                x = swapped
            weightless = profits[weights == 0].clip(0).sum()
            for by_count in bounds_by_count(profits[items], weights[items], room):
                bound = min(bound, weightless + by_count)
                if bound <= profits @ x + gap:
                    return x, max(bound, profits @ x)
                if self._is_late():
                    break
        if self.outcome is Outcome.SOLVED:
            self.outcome = outcome
        return x, bound

    def _run(self, steps: Iterator[None]) -> Outcome:
        try:
            for _ in steps:
                if self._is_late() or self.outcome is not Outcome.SOLVED:
                    return Outcome.STOPPED
        except KeyboardInterrupt:
            return Outcome.INTERRUPTED
        except TooManyStates:
            return Outcome.FAILED
        return Outcome.SOLVED

    def pack_one_of(
        self, needed: np.ndarray, profits: np.ndarray, capacity: float
    ) -> tuple[np.ndarray, float]:
        """With at least one of the needed items, each of which fits."""
        x, free = self.pack(profits, capacity)
        if x[needed].any():
            return x, free
        # An item that another beats in both profit and weight can be swapped for it.
        needed = needed[np.argsort(-profits[needed])]
        needed = needed[np.diff(np.minimum.accumulate(self.weights[needed]), prepend=np.inf) < 0]
        best = most = -math.inf
        for item in needed:
            if self.outcome is Outcome.SOLVED and self._is_late():
                self.outcome = Outcome.STOPPED
            must_end = most > -math.inf and self.outcome is not Outcome.SOLVED
            if must_end or profits[item] + free <= best:
                return x, max(most, profits[item] + free)
            others = profits.copy()
            others[item] = 0
            rival, reach = self.pack(others, capacity - self.weights[item])
            rival[item], most = 1, max(most, profits[item] + reach)
            if profits @ rival > best:
                x, best = rival, profits @ rival
        return x, most

    def _is_late(self) -> bool:
        return time.perf_counter() > self.deadline
