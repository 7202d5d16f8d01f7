"""Ends a search that may never close its gap, and says why.

Near a zero or an infinite denominator, splitting a box need not bring its bound up to its values.
"""

from __future__ import annotations

import math

import numpy as np

from fracopt._objectives.sums.arrays import Flags, Floats
from fracopt._objectives.sums.nodes import Node, Split
from fracopt._objectives.sums.space import Space
from fracopt._objectives.sums.tolerances import HORIZON

_PATIENCE = 300  # splits of such boxes, within which the gap must fall
_PROGRESS = 0.7  # to this share of what it was
_FAILURE = 10  # the splits that a box counts as if it cannot be split, or its LP gave no point

_ZERO = "the denominator of ratio {} reaches zero (keep it above a small positive number)"
_FAR = "the denominator of ratio {} has no upper bound, or a very loose one (bound its variables)"
_FALLS = "ratio {} is unbounded by itself (bound its numerator, and keep its denominator from zero)"


class Stalling:
    """`bound` is the least of the nodes that were set aside, neither closed nor split."""

    def __init__(self, space: Space, floors: Floats) -> None:
        self._space, self._floors = space, floors
        self._patience, self._gap, self._cause = _PATIENCE, math.inf, ""
        self.bound = math.inf

    @property
    def reason(self) -> str:
        if self._space.far_ratio is not None:
            return _FAR.format(self._space.terms.labels[self._space.far_ratio])
        return self._cause or "floating point cannot close the gap"

    def has_stalled(self, gap: float) -> bool:
        if gap < _PROGRESS * self._gap:
            self._patience, self._gap = _PATIENCE, gap
        return self._patience <= 0

    def note(self, node: Node, split: Split | None, is_blind: bool) -> None:
        """A split `is_blind` if the node's LP gave no point to choose it by."""
        p, every = node.p, np.ones(node.p, dtype=bool)
        if split is None:
            self.bound = min(self.bound, node.bound)
            self._cause = self._cause_in(node, every) or self._cause
            self._patience -= _FAILURE
        elif (k := split[0]) < 2 * p or node.upper[k] - node.lower[k] >= HORIZON:
            cause = self._cause_in(node, np.arange(p) == k % p if k < 2 * p else every)
            self._cause = cause or self._cause
            self._patience -= _FAILURE if is_blind else bool(cause)

    def _cause_in(self, node: Node, ratios: Flags) -> str | None:
        """Why splitting this node for these ratios may never end, if there is a reason."""
        (low, high), usual, labels = node.denominators, self._space.usual, self._space.terms.labels
        is_wide = ratios & (low * HORIZON <= high)
        is_zero = is_wide & (low * HORIZON <= usual) & (self._floors == 0)
        for flags, words in ((node.terms[0] == -math.inf, _FALLS), (is_zero, _ZERO)):
            if flags.any():
                return words.format(labels[flags.argmax()])
        # In homogeneous variables, one denominator's growth shows as the others' shrinking.
        return _FAR.format(labels[(high / usual).argmax()]) if is_wide.any() else None
