"""A region's bounds and sides as one vector, and the region without some of them."""

from __future__ import annotations

import attrs
import numpy as np

from fracopt._problems.arrays import Flags, Floats, row_of_each_entry, with_entries
from fracopt._problems.region import Region


def limits_of(region: Region) -> Floats:
    """Every bound and side as an upper limit: on −x, x, −A·x and A·x."""
    return np.concatenate([-region.lower, region.upper, -region.row_lower, region.row_upper])


def levels_at(region: Region, x: Floats) -> Floats:
    """The quantities that `limits_of` limits, at x."""
    activity = region.A @ x
    return np.concatenate([-x, x, -activity, activity])


def without_limits(region: Region, dropped: Flags) -> Region:
    if not dropped.any():
        return region
    n, m = len(region.lower), len(region.row_lower)
    parts = np.split(np.where(dropped, np.inf, limits_of(region)), [n, 2 * n, 2 * n + m])
    return attrs.evolve(
        region, lower=-parts[0], upper=parts[1], row_lower=-parts[2], row_upper=parts[3]
    )


def without_rows(region: Region, dropped: Flags) -> Region:
    """They stay in place, empty and with no sides, so that the others keep their numbers."""
    if not dropped.any():
        return region
    entries = np.where(dropped[row_of_each_entry(region.A)], 0.0, region.A.data)
    return attrs.evolve(
        region,
        A=with_entries(region.A, entries),
        row_lower=np.where(dropped, -np.inf, region.row_lower),
        row_upper=np.where(dropped, np.inf, region.row_upper),
    )
