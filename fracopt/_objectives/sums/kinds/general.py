"""Any ratio, by McCormick's inequalities."""

from __future__ import annotations

import math

import numpy as np

from fracopt._objectives.sums.arrays import Floats
from fracopt._objectives.sums.kinds.base import Kind, halfway
from fracopt._objectives.sums.nodes import Node, Split
from fracopt._objectives.sums.terms import Terms
from fracopt._objectives.sums.tolerances import LP_ERROR

_WIDEST_ROW = 1e-4  # the least share of the greatest D by which a row is divided
_WIDE = 100  # a D that spans more than this factor is split before its ratio is
_SIGNS = np.array([[-1.0], [-1.0], [1.0], [1.0]])


class General(Kind):
    """The cuts (t − a)·(D − b) ≥ 0 or ≤ 0, one for each corner (a, b) of the box and with N in
    place of t·D, are the convex hull of N = t·D there.
    """

    cuts_per_term = 4
    tightened = "tD"

    @staticmethod
    def takes(terms: Terms) -> bool:
        return True

    def cuts(self, node: Node) -> tuple[list[Floats], Floats]:
        (t_low, t_high, d_low, d_high), usual = self._box(node), self.usual[self.rows]
        a, b = np.array([t_low, t_high, t_low, t_high]), np.array([d_low, d_high, d_high, d_low])
        is_open = np.isinf(a) | np.isinf(b)  # a corner at infinity has no cut
        a[is_open] = b[is_open] = 0.0
        # Each cut is divided by a D, so that the solver's tolerance is one on t.
        reach = np.maximum(np.where(d_high < np.inf, d_high, usual), _WIDEST_ROW * usual)
        factor = _SIGNS / np.maximum(d_low, _WIDEST_ROW * reach)
        return [-b * factor, -a * factor, factor], np.where(is_open, np.inf, -a * b * factor)

    def split(self, node: Node, i: int, values: Floats) -> Split | None:
        (d_low, d_high), low, high = self._finite_range(node, i), node.lower[i], node.upper[i]
        if d_high > _WIDE * d_low or not LP_ERROR * abs(low) < high - low < math.inf:
            return super().split(node, i, values)
        at = halfway(low, high, values[i])
        return i, at, at
