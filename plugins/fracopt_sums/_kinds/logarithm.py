"""The logarithm of a ratio."""

from __future__ import annotations

import numpy as np

from fracopt_sums._arrays import Floats, Indices
from fracopt_sums._kinds.base import Kind, near, with_tangents
from fracopt_sums._nodes import Node
from fracopt_sums._terms import LogTerms, Terms
from fracopt_sums._tolerances import CANCELLED, HORIZON, LARGEST_LOG

_FIRST_TANGENTS = np.linspace(0, 1, 5)[:, None]  # on a log scale, across the range of N


class Logarithm(Kind):
    """The term w·s, where s = log(D/N) and N is minus the numerator of `LogTerms`.

    For any slope m > 0, N + m·s = D·exp(−s) + m·s is at least its minimum over the range of s.
    That minimum is concave in D, so its chord over the range of D gives a cut. These cuts make up
    the convex hull on the box. If s is free, each is the chord of log D less the tangent of log N
    at N = m.
    """

    cuts_per_term = len(_FIRST_TANGENTS)
    tightened = "D"

    def __init__(self, terms: Terms, rows: Indices, usual: Floats) -> None:
        super().__init__(terms, rows, usual)
        assert isinstance(terms, LogTerms)
        self._weights = terms.weights[rows]

    @staticmethod
    def takes(terms: Terms) -> bool:
        return isinstance(terms, LogTerms)

    def cuts(self, node: Node) -> tuple[list[Floats], Floats]:
        m = self._points(node)
        on_d, constant = self._chord(node, m)
        return [-np.ones(m.shape), on_d, self._weights / m], -constant

    def add_tangents(self, node: Node, x: Floats, t: Floats) -> float:
        (top, D), (s, d) = (form[self.rows] for form in self.terms.at(x)), self._ends(node)
        old, N = self._points(node), -top
        # The point is a mix of two at the ends of D. Each has N = m, or else an end of s.
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.nan_to_num((D - d[0]) / (d[1] - d[0])).clip(0, 1)
            clipped = d * np.exp(-s)
            m = np.array(
                [N, (N - (1 - share) * clipped[0]) / share, (N - share * clipped[1]) / (1 - share)]
            )
        m = near(old, self.usual[self.rows], np.where(np.isfinite(m), m, N))
        on_d, constant = self._chord(node, m)
        excess = constant + on_d * D - self._weights * N / m - t[self.rows]
        best = excess.argmax(axis=0), range(len(N))
        node.tangents[self] = with_tangents(old, m[best], excess[best] > 0)
        return float(excess[best].clip(min=0).sum())

    def _ends(self, node: Node) -> tuple[Floats, Floats]:
        """The least and the greatest s, and the same of D."""
        t_low, t_high, d_low, d_high = self._box(node)
        s = np.array([t_low, t_high]) / self._weights
        return np.where(abs(s) < LARGEST_LOG, s, [[-np.inf], [np.inf]]), np.array([d_low, d_high])

    def _points(self, node: Node) -> Floats:
        """The slopes m, within the range of N, beyond which they would add nothing."""
        (s, d), usual = self._ends(node), self.usual[self.rows]
        with np.errstate(invalid="ignore"):
            low, high = d * np.exp(-s[::-1])
        if (points := node.tangents.get(self)) is None:
            top = np.where(high < np.inf, high, usual * np.exp(-np.where(np.isinf(s[0]), 0, s[0])))
            points = top * np.fmax(low / top, 1 / HORIZON) ** _FIRST_TANGENTS
        within: Floats = np.fmin(np.fmax(points, low), high)
        return within

    def _chord(self, node: Node, m: Floats) -> tuple[Floats, Floats]:
        """The coefficient of D and the constant in t ≥ constant + coefficient·D − w·N/m."""
        s, d = self._ends(node)
        with np.errstate(divide="ignore", invalid="ignore"):
            best = np.log(d[:, None] / m).clip(s[0], s[1])
            tangents = np.exp(-best) / m  # the slopes of the minimum, over m, at both ends of D
            least = d[:, None] * tangents + best
            slope = np.fmin(
                np.fmax((least[1] - least[0]) / (d[1] - d[0]), tangents[1]), tangents[0]
            )
            drop = slope * d[0]
            constant = least[0] - drop - CANCELLED * (1 + abs(best[0]) + d[0] * tangents[0])
        has_cut = np.isfinite(constant)
        return self._weights * np.where(has_cut, slope, 0.0), self._weights * np.where(
            has_cut, constant, -np.inf
        )
