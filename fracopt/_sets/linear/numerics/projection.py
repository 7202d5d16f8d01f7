"""Moves a point onto the face of a region that it nearly lies on."""

from __future__ import annotations

import numpy as np

from fracopt._problems.arrays import Floats
from fracopt._problems.region import Region

_MOST_DENSE_ENTRIES = 2**20


def snapped(region: Region, x: Floats, tolerance: float) -> Floats:
    """The nearest point at which each bound and row that is within `tolerance` holds exactly.

    The region must be scaled. If those rows and bounds contradict each other, the point breaks
    some, so it has to be checked.
    """
    x = x.copy()
    is_free = ~region.integrality
    for bound in (region.lower, region.upper):
        is_near = np.abs(x - bound) <= tolerance * (1 + np.abs(x))
        x[is_near] = bound[is_near]
        is_free &= ~is_near
    activity, sizes = region.A @ x, abs(region.A) @ np.abs(x)
    is_nearer_lower = np.abs(activity - region.row_lower) < np.abs(activity - region.row_upper)
    shortfall = np.where(is_nearer_lower, region.row_lower, region.row_upper) - activity
    rows = np.flatnonzero(np.abs(shortfall) <= tolerance * (1 + sizes))
    if len(rows) and is_free.any():
        block = region.A[rows][:, np.flatnonzero(is_free)]
        if block.shape[0] * block.shape[1] <= _MOST_DENSE_ENTRIES:
            x[is_free] += np.linalg.lstsq(block.toarray(), shortfall[rows])[0]
        else:
            from scipy.sparse.linalg import lsqr  # a slow import, which few solves need

            x[is_free] += lsqr(block, shortfall[rows])[0]
    return x
