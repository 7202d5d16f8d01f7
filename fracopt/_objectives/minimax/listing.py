"""Lists the points of a small integer problem on which each level would take a tree of LPs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fracopt._problems.arrays import Floats
from fracopt._problems.minimax import MinimaxProblem
from fracopt._tolerances import BIG_M, FEASIBLE

_FEW_POINTS, _MOST_POINTS = 32, 2**14
_MOST_NUMBERS = 2**22  # in the table of every ratio and row at every point


def is_worth_listing(problem: MinimaxProblem) -> bool:
    """Levels are quick unless a D can be zero or the coefficients span many magnitudes."""
    region = problem.region
    if not region.integrality.all():
        return False
    with np.errstate(over="ignore"):
        count = np.prod(np.floor(region.upper) - np.ceil(region.lower) + 1)
    rows = region.A.shape[0] + len(problem.beta) + len(region.lower)
    if not _FEW_POINTS <= count <= min(_MOST_POINTS, _MOST_NUMBERS / rows):
        return False
    sizes = np.abs(np.concatenate([problem.C.data, problem.D.data]))
    is_wide = len(sizes) and sizes.max() > BIG_M * sizes.min()
    return bool(is_wide or (region.range_of(problem.D, problem.beta)[0] <= 0).any())


def best_first(problem: MinimaxProblem) -> Iterator[Floats]:
    """The points that nearly meet the rows, and where no D is negative. Each must be checked."""
    region, lower = problem.region, np.ceil(problem.region.lower)
    counts = (np.floor(region.upper) - lower + 1).astype(int)
    strides = np.cumprod(counts) // counts
    points = lower[:, None] + np.arange(counts.prod()) // strides[:, None] % counts[:, None]
    activity, slack = region.A @ points, FEASIBLE * (abs(region.A) @ abs(points))
    is_met = (region.row_lower[:, None] <= activity + slack) & (
        activity - slack <= region.row_upper[:, None]
    )
    bottoms = problem.D @ points + problem.beta[:, None]
    kept = np.flatnonzero(is_met.all(axis=0) & (bottoms > 0).all(axis=0))
    values = ((problem.C @ points[:, kept] + problem.alpha[:, None]) / bottoms[:, kept]).max(axis=0)
    yield from points.T[kept[values.argsort()]]
