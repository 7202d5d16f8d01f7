"""The matrix of a region in Charnes and Cooper's variables (y, t) = (t·x, t)."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracopt._problems.arrays import Floats, Matrix


def with_one_side_a_row(region: Any) -> tuple[Matrix, Floats, Floats, NDArray[np.intp]]:
    """The rows and their sides, then the lower sides of ranges and the bounds as further rows.

    A bound of 0 or ∞ is the same for y as for x, and needs no row. Last comes the region's row that
    each of the first rows is from.
    """
    A, lower, upper, n = region.A, region.row_lower, region.row_upper, len(region.lower)
    is_range = (lower != upper) & np.isfinite(upper - lower)
    ends = np.concatenate([region.lower, region.upper])
    ranges, bounds = is_range.nonzero()[0], np.nonzero(np.isfinite(ends) & (ends != 0))[0]
    sources = np.concatenate([np.arange(len(lower)), ranges])
    if not len(ranges) + len(bounds):
        return A, lower, upper, sources
    rows = A[sources] if len(ranges) else A
    limits = np.concatenate([lower[ranges], ends[bounds]])
    is_upper = np.concatenate([np.zeros(len(ranges), dtype=bool), bounds >= n])
    A = _like(
        rows,
        np.concatenate([rows.data, np.ones(len(bounds))]),
        np.concatenate([rows.indices, bounds % n]),
        np.concatenate([rows.indptr, rows.nnz + 1 + np.arange(len(bounds))]),
        n,
    )
    return (
        A,
        np.concatenate([np.where(is_range, -np.inf, lower), np.where(is_upper, -np.inf, limits)]),
        np.concatenate([upper, np.where(is_upper, limits, np.inf)]),
        sources,
    )


def bordered(A: Matrix, row: Floats, column: Floats) -> Matrix:
    """A with one more row, and then one more column."""
    in_row, is_stored, n = row.nonzero()[0], column != 0, len(row)
    starts = np.concatenate([A.indptr, [len(A.data) + len(in_row)]])
    starts[1:] += is_stored.cumsum()
    is_old = np.ones(starts[-1], dtype=bool)
    is_old[last := starts[1:][is_stored] - 1] = False
    data, indices = np.empty(len(is_old)), np.empty(len(is_old), dtype=np.int32)
    data[is_old], data[last] = np.concatenate([A.data, row[in_row]]), column[is_stored]
    indices[is_old], indices[last] = np.concatenate([A.indices, in_row], dtype=np.int32), n
    return _like(A, data, indices, starts, n + 1)


def _like(A: Matrix, data: Floats, indices: Any, starts: Any, columns: int) -> Matrix:
    """A larger CSR array. SciPy's constructor and its stacking take as long as a small LP."""
    grown = copy.copy(A)
    grown.resize(len(starts) - 1, columns)
    grown.data, grown.indptr = data, starts.astype(np.int32)
    grown.indices = indices.astype(np.int32, copy=False)
    return grown
