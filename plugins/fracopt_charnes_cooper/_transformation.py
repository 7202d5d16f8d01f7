"""The LP in (y, t), and the way back from its solution."""

from __future__ import annotations

import copy
from typing import Any, TypeAlias

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt import Problem, Region

Floats: TypeAlias = NDArray[np.float64]


@attrs.frozen
class Transformation:
    """Minimise c·y + alpha·t on a cone, whose first rows come from the problem's `sources`."""

    costs: Floats
    cone: Region
    sources: NDArray[np.intp]
    rows: int

    def back(self, found: Floats, duals: Floats | None) -> tuple[Floats, bool, Floats | None]:
        """x = y/t, or the ray y if t = 0; whether it is a ray; and the duals of N − q·D there."""
        y, t = found[:-1], float(found[-1])
        if duals is not None:
            duals = np.bincount(self.sources, duals[: len(self.sources)], self.rows).astype(float)
        return (y / t, False, duals) if t > 0 else (y, True, duals)


def bounds_that_become_rows(region: Region) -> NDArray[np.intp]:
    """Of the lower bounds and then the upper: zero and infinity are the same for y as for x."""
    bounds = np.concatenate([region.lower, region.upper])
    return np.nonzero(np.isfinite(bounds) & (bounds != 0))[0]


def transform(problem: Problem) -> Transformation:
    """Each side a·x ≤ b becomes a·y − b·t ≤ 0, and d·y + beta·t is held at a typical D."""
    region, n = problem.region, len(problem.c)
    A, lower, upper, sources = _with_one_side_a_row(region)
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    sides = np.where(has_upper, upper, np.where(has_lower, lower, 0.0))
    # With the usual constant 1, t = 1/D can sink to the solver's tolerance.
    gamma = abs(problem.beta) + float(np.abs(problem.d).sum()) or 1.0
    cone = Region(
        _bordered(A, problem.d, _ending_in(-sides, problem.beta)),
        _ending_in(np.where(has_lower, 0.0, lower), gamma),
        _ending_in(np.where(has_upper, 0.0, upper), gamma),
        _ending_in(np.where(region.lower >= 0, 0.0, -np.inf), 0.0),
        _ending_in(np.where(region.upper <= 0, 0.0, np.inf), np.inf),
        np.zeros(n + 1, dtype=bool),
    )
    return Transformation(
        _ending_in(problem.c, problem.alpha), cone, sources, len(region.row_lower)
    )


def _with_one_side_a_row(region: Region) -> tuple[Any, Floats, Floats, NDArray[np.intp]]:
    """The rows and their sides, then the lower sides of ranges and the bounds as further rows."""
    A, lower, upper, n = region.A, region.row_lower, region.row_upper, len(region.lower)
    is_range = (lower < upper) & np.isfinite(upper - lower)
    ranges, bounds = is_range.nonzero()[0], bounds_that_become_rows(region)
    sources = np.concatenate([np.arange(len(lower)), ranges])
    if not len(ranges) + len(bounds):
        return A, lower, upper, sources
    rows = A[sources] if len(ranges) else A
    limits = np.concatenate([lower[ranges], np.concatenate([region.lower, region.upper])[bounds]])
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


def _ending_in(values: Floats, last: float) -> Floats:
    return np.concatenate([values, [last]])


def _bordered(A: Any, row: Floats, column: Floats) -> Any:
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


def _like(A: Any, data: Floats, indices: Any, starts: Any, columns: int) -> sp.csr_array:
    """A larger CSR array. SciPy's constructor and its stacking take as long as a small LP."""
    grown = copy.copy(A)
    grown.resize(len(starts) - 1, columns)
    grown.data, grown.indptr = data, starts.astype(np.int32)
    grown.indices = indices.astype(np.int32, copy=False)
    return grown
