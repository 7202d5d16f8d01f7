"""Lists the points of a small box of whole variables, which is quicker than one round of LPs."""

from __future__ import annotations

import numpy as np

from fracopt._objectives.sums.arrays import MOST_NUMBERS, Floats, dense
from fracopt._objectives.sums.incumbent import Incumbent
from fracopt._objectives.sums.terms import Terms
from fracopt._objectives.sums.tolerances import LP_ERROR

_BATCH = 32  # points that are written out and offered together


def exhaust(terms: Terms, lower: Floats, upper: Floats, incumbent: Incumbent) -> bool:
    """Offer the box's points, the best first. False if it is too large, or one stays in doubt."""
    free, per_point = np.flatnonzero(lower < upper), 2 * len(terms.beta) + terms.region.A.shape[0]
    counts = (upper - lower)[free] + 1
    if np.log2(counts).sum() > max(np.log2(MOST_NUMBERS / per_point), 0):
        return False
    values = _sums(terms, lower, upper)
    while len(better := np.flatnonzero(values < incumbent.cutoff)):
        codes = better[values[better].argsort()[:_BATCH]]
        values[codes] = np.inf
        points = np.tile(lower, (len(codes), 1))
        for j, count in zip(free, counts.astype(int), strict=True):
            codes, digits = np.divmod(codes, count)
            points[:, j] += digits
        if not incumbent.settles(points):
            return False
    return True


def _sums(terms: Terms, lower: Floats, upper: Floats) -> Floats:
    """At each point, the first variable moving fastest; +∞ where it clearly does not count."""
    region, p, free = terms.region, len(terms.beta), np.flatnonzero(lower < upper)
    totals = terms.totals(np.where(lower < upper, 0.0, lower))[:, None]
    for column, j in zip(dense(terms.columns[free]), free, strict=True):
        moves = column[:, None] * np.arange(lower[j], upper[j] + 1)
        totals = (moves[:, :, None] + totals[:, None, :]).reshape(len(column), -1)
    top, bottom, rows = np.split(totals, [p, 2 * p])
    slack = LP_ERROR * (abs(region.A) @ np.maximum(abs(lower), abs(upper)))
    low, high = (region.row_lower - slack)[:, None], (region.row_upper + slack)[:, None]
    counts = ((low <= rows) & (rows <= high)).all(axis=0) & (bottom > 0).all(axis=0)
    values = np.full(len(counts), np.inf)
    values[counts] = terms.of((top[:, counts] / bottom[:, counts]).T).sum(axis=1)
    return values
