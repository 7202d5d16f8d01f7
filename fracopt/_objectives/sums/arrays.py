"""Small helpers for arrays."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt._objectives.sums.tolerances import CANCELLED, ROUNDING

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Entries: TypeAlias = tuple[Indices, Indices, Floats]
Matrix: TypeAlias = Any
"""A dense or a CSR array, whichever `compact` chose."""

MOST_NUMBERS = 2**18
"""In a dense array that is made for a batch of points or LPs."""

_FEW_ZEROS = 10_000  # multiplying by this many takes less time than SciPy's call does


def compact(matrix: Matrix) -> Matrix:
    """Dense, which is faster, unless that is mostly zeros and large."""
    if sp.issparse(matrix) and math.prod(matrix.shape) > 4 * matrix.nnz + _FEW_ZEROS:
        return matrix.tocsr()
    return dense(matrix)


def dense(matrix: Matrix) -> Floats:
    array: Floats = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    return array


def power_of_two(values: Floats | float) -> Floats:
    """The nearest. Dividing by it changes no digit."""
    powers: Floats = np.exp2(np.round(np.log2(values)))
    return powers


def rounded(total: Floats, size: Floats, tolerance: float = ROUNDING) -> Floats:
    """Zero wherever the total is only what rounding left of terms of this size."""
    return np.where((abs(total) <= tolerance * size) & (size < np.inf), 0.0, total)


def least_total(values: Floats) -> float:
    """Their sum, less what rounding may have added to it. It is +∞ if any is."""
    if values.max() == math.inf:
        return math.inf
    return float(values.sum() - CANCELLED * abs(values).sum())


def totals_by(groups: Indices, values: Floats, count: int = 0) -> Floats:
    """The sum of the values in each group, for at least `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def entries_of(block: Matrix, first_row: int = 0, first_column: int = 0) -> Entries:
    """The rows, columns and values of a dense or CSR block that is put at this place."""
    if isinstance(block, np.ndarray):
        i, j = block.nonzero()
        values = block[i, j]
    else:
        i = np.arange(block.shape[0]).repeat(np.diff(block.indptr))
        j, values = block.indices, block.data
    return i + first_row, j + first_column, values


def assembled(shape: tuple[int, int], *blocks: Entries) -> sp.csr_array:
    """SciPy's stacking of these blocks would take as long as a small search."""
    i, j, values = map(np.concatenate, zip(*blocks, strict=True))
    return sp.csr_array((values, (i.astype(np.int32), j.astype(np.int32))), shape=shape)
