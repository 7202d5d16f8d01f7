"""A ratio k + c/D, whose numerator is a multiple of its denominator plus a constant."""

from __future__ import annotations

import numpy as np

from fracopt._objectives.sums.arrays import Flags, Floats, Indices, entries_of, rounded
from fracopt._objectives.sums.kinds.base import AROUND_AN_OPTIMUM, Kind, near, with_tangents
from fracopt._objectives.sums.nodes import Node
from fracopt._objectives.sums.terms import Terms
from fracopt._objectives.sums.tolerances import CANCELLED, LP_ERROR

_LEAST_CHANGE = 1e-4  # of beta; if D can change only by less, k and c/D may cancel


def parts(terms: Terms) -> tuple[Floats, Floats]:
    """The k and c of each term, or NaN if it has another form or its D hardly changes."""
    (i, j, top, bottom), k = terms.entries, np.full(len(terms.beta), np.nan)
    used, widths = bottom != 0, terms.region.upper - terms.region.lower
    k[i[used]] = top[used] / bottom[used]
    k[i[abs(top - k[i] * bottom) > CANCELLED * abs(top)]] = np.nan
    changes = np.bincount(i[used], abs(bottom[used]) * widths[j[used]], len(k))
    k[changes < _LEAST_CHANGE * abs(terms.beta)] = np.nan
    return k, rounded(terms.alpha - k * terms.beta, abs(terms.alpha), CANCELLED)


def equal_steps(terms: Terms) -> Floats:
    """The step of each D that has only whole variables, all with one coefficient; or else 0."""
    (i, j, d), steps = entries_of(terms.magnitudes.D), np.zeros(len(terms.beta))
    steps[i] = d
    steps[i[~terms.region.integrality[j] | (d != steps[i])]] = 0.0
    return steps


class Reciprocal(Kind):
    """Each cut is a line in D. No term is below the lower end of its curve."""

    symbols = "tD"

    def __init__(self, terms: Terms, rows: Indices, usual: Floats, ratios: Floats) -> None:
        super().__init__(terms, rows, usual, ratios)
        self._k, self._c = (part[rows] for part in parts(terms))

    def narrow(self, node: Node) -> None:
        t_low, _, d_low, d_high = self._box(node)
        D = np.where(self._c < 0, d_low, d_high)
        part = np.divide(self._c, D, np.where(self._c, -np.inf, 0.0), where=D > 0)
        least = self._k + part - CANCELLED * (abs(self._k) + abs(part))
        node.lower[self.rows] = np.maximum(t_low, least)

    def _line(self, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        """The slope and the constant of the line through the term at D = a and at D = b."""
        rise = self._c / a + self._c / b
        return -self._c / a / b, self._k + rise - CANCELLED * (abs(self._k) + abs(rise))


class Concave(Reciprocal):
    """With c < 0, the chord over the range of D is the best cut, and only D is split."""

    tightened = "D"

    @staticmethod
    def takes(terms: Terms) -> Flags:
        return parts(terms)[1] < 0

    def cuts(self, node: Node) -> tuple[list[Floats], Floats]:
        _, _, low, high = self._box(node)
        has_chord = (low > 0) & (high > 0)
        slope, constant = self._line(*np.where(has_chord, [low, high], 1.0))
        return [-np.ones(len(low)), slope * has_chord], np.where(has_chord, -constant, np.inf)


class Convex(Reciprocal):
    """With c ≥ 0, tangents bound the term, and no split is needed.

    Where D moves only in equal steps, the line through two neighbouring values is stronger.
    """

    cuts_per_term = len(AROUND_AN_OPTIMUM)

    def __init__(self, terms: Terms, rows: Indices, usual: Floats, ratios: Floats) -> None:
        super().__init__(terms, rows, usual, ratios)
        self._steps = equal_steps(terms)[rows]

    @staticmethod
    def takes(terms: Terms) -> Flags:
        return parts(terms)[1] >= 0

    def cuts(self, node: Node) -> tuple[list[Floats], Floats]:
        slope, constant = self._tangent(self._points(node))
        return [-np.ones(slope.shape), slope], -constant

    def add_tangents(self, node: Node, x: Floats, t: Floats) -> float:
        old, D = self._points(node), self.terms.at(x)[1][self.rows]
        slope, constant = self._tangent(new := near(old, self.usual[self.rows], D))
        excess = constant + slope * D - t[self.rows]
        node.tangents[self] = with_tangents(old, new, excess > 0)
        return float(excess.clip(min=0).sum())

    def _points(self, node: Node) -> Floats:
        _, _, low, high = self._box(node)
        points: Floats = node.tangents.get(self, AROUND_AN_OPTIMUM * self.usual[self.rows])
        return points.clip(low, np.where(high > 0, high, np.inf))

    def _tangent(self, D: Floats) -> tuple[Floats, Floats]:
        beta, steps = self.terms.beta[self.rows], self._steps
        if steps.any():
            before = beta + steps * np.floor((D - beta) / np.where(steps, steps, 1.0))
            D = np.where(steps, np.where(before > LP_ERROR * steps, before, before + steps), D)
        return self._line(D, D + steps)
