"""The ray of least slope, by one LP on the recession cone.

Where most costs are positive, the best ratio is often the one that spreads the cost of meeting the
rows over an endless ray. One solve at its slope then settles it.
"""

from __future__ import annotations

import contextlib
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import fracopt
from fracopt import Problem, Region, Search

Flags: TypeAlias = NDArray[np.bool_]

_PASSES = 30
_MANY_ENTRIES = 1000  # on a smaller problem an LP's overhead outweighs its pivots
_SMALL_CONE = 2 / 3  # of the variables; with more, the cone is as hard as the problem


def offer_a_promising_ray(search: Search, problem: Problem, guess: float) -> None:
    """Where the guess at the ratio is negative, only a ray that costs nothing is looked for."""
    region, c, d = problem.region, problem.c, problem.d
    if region.A.nnz < _MANY_ENTRIES or c.sum() <= 0:
        return
    rises, falls = _can_move(region, (c == 0) | (guess >= 0))
    kept = np.flatnonzero(rises | falls)
    beats_the_average = (d != 0) & (c * d.sum() <= d * c.sum())
    if beats_the_average[kept].any() and len(kept) <= _SMALL_CONE * len(c):
        with contextlib.suppress(fracopt.BackendError):
            found = search.minimise(_on_the_cone(problem, kept, rises[kept], falls[kept]))
            if found.point is not None:
                ray = np.zeros(len(c))
                ray[kept] = found.point.x
                search.offer(ray, is_ray=True)


def _on_the_cone(problem: Problem, kept: NDArray[np.intp], rises: Flags, falls: Flags) -> Problem:
    """The least c·r with d·r held constant, over the variables that are kept."""
    whole = problem.region.recession_cone()
    rows = np.flatnonzero(np.diff((A := whole.A[:, kept]).indptr))
    sides = whole.row_lower[rows], whole.row_upper[rows]
    bounds = np.where(falls, -np.inf, 0.0), np.where(rises, np.inf, 0.0)
    cone = Region(A[rows], *sides, *bounds, np.zeros(len(kept), dtype=bool))
    c, d = problem.c[kept], problem.d[kept]
    size = float(np.abs(d).sum())
    return Problem(c, 0 * d, beta=size, region=cone.with_rows(d, size, size))


def _can_move(region: Region, allowed: Flags) -> tuple[Flags, Flags]:
    """Which variables may rise, and fall, along a ray: not one that a row cannot make up for."""
    A, m = region.A, len(region.row_lower)
    rises, falls = np.isinf(region.upper) & allowed, np.isinf(region.lower) & allowed
    rows, columns, is_positive = np.arange(m).repeat(np.diff(A.indptr)), A.indices, A.data > 0
    has_upper, has_lower = np.isfinite(region.row_upper), np.isfinite(region.row_lower)
    for _ in range(_PASSES):
        alive = (rises | falls)[columns]
        rows, columns, is_positive = rows[alive], columns[alive], is_positive[alive]
        up, down = rises[columns], falls[columns]
        raises, lowers = np.where(is_positive, up, down), np.where(is_positive, down, up)
        cannot_raise = raises & has_upper[rows] & (np.bincount(rows, lowers, m)[rows] <= lowers)
        cannot_lower = lowers & has_lower[rows] & (np.bincount(rows, raises, m)[rows] <= raises)
        if not (cannot_raise | cannot_lower).any():
            break
        rises[columns[np.where(is_positive, cannot_raise, cannot_lower)]] = False
        falls[columns[np.where(is_positive, cannot_lower, cannot_raise)]] = False
    return rises, falls
