"""What a big M is: an integer's coefficient that is far larger than another in its row.

In x ≤ M·y, a solver accepts y = 1e-6 as 0, and so lets x be M/1e6 where it should be 0.
"""

from __future__ import annotations

import numpy as np

from fracopt._problems.arrays import Flags, Floats, row_extremes, row_of_each_entry
from fracopt._problems.region import Region


def m_sizes(region: Region) -> Floats:
    """For each entry of an integer, how many times its row's smallest entry it is; else 0."""
    A, sizes = region.A, np.abs(region.A.data)
    times = sizes / row_extremes(A, np.minimum, sizes)[row_of_each_entry(A)]
    return np.where(region.integrality[A.indices], times, 0.0)


def largest_m(region: Region) -> float:
    return float(m_sizes(region).max(initial=0.0)) if region.is_integer else 0.0


def rows_with(region: Region, entries: Flags) -> Flags:
    """The rows that hold any of these entries."""
    return np.bincount(row_of_each_entry(region.A), entries, len(region.row_lower)) > 0
