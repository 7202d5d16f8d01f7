"""Finds the parts of a region that no scaling brings near 1: loose limits and big Ms."""

from __future__ import annotations

import attrs
import numpy as np

from fracopt._problems.arrays import Flags, Floats, row_extremes, row_of_each_entry, with_entries
from fracopt._problems.region import Region
from fracopt._subproblem.scaling import Scaling
from fracopt._tolerances import LOOSE


def limits_of(region: Region) -> Floats:
    """Every bound and side as an upper limit: on −x, x, −A·x and A·x."""
    return np.concatenate([-region.lower, region.upper, -region.row_lower, region.row_upper])


def levels_at(region: Region, x: Floats) -> Floats:
    """What `limits_of` limits."""
    activity = region.A @ x
    return np.concatenate([-x, x, -activity, activity])


def loose_limits(scaling: Scaling) -> Flags:
    """Which of `limits_of` lie far beyond the rest of the data."""
    region = scaling.problem.region
    limits = limits_of(region)
    if limits.max(where=limits < np.inf, initial=0.0) <= LOOSE / 2**10:
        return np.zeros(len(limits), dtype=bool)
    units = row_extremes(region.A, np.maximum, np.abs(region.A.data))
    loose: Flags = limits > LOOSE * np.concatenate([np.ones(2 * len(region.lower)), units, units])
    return loose & (limits < np.inf)


def without_limits(region: Region, dropped: Flags) -> Region:
    if not dropped.any():
        return region
    n, m = len(region.lower), len(region.row_lower)
    parts = np.split(np.where(dropped, np.inf, limits_of(region)), [n, 2 * n, 2 * n + m])
    return attrs.evolve(
        region, lower=-parts[0], upper=parts[1], row_lower=-parts[2], row_upper=parts[3]
    )


def big_ms(region: Region, scaling: Scaling, big: float) -> Flags:
    """The entries of integers that are this many times another of their row, scaled or not."""
    A, rows = region.A, row_of_each_entry(region.A)
    is_big = np.zeros(A.nnz, dtype=bool)
    for sizes in (np.abs(A.data), np.abs(A.data) * scaling.columns[A.indices]):
        is_big |= sizes > big * row_extremes(A, np.minimum, sizes)[rows]
    found: Flags = is_big & region.integrality[A.indices]
    return found


def without_rows(region: Region, dropped: Flags) -> Region:
    """They stay in place, empty and with no sides, so that the others keep their numbers."""
    if not dropped.any():
        return region
    return attrs.evolve(
        region,
        A=with_entries(
            region.A, np.where(dropped[row_of_each_entry(region.A)], 0.0, region.A.data)
        ),
        row_lower=np.where(dropped, -np.inf, region.row_lower),
        row_upper=np.where(dropped, np.inf, region.row_upper),
    )
