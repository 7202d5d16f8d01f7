"""Finds where a set lies, if that is far from the origin, as in map coordinates.

Scaling cannot mend that. A scene of 50 m that lies 4,400 km away fills a hundred thousandth of the
unit that its variables get, and a solver's tolerances are then as large as the scene.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.cones import ConicSet
from fracopt._tolerances import FEASIBLE, VANISHING

_FAR = 64  # times the set's own size; a nearer set loses too few digits to matter
_CLOSER = 128  # times; by how much a centre beside a point shrinks the terms
_ROUNDS = 6  # of least squares, each with the inequalities that were broken before
_MOST_DENSE = 20_000  # entries


def centre_of(points: ConicSet, others: Affine, units: Any, first: int | None = None) -> Any:
    """A point near the set, with 0 for each variable that is not far out. None if none is.

    `others` are the rows of the objective. The point nearly zeroes the equations, the cones' rows
    and those, within the inequalities. So it moves with the set, wherever that is moved to.
    Only the `first` columns are the user's own, and the rest follow from those.
    """
    lower, upper = points.bounds()
    held = Affine.stacked([points.zero, points.conic, others])
    if not _may_be_far(held, points.nonneg, lower, upper)[:first].any():
        return None
    rows = Affine.stacked([held, points.nonneg]).merged()
    lengths = np.sqrt(np.bincount(rows.rows, rows.in_units(units).values ** 2, len(rows)))
    even = rows.in_units(units).times(1 / np.where(lengths, lengths, np.inf))
    is_used = np.arange(len(rows)) < len(held)
    y = _least_squares(even, is_used, points.n)
    for _ in range(_ROUNDS):
        is_broken = ~is_used & (even.at(y) < 0)
        if not is_broken.any():
            break
        is_used |= is_broken
        y = _least_squares(even, is_used, points.n)
    x = np.clip(y * units, lower, upper)
    is_pulled_to_zero = is_used.copy()
    is_pulled_to_zero[len(points.zero) : len(held)] = False
    spread = np.maximum(_spread(points, rows, is_pulled_to_zero, x), points.whole)
    is_far = (np.abs(x) > _FAR * spread) & (np.abs(x) > VANISHING * units)
    if not is_far.any():
        return None
    # On a coarse grid, no constant is left as small as the error of the least squares.
    grid = 2.0 ** np.floor(np.log2(np.where(is_far, spread, 1.0)))
    return np.where(is_far, np.round(x / grid) * grid, 0.0)


def beside(x: Any, units: Any) -> Any:
    """A centre near a point. At the point itself, its active rows would have constants of dust."""
    grid = 2.0 ** np.floor(np.log2(np.maximum(np.abs(x), VANISHING * units) / _CLOSER))
    return np.where(np.abs(x) > VANISHING * units, np.round(x / grid) * grid, 0.0)


def _may_be_far(held: Affine, nonneg: Affine, lower: Any, upper: Any) -> Any:
    """Moving a variable gives its rows constants. Only a row of differences can do without."""
    rows, n = Affine.stacked([held, nonneg]), len(lower)
    is_sign = (np.bincount(rows.rows, minlength=len(rows)) == 1) & (rows.offset == 0)
    votes = np.where(rows.offset != 0, 1, np.where(is_sign, 0, -1))
    has_constants = np.bincount(rows.columns, rows.offset[rows.rows] != 0, n) > 0
    is_suspect = has_constants & (np.bincount(rows.columns, votes[rows.rows], n) >= 0)
    if len(rows) * n > _MOST_DENSE:  # too costly for amounts, which are seldom far from their 0
        is_suspect &= (lower != 0) & (upper != 0)
    return is_suspect | (np.maximum(lower, -upper) > _FAR * (upper - lower))


def _least_squares(rows: Affine, is_used: Any, n: int) -> Any:
    used = rows.taken(np.flatnonzero(is_used))
    lengths = np.sqrt(np.bincount(used.columns, used.values**2, n))
    scales = 1 / np.where(lengths, lengths, 1.0)
    used = used.in_units(scales)
    if len(used) * n <= _MOST_DENSE:
        A = np.zeros((len(used), n))
        A[used.rows, used.columns] = used.values
        return scales * np.linalg.lstsq(A, -used.offset, rcond=1e-11)[0]
    from scipy.sparse.linalg import lsqr  # a slow import, which few solves need

    return scales * lsqr(used.matrix(n), -used.offset, atol=1e-13, btol=1e-13, iter_lim=200)[0]


def _spread(points: ConicSet, rows: Affine, is_left_out: Any, x: Any) -> Any:
    """How far each variable must move from x to matter in any row. A cone counts as one row."""
    values = np.abs(rows.at(x))
    values[is_left_out | (values <= FEASIBLE * rows.sizes(x))] = 0.0
    owners, first = points.cones.owners, len(points.zero)
    conic = slice(first, first + len(points.conic))
    values[conic] = np.sqrt(np.bincount(owners, values[conic] ** 2))[owners]
    distances = values[rows.rows] / np.abs(rows.values)
    spread = np.full(points.n, np.inf)
    np.minimum.at(spread, rows.columns[distances > 0], distances[distances > 0])
    return spread
