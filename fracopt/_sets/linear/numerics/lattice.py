"""Finds the whole numbers in floating-point coefficients."""

from __future__ import annotations

import math
from fractions import Fraction

import attrs
import numpy as np

from fracopt._problems.arrays import Flags, Floats, Matrix, row_of_each_entry
from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.substitution import is_typed
from fracopt._tolerances import CANCELLED, INTEGRAL, LATTICE_STEPS, ROUNDING

_MOST_PLACES = 9  # after the decimal point


def common_step(values: Floats) -> float | None:
    """The greatest number of which all the values are whole multiples, if there is a clear one."""
    sizes = np.unique(np.abs(values[values != 0]))
    if not len(sizes):
        return None
    if (sizes == np.round(sizes)).all() and sizes[-1] < 2**53:
        return float(np.gcd.reduce(sizes.astype(np.int64)))
    parts = 1
    for share in sizes / sizes[-1]:
        fraction = Fraction(share).limit_denominator(LATTICE_STEPS)
        parts = math.lcm(parts, fraction.denominator)
        if parts > LATTICE_STEPS or abs(fraction - share) > CANCELLED * share:
            return None
    return float(sizes[-1]) / parts


def decimal_steps(A: Matrix) -> Floats:
    """For each row, 0.01 if its entries are whole cents, and so on; 0 if they have many places."""
    steps, rows = np.zeros(A.shape[0]), row_of_each_entry(A)
    for places in range(_MOST_PLACES + 1):
        has_more = np.bincount(rows, np.round(A.data, places) != A.data, len(steps)) > 0
        steps[(steps == 0) & ~has_more] = 10.0**-places
        if steps.all():
            break
    return steps


def with_whole_bounds(region: Region) -> Region:
    """Each integer's bounds rounded inward: 2.999999999 allows 2, but 0.3 / 0.1 allows 3."""
    whole = region.integrality
    lower, upper = region.lower.copy(), region.upper.copy()
    for bounds, inward in ((lower, math.ceil), (upper, math.floor)):
        for j in np.flatnonzero(whole & (bounds != np.round(bounds))):
            bound, nearest = bounds[j], round(bounds[j])
            is_rounding = abs(bound - nearest) <= ROUNDING * max(abs(bound), 1.0)
            bounds[j] = nearest if is_rounding and not is_typed(bound) else inward(bound)
    if np.array_equal(lower, region.lower) and np.array_equal(upper, region.upper):
        return region
    return attrs.evolve(region, lower=lower, upper=upper)


def has_a_row_between_steps(region: Region) -> bool:
    """Whether a row of integers can take no value between its sides, as 2x + 4y = 7 cannot."""
    A, widths = region.A, region.row_upper - region.row_lower
    for i in np.flatnonzero((widths < np.inf) & (abs(A) @ ~region.integrality == 0)):
        if step := common_step(A.data[A.indptr[i] : A.indptr[i + 1]]):
            low, high = region.row_lower[i] / step, region.row_upper[i] / step
            margin = INTEGRAL + CANCELLED * abs(low)
            if math.ceil(low - margin) > high + margin:
                return True
    return False


def in_whole_steps(ray: Floats, whole: Flags) -> Floats:
    """The ray, stretched so that whole multiples of it keep the integer variables whole."""
    step = common_step(ray[whole])
    return ray if step is None else np.where(whole, np.round(ray / step), ray / step)
