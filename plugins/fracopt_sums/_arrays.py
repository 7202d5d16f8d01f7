"""Small helpers for arrays."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt_sums._tolerances import CANCELLED, ROUNDING

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Entries: TypeAlias = tuple[Indices, Indices, Floats]


def rounded(total: Floats, size: Floats, tolerance: float = ROUNDING) -> Floats:
    """Zero wherever the total is only what rounding left of terms of this size."""
    return np.where((abs(total) <= tolerance * size) & (size < np.inf), 0.0, total)


def least_total(values: Floats) -> float:
    """Their sum, less what rounding may have added to it."""
    return float(values.sum() - CANCELLED * abs(values).sum())


def entries_of(block: Any, first_row: int = 0, first_column: int = 0) -> Entries:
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
