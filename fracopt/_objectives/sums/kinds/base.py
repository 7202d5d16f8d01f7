"""What a kind of term gives to the search."""

from __future__ import annotations

import abc
import math
from typing import ClassVar

import numpy as np

from fracopt._objectives.sums.arrays import Entries, Flags, Floats, Indices
from fracopt._objectives.sums.nodes import Node, Split
from fracopt._objectives.sums.terms import Terms
from fracopt._objectives.sums.tolerances import HORIZON, LP_ERROR

_LONGEST_STEP = 30  # the factor by which a new point of tangency may lie beyond the others

AROUND_AN_OPTIMUM = np.exp([-1.5, -0.15, -1e-2, -2e-4, 2e-4, 1e-2, 0.15, 1.5])[:, None]
"""A convex term's first points of tangency, as multiples of the incumbent's. If the incumbent is
the optimum, the two nearest prove it."""


class Kind(abc.ABC):
    """The terms in some `rows` of a sum, each of which the LP stands in for by a variable t.

    Its cuts are linear inequalities that hold wherever t is the term's value. The error of a term
    is how far its value is above t at the LP's point, and splits or new tangents shrink it.
    """

    cuts_per_term = 1

    symbols: ClassVar[str] = "tDN"
    """Those of a term's t, D and N that its cuts are in."""

    tightened: ClassVar[str] = ""
    """Those of t and D whose narrower range gives better cuts, and so is worth LPs and splits."""

    def __init__(self, terms: Terms, rows: Indices, usual: Floats, ratios: Floats) -> None:
        """`usual` and `ratios` hold each denominator and each ratio of the sum at a good point."""
        self.terms, self.rows, self.usual, self.ratios = terms, rows, usual, ratios

    @staticmethod
    @abc.abstractmethod
    def takes(terms: Terms) -> Flags | bool:
        """Which terms can be of this kind."""

    @abc.abstractmethod
    def cuts(self, node: Node) -> tuple[list[Floats], Floats]:
        """The coefficients of each symbol, and the sides, of cuts "… ≤ side" in the units of t.

        Each array has a row for each of a term's cuts, and a column for each term. A side of ∞
        stands for no cut.
        """

    def pattern(self) -> list[Entries]:
        """Where those coefficients go, and typical values for any that are on the variables.

        The columns are the variables, and then every t, every D and every N.
        """
        (p, n), count = self.terms.D.shape, self.cuts_per_term * len(self.rows)
        columns = (n + p * "tDN".index(symbol) + self.rows for symbol in self.symbols)
        return [(np.arange(count), np.resize(j, count), np.ones(count)) for j in columns]

    def narrow(self, node: Node) -> None:  # noqa: B027
        """Shrink the node's box by what needs no LP."""

    def add_tangents(self, node: Node, x: Floats, t: Floats) -> float:
        """Give the node cuts against the LP's point. Returns by how much they raise its sum."""
        return 0.0

    def split(self, node: Node, i: int, values: Floats) -> Split | None:
        """Where to split for term i, given the LP's values of the node's entries; None if nowhere.

        This one splits D, halfway between its value and its geometric middle.
        """
        low, high = self._finite_range(node, i)
        if high <= low * (1 + LP_ERROR):
            return None
        at = math.exp(halfway(*np.log([low, high, max(values[node.p + i], low)])))
        return node.p + i, at, at

    def _finite_range(self, node: Node, i: int) -> tuple[float, float]:
        """Of D[i], with 0 and ∞ brought to the horizon."""
        low, high, usual = node.lower[node.p + i], node.upper[node.p + i], self.usual[i]
        return low or usual / HORIZON, high if high < math.inf else usual * HORIZON

    def _box(self, node: Node) -> tuple[Floats, Floats, Floats, Floats]:
        """The least and greatest t, and the least and greatest D, of these terms."""
        t, d = self.rows, node.p + self.rows
        return node.lower[t], node.upper[t], node.lower[d], node.upper[d]


def halfway(low: float, high: float, value: float) -> float:
    """Between the value and the middle of the range."""
    return (min(max(value, low), high) + (low + high) / 2) / 2


def near(old: Floats, usual: Floats, new: Floats) -> Floats:
    """A new point of tangency, kept near the others, as the LP's point may be at 0 or far out."""
    known = np.vstack([old, usual])
    return new.clip(known.min(axis=0) / _LONGEST_STEP, known.max(axis=0) * _LONGEST_STEP)


def with_tangents(old: Floats, new: Floats, is_wanted: Flags) -> Floats:
    """Each column of `old` holds one term's points of tangency. One gives way to the `new` point.

    That is the one nearest to another, for its distance from the new point. So the points stay
    dense near the LP's point, and sparse but present far from it.
    """
    offsets = np.log(old / new)
    gaps = abs(offsets[:, None] - offsets)
    gaps[np.diag_indices(len(old))] = abs(offsets)
    crowded = (gaps.min(axis=0) / (abs(offsets) + LP_ERROR) ** 2).argmin(axis=0)
    return np.where(is_wanted & (np.arange(len(old))[:, None] == crowded), new, old)
