"""The ratios of a sum as dense arrays, in the problem's variables or in homogeneous ones."""

from __future__ import annotations

import attrs
import numpy as np

from fracopt import Problem, Region
from fracopt_sums._arrays import Floats, assembled, entries_of


@attrs.frozen(eq=False)
class Terms:
    """The ratios (C·x + alpha) / (D·x + beta). `labels` are their rows in the user's problem."""

    C: Floats
    alpha: Floats
    D: Floats
    beta: Floats
    region: Region
    labels: list[int]

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The numerators and the denominators, at one point or at each row of x."""
        return x @ self.C.T + self.alpha, x @ self.D.T + self.beta

    def sizes_at(self, x: Floats) -> tuple[Floats, Floats]:
        """The sums of the magnitudes of their terms, which rounding scales with."""
        return abs(x) @ abs(self.C.T) + abs(self.alpha), abs(x) @ abs(self.D.T) + abs(self.beta)

    def ratios(self, x: Floats, least: Floats | float = 0.0) -> Floats:
        """Each N/D likewise; +∞ where D is not above `least`, or x is NaN."""
        top, bottom = self.at(x)
        ratios: Floats = np.divide(top, bottom, np.full(top.shape, np.inf), where=bottom > least)
        return ratios

    def typical(self) -> Problem:
        """A ratio with the magnitudes of all, from which the core can choose units."""
        return Problem(abs(self.C).max(axis=0), abs(self.D).max(axis=0), region=self.region)


def homogenised(terms: Terms, weights: Floats) -> Terms:
    """Charnes and Cooper's variables (y, s) = (x, 1) / (weights·D), which change no ratio.

    The points with s = 0 are the region's rays.
    """
    region = terms.region
    (m, n), C, D = region.A.shape, np.c_[terms.C, terms.alpha], np.c_[terms.D, terms.beta]
    # Each finite side becomes a row a·y − side·s, save a bound of 0, which stays a bound.
    lower = np.concatenate([region.row_lower, np.where(region.lower, region.lower, -np.inf)])
    upper = np.concatenate([region.row_upper, np.where(region.upper, region.upper, np.inf)])
    above = np.flatnonzero(upper < np.inf)
    below = np.flatnonzero((lower > -np.inf) & (lower != upper))
    i, j, entries = entries_of(region.A)
    i, j, entries = np.r_[i, m : m + n], np.r_[j, :n], np.r_[entries, np.ones(n)]
    blocks, last = [], len(above) + len(below)
    for first, sources, sides in ((0, above, upper), (len(above), below, lower)):
        places = np.full(m + n, -1)
        places[sources] = first + np.arange(len(sources))
        kept = places[i] >= 0
        blocks.append((places[i[kept]], j[kept], entries[kept]))
        blocks.append(entries_of(-sides[sources, None], first, n))
    cone = Region(
        assembled((last + 1, n + 1), *blocks, entries_of((weights @ D)[None], last)),
        np.concatenate([np.where(lower == upper, 0.0, -np.inf)[above], 0.0 * below, [1.0]]),
        np.concatenate([0.0 * above, np.full(len(below), np.inf), [1.0]]),
        np.append(np.where(region.lower >= 0, 0.0, -np.inf), 0.0),
        np.append(np.where(region.upper <= 0, 0.0, np.inf), np.inf),
        np.zeros(n + 1, dtype=bool),
    )
    return Terms(C, 0 * terms.alpha, D, 0 * terms.beta, cone, terms.labels)
