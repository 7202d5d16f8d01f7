"""Bounds the variables that nothing makes large, such as start times that cost nothing.

No row stops a job from starting at 1e9, so a big M beside its start time cannot be cut down. But
if no cost rewards a late start, each job may as well start as early as its rows allow. That is at
the end of a chain of jobs, and no chain is longer than all the jobs together.
"""

from __future__ import annotations

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._problems.arrays import Flags, Floats, row_of_each_entry
from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.tightening import implied_bounds, tighten
from fracopt._tolerances import BIG_M, LOOSE, ROUNDING


def retreats(region: Region, costs: Floats) -> Floats:
    """−1 for each continuous variable that may fall at no cost, +1 if it may rise, and else 0.

    It must have a bound on that side.
    """
    falls = (costs >= 0) & np.isfinite(region.lower)
    rises = (costs <= 0) & np.isfinite(region.upper)
    rises &= np.abs(region.upper) < np.abs(region.lower)
    return np.where(region.integrality, 0.0, np.where(rises, 1.0, -1.0 * falls))


def at_least_values(region: Region, ways: Floats, units: Floats) -> Region:
    """A tightened part of the region that holds an optimum for any costs with these `retreats`.

    `units` are the variables' typical sizes.
    """
    if (implied := implied_bounds(region)) is None:
        return region
    # From here on, each variable that retreats does so downward, and each row is a·x ≤ side.
    flips = np.where(ways > 0, -1.0, 1.0)
    lower, upper = np.sort([flips * bound for bound in implied], axis=0)
    sides = np.concatenate([region.row_upper, -region.row_lower])
    A = sp.vstack([region.A, -region.A], format="csr")[np.flatnonzero(np.isfinite(sides))]
    A.data *= flips[A.indices]
    is_open = (ways != 0) & (upper - lower > BIG_M * units)
    while is_open.any():
        reach, unfit = _longest_chain(A, sides[np.isfinite(sides)], lower, upper, is_open, units)
        if not unfit.any():
            limits = np.where(is_open, np.ceil(reach + np.abs(reach) * ROUNDING), np.inf)
            lower = np.maximum(region.lower, np.where(flips < 0, -limits, -np.inf))
            upper = np.minimum(region.upper, np.where(flips > 0, limits, np.inf))
            return tighten(attrs.evolve(region, lower=lower, upper=upper))
        is_open &= ~unfit
    return region


def _longest_chain(
    A: sp.csr_array, sides: Floats, lower: Floats, upper: Floats, is_open: Flags, units: Floats
) -> tuple[float, Flags]:
    """How high the least values of the open variables can be; or those that spoil the argument.

    A row may hold one of them up, to a constant or to another one plus a constant. The other
    variables are taken at their worst.
    """
    rows, columns, m, n = row_of_each_entry(A), A.indices, len(sides), len(lower)
    is_held, is_holder = is_open[columns] & (A.data < 0), is_open[columns] & (A.data > 0)
    worst = A.data * np.where(A.data > 0, upper[columns], lower[columns])
    worst = np.where(is_open[columns], 0.0, worst)
    error = ROUNDING * (np.bincount(rows, np.abs(worst), m) + np.abs(sides))
    gaps = np.bincount(rows, worst, m) - sides + error
    at, held, sizes = rows[is_held], columns[is_held], -A.data[is_held]
    holders, holder_sizes = (np.bincount(rows, is_holder * w, m)[at] for w in (1.0, A.data))
    steps = gaps[at] / sizes
    is_fit = (np.bincount(at, minlength=m)[at] == 1) & (steps - lower[held] <= LOOSE * units[held])
    is_fit &= (holders == 0) | ((holders == 1) & (holder_sizes == sizes))
    longest_step = np.zeros(n)
    np.maximum.at(longest_step, held[holders == 1], steps[holders == 1])
    first = max(lower[is_open].max(), steps[holders == 0].max(initial=-np.inf))
    return float(first + longest_step.sum()), np.bincount(held, ~is_fit, n) > 0
