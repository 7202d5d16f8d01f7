"""The LP in (y, t), and the way back from its solution."""

from __future__ import annotations

from typing import TypeAlias

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt import Point, Problem, Region

Floats: TypeAlias = NDArray[np.float64]


@attrs.frozen
class Transformation:
    """`lp` minimises c·y + alpha·t. Its first rows come from the problem's rows `sources`."""

    lp: Problem
    sources: NDArray[np.intp]
    rows: int

    def invert(self, solution: Point) -> tuple[Floats, bool]:
        """x = y/t, or the ray y if t = 0; and whether it is a ray."""
        y, t = solution.x[:-1], solution.x[-1]
        return (y / t, False) if t > 0 else (y, True)

    def row_duals(self, duals: Floats | None) -> Floats | None:
        """The LP's duals are those of N − q·D at the optimal q."""
        if duals is None:
            return None
        return np.bincount(self.sources, duals[: len(self.sources)], self.rows).astype(float)


def bounds_that_become_rows(problem: Problem) -> NDArray[np.bool_]:
    """For each lower bound and then each upper: zero and infinity are the same for y as for x."""
    bounds = np.concatenate([problem.region.lower, problem.region.upper])
    becomes_a_row: NDArray[np.bool_] = np.isfinite(bounds) & (bounds != 0)
    return becomes_a_row


def transform(problem: Problem) -> Transformation:
    """Each side a·x ≤ b becomes a·y − b·t ≤ 0, and d·y + beta·t is held at a typical D."""
    region, n = problem.region, len(problem.c)
    equal = region.row_lower == region.row_upper
    above = np.flatnonzero(np.isfinite(region.row_upper))
    below = np.flatnonzero(np.isfinite(region.row_lower) & ~equal)
    sources = np.concatenate([above, below])
    bounds = np.flatnonzero(bounds_that_become_rows(problem))
    sides = np.concatenate(
        [
            region.row_upper[above],
            region.row_lower[below],
            np.concatenate([region.lower, region.upper])[bounds],
        ]
    )
    is_upper = np.concatenate([np.arange(len(sources)) < len(above), bounds >= n])
    is_equal = np.concatenate([equal[sources], np.zeros(len(bounds), dtype=bool)])
    gamma = _typical_denominator(problem)

    rows = region.A if np.array_equal(sources, np.arange(len(equal))) else region.A[sources]
    in_d = np.flatnonzero(problem.d)
    A = _with_last_column(
        np.concatenate([np.diff(rows.indptr), np.ones(len(bounds), dtype=int), [len(in_d)]]),
        np.concatenate([rows.indices, bounds % n, in_d]),
        np.concatenate([rows.data, np.ones(len(bounds)), problem.d[in_d]]),
        np.append(-sides, problem.beta),
        n,
    )
    cone = Region(
        A,
        np.append(np.where(is_upper & ~is_equal, -np.inf, 0.0), gamma),
        np.append(np.where(is_upper, 0.0, np.inf), gamma),
        np.append(np.where(region.lower >= 0, 0.0, -np.inf), 0.0),
        np.append(np.where(region.upper <= 0, 0.0, np.inf), np.inf),
        np.zeros(n + 1, dtype=bool),
    )
    lp = Problem(np.append(problem.c, problem.alpha), np.zeros(n + 1), beta=gamma, region=cone)
    return Transformation(lp, sources, len(equal))


def _typical_denominator(problem: Problem) -> float:
    """With the usual constant 1, t = 1/D can sink to the solver's tolerance."""
    return abs(problem.beta) + float(np.abs(problem.d).sum()) or 1.0


def _with_last_column(
    counts: NDArray[np.intp], columns: NDArray[np.intp], entries: Floats, last: Floats, n: int
) -> sp.csr_array:
    """Rows given in CSR parts, with a column n. SciPy's stacking takes longer than a small LP."""
    stored = last != 0
    starts = np.zeros(len(counts) + 1, dtype=np.int32)
    np.cumsum(counts + stored, out=starts[1:])
    is_last = np.zeros(starts[-1], dtype=bool)
    is_last[starts[1:][stored] - 1] = True
    data, indices = np.empty(starts[-1]), np.full(starts[-1], n, dtype=np.int32)
    data[is_last], data[~is_last], indices[~is_last] = last[stored], entries, columns
    return sp.csr_array((data, indices, starts), shape=(len(counts), n + 1))
