"""Finds the whole numbers in floating-point coefficients."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from fracopt._problems.arrays import Flags, Floats
from fracopt._problems.region import Region
from fracopt._tolerances import CANCELLED, INTEGRAL, LATTICE_STEPS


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
