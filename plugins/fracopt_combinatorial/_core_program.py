"""Dynamic programming outward from the break item, after Pisinger's minimal algorithm (1997).

A state is a set of changes to the greedy solution. States that another dominates, or whose bound
cannot beat the best, are dropped, and items whose reduced profit rules them out are never tried.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

MOST_STATES = 2_000_000
_MOST_REMEMBERED = 20_000_000
_BITS = 63  # a state keeps its latest changes in one word; older ones are in a shared history


class TooManyStates(Exception):
    pass


class CoreProgram:
    """Finds the items to swap in or out, for the greatest gain over the first `packed` items.

    Items are sorted by falling efficiency. `left` is the capacity that the packed ones leave, and
    `slack` the overweight that is only rounding. `changes` and the `bound` on the gain hold
    wherever `steps` is broken off.
    """

    def __init__(self, profits: np.ndarray, weights: np.ndarray, packed: int, left: float) -> None:
        self._profits, self._weights, self._packed, self._left = profits, weights, packed, left
        self._history: list[tuple[np.ndarray, np.ndarray]] = []
        self._tried: list[int] = []
        self._winner = 0, 0, 0
        self.bound = float(profits[packed] / weights[packed] * left)

    def changes(self) -> list[int]:
        bits, earlier, word = self._winner
        changes = []
        for k in range(word, -1, -1):
            changes += [self._tried[k * _BITS + bit] for bit in range(_BITS) if bits >> bit & 1]
            if k:
                bits, earlier = (part[earlier] for part in self._history[k - 1])
        return changes

    def steps(self, slack: float, gap: float) -> Iterator[None]:
        """It pauses before each item."""
        profits, weights, packed, left = self._profits, self._weights, self._packed, self._left
        history, tried, ceiling = self._history, self._tried, self.bound
        efficiency = profits / weights
        loss = np.abs(profits - efficiency[packed] * weights)
        outside, inside = np.arange(packed, len(profits)), np.arange(packed)[::-1]
        weight, gain = np.zeros(1), np.zeros(1)
        recent, earlier = np.zeros(1, np.int64), np.zeros(1, np.int64)
        best, improved = 0.0, True
        while len(weight):
            if improved:
                outside, inside = (
                    side[ceiling - loss[side] > best + gap] for side in (outside, inside)
                )
            if not len(outside) + len(inside):
                break
            yield
            if len(outside) and (len(tried) % 2 == 0 or not len(inside)):
                item, outside, sign = outside[0], outside[1:], 1
            else:
                item, inside, sign = inside[0], inside[1:], -1
            if tried and len(tried) % _BITS == 0:
                history.append((recent, earlier))
                recent, earlier = np.zeros_like(recent), np.arange(len(recent))
            count = len(weight)
            if count > MOST_STATES or count * len(history) > _MOST_REMEMBERED:
                raise TooManyStates
            weight = np.concatenate([weight, weight + sign * weights[item]])
            gain = np.concatenate([gain, gain + sign * profits[item]])
            kept = np.argsort(weight, kind="stable")
            kept = kept[np.append(True, gain[kept[1:]] > np.maximum.accumulate(gain[kept])[:-1])]
            kept = kept[np.append(weight[kept[1:]] > weight[kept[:-1]], True)]
            weight, gain, earlier = weight[kept], gain[kept], earlier[kept % count]
            recent = recent[kept % count] | (kept // count) << len(tried) % _BITS
            tried.append(item)

            fitting = int(np.searchsorted(weight, left + slack, side="right"))
            if improved := bool(fitting and gain[fitting - 1] > best):
                best = gain[fitting - 1]
                self._winner = recent[fitting - 1], earlier[fitting - 1], len(history)
            rate = np.full(len(weight), efficiency[outside[0]] if len(outside) else 0.0)
            rate[fitting:] = efficiency[inside[0]] if len(inside) else np.inf
            alive = gain + (left - weight) * rate > best + gap
            weight, gain, recent, earlier = (
                weight[alive],
                gain[alive],
                recent[alive],
                earlier[alive],
            )
        self.bound = best + gap
