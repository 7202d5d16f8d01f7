"""The ray of least slope, by one LP on the recession cone."""

from __future__ import annotations

import contextlib

import numpy as np
from numpy.typing import NDArray

import fracopt
from fracopt import Problem, Region, Search

_PASSES = 30


def offer_best_ray(search: Search, problem: Problem) -> float | None:
    """Returns its slope: the least c·r with d·r held constant, over the variables that can move."""
    region = problem.region
    rises, falls = _can_move(region)
    kept = np.flatnonzero(rises | falls)
    if not problem.d[kept].any():
        return None
    A = region.A[:, kept]
    rows = np.flatnonzero(np.diff(A.indptr))
    lower, upper = (
        np.where(np.isfinite(side), 0.0, side)[rows]
        for side in (region.row_lower, region.row_upper)
    )
    cone = Region(
        A[rows],
        lower,
        upper,
        np.where(falls[kept], -np.inf, 0.0),
        np.where(rises[kept], np.inf, 0.0),
        np.zeros(len(kept), dtype=bool),
    )
    c, d = problem.c[kept], problem.d[kept]
    size = float(np.abs(d).sum())
    with contextlib.suppress(fracopt.BackendError):
        found = search.minimise(Problem(c, 0 * d, beta=size, region=cone.with_rows(d, size, size)))
        if found.point is not None:
            ray = np.zeros(len(problem.c))
            ray[kept] = found.point.x
            search.offer(ray, is_ray=True)
            return found.ratio
    return None


def _can_move(region: Region) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which variables may rise, and fall, along a ray: not one that a row cannot make up for."""
    A, m = region.A, len(region.row_lower)
    rises, falls = np.isinf(region.upper), np.isinf(region.lower)
    rows, columns, is_positive = np.arange(m).repeat(np.diff(A.indptr)), A.indices, A.data > 0
    has_upper, has_lower = np.isfinite(region.row_upper), np.isfinite(region.row_lower)
    for _ in range(_PASSES):
        up, down = rises[columns], falls[columns]
        raises, lowers = np.where(is_positive, up, down), np.where(is_positive, down, up)
        cannot_raise = raises & has_upper[rows] & (np.bincount(rows, lowers, m)[rows] <= lowers)
        cannot_lower = lowers & has_lower[rows] & (np.bincount(rows, raises, m)[rows] <= raises)
        if not (cannot_raise | cannot_lower).any():
            break
        rises[columns[np.where(is_positive, cannot_raise, cannot_lower)]] = False
        falls[columns[np.where(is_positive, cannot_lower, cannot_raise)]] = False
        alive = (rises | falls)[columns]
        rows, columns, is_positive = rows[alive], columns[alive], is_positive[alive]
    return rises, falls
