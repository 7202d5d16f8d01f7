"""The logarithm of a ratio."""

from __future__ import annotations

import numpy as np

from fracopt._objectives.sums.arrays import Flags, Floats, Indices
from fracopt._objectives.sums.kinds.base import AROUND_AN_OPTIMUM, Kind, near, with_tangents
from fracopt._objectives.sums.kinds.linear import Linear
from fracopt._objectives.sums.nodes import Node
from fracopt._objectives.sums.terms import LogTerms, Terms
from fracopt._objectives.sums.tolerances import CANCELLED, HORIZON, LARGEST_LOG


class Logarithm(Kind):
    """The term w·s, where s = log(D/N) and N is minus the numerator of `LogTerms`.

    For any slope m > 0, N + m·s = D·exp(−s) + m·s is at least its minimum over the range of s.
    That minimum is concave in D, so its chord over the range of D gives a cut. These cuts make up
    the convex hull on the box. If s is free, each is the chord of log D less the tangent of log N
    at N = m.
    """

    cuts_per_term = len(AROUND_AN_OPTIMUM)
    tightened = "D"

    def __init__(self, terms: Terms, rows: Indices, usual: Floats, ratios: Floats) -> None:
        super().__init__(terms, rows, usual, ratios)
        assert isinstance(terms, LogTerms)
        self._weights = terms.weights[rows]

    @staticmethod
    def takes(terms: Terms) -> Flags | bool:
        return isinstance(terms, LogTerms)

    def cuts(self, node: Node) -> tuple[list[Floats], Floats]:
        m = self._points(node)
        on_d, constant = self._chord(node, m)
        return [-np.ones(m.shape), on_d, self._weights / m], -constant

    def add_tangents(self, node: Node, x: Floats, t: Floats) -> float:
        old, (top, D) = self._points(node), (form[self.rows] for form in self.terms.at(x))
        m = near(old, self._usual_tops(), -top)
        on_d, constant = self._chord(node, m[None])
        excess = (constant + on_d * D)[0] + self._weights * top / m - t[self.rows]
        node.tangents[self] = with_tangents(old, m, excess > 0)
        return float(excess.clip(min=0).sum())

    def _usual_tops(self) -> Floats:
        return -(self.ratios * self.usual)[self.rows]

    def _ends(self, node: Node) -> tuple[Floats, Floats]:
        """The least and the greatest s, and the same of D."""
        t_low, t_high, d_low, d_high = self._box(node)
        s = np.array([t_low, t_high]) / self._weights
        return np.where(abs(s) < LARGEST_LOG, s, [[-np.inf], [np.inf]]), np.array([d_low, d_high])

    def _points(self, node: Node) -> Floats:
        """The slopes m, within the range of N, beyond which they would add nothing."""
        s, d = self._ends(node)
        with np.errstate(invalid="ignore"):
            low, high = d * np.exp(-s[::-1])
        if (points := node.tangents.get(self)) is None:
            points = self._first_points(low, high, self._usual_tops())
        within: Floats = np.fmin(np.fmax(points, low), high)
        return within

    def _first_points(self, low: Floats, high: Floats, usual: Floats) -> Floats:
        """Evenly on a log scale, across the range of N."""
        top = np.where(high < np.inf, high, usual)
        powers = np.linspace(0, 1, self.cuts_per_term)[:, None]
        points: Floats = top * np.fmax(low / top, 1 / HORIZON) ** powers
        return points

    def _chord(self, node: Node, m: Floats) -> tuple[Floats, Floats]:
        """The coefficient of D and the constant in t ≥ constant + coefficient·D − w·N/m."""
        s, d = self._ends(node)
        with np.errstate(divide="ignore", invalid="ignore"):
            best = np.log(d[:, None] / m).clip(s[0], s[1])
            tangents = np.exp(-best) / m  # the slopes of the minimum, over m, at both ends of D
            least = d[:, None] * tangents + best
            chord = (least[1] - least[0]) / (d[1] - d[0])  # noise or NaN on a narrow or open range
            slope = np.fmin(np.fmax(chord, tangents[1]), tangents[0])
            constant = least[0] - slope * d[0] - CANCELLED * (1 + abs(best[0]) + d[0] * tangents[0])
        has_cut, w = np.isfinite(constant), self._weights
        return w * np.where(has_cut, slope, 0.0), w * np.where(has_cut, constant, -np.inf)


class ConvexLogarithm(Logarithm):
    """With a constant D the chord is exact, so tangents alone close the gap."""

    tightened = ""

    @staticmethod
    def takes(terms: Terms) -> Flags:
        return Linear.takes(terms) & isinstance(terms, LogTerms)

    def _first_points(self, low: Floats, high: Floats, usual: Floats) -> Floats:
        return AROUND_AN_OPTIMUM * usual
