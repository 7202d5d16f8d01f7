"""Cuts loose bounds, loose sides and big Ms down to about what the rows allow.

People write 1e9 for "no bound" and 1e7 for "large". Beside decimal data, integer solvers then
return wrong optima with bounds to match. Each new limit is left well clear of every feasible point,
so no point is lost or gained, and the limit is never active and takes no row's dual.
"""

from __future__ import annotations

import attrs
import numpy as np

from fracopt._problems.arrays import Floats, row_extremes, row_of_each_entry, with_entries
from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.big_m import largest_m
from fracopt._sets.linear.numerics.limits import limits_of
from fracopt._sets.linear.numerics.substitution import sides_without
from fracopt._tolerances import BIG_M, INTEGRAL, ROUNDING

# A region is tightened only if it has a big M, or a bound or side above this. An LP solver copes
# with larger ones than an integer solver does.
_LARGE, _LARGE_IN_AN_LP = 1e5, 1e7
_GAIN = 100  # a limit is replaced only by one this many times smaller
_PASSES = 8  # each carries a bound one row further


def tighten(region: Region) -> Region:
    """The region itself if nothing is gained."""
    limits = np.abs(limits_of(region))
    large = _LARGE if region.is_integer else _LARGE_IN_AN_LP
    if not np.count_nonzero((limits > large) & (limits < np.inf)) and largest_m(region) <= BIG_M:
        return region
    implied = implied_bounds(region)
    if implied is None:  # an empty region is for the solver to confirm
        return region
    least, most = _activities(region, *implied)
    tightened = attrs.evolve(
        region,
        lower=-_pulled_in(-region.lower, -implied[0]),
        upper=_pulled_in(region.upper, implied[1]),
        row_lower=-_pulled_in(-region.row_lower, -least),
        row_upper=_pulled_in(region.row_upper, most),
    )
    if region.is_integer:
        tightened = _with_smaller_ms(tightened, *implied)
    return region if tightened == region else tightened


def with_rows_as_bounds(region: Region) -> Region:
    """With each row x ≤ b or −x ≤ b as a bound too, since signs and ranges are read from bounds.

    That is how a CVXPY model states its bounds.
    """
    A, rows = region.A, row_of_each_entry(region.A)
    is_bound = (np.diff(A.indptr)[rows] == 1) & (np.abs(A.data) == 1)
    rows, columns, signs = rows[is_bound], A.indices[is_bound], A.data[is_bound]
    ends = np.sort([signs * region.row_lower[rows], signs * region.row_upper[rows]], axis=0)
    # An integer's is rounded outward, as a row with the side 2.9999999999999996 lets 3 pass.
    ends = np.where(region.integrality[columns], [np.floor(ends[0]), np.ceil(ends[1])], ends)
    lower, upper = region.lower.copy(), region.upper.copy()
    np.maximum.at(lower, columns, ends[0])
    np.minimum.at(upper, columns, ends[1])
    if not len(rows) or (lower > upper).any():  # an empty region is for the solver to confirm
        return region
    return attrs.evolve(region, lower=lower + 0.0, upper=upper + 0.0)


def _pulled_in(upper: Floats, reach: Floats) -> Floats:
    clear = np.ceil(np.maximum(2 * reach, 0.0)) + 1
    return np.where((upper < np.inf) & (upper > _GAIN * clear), clear, upper)


def _terms(region: Region, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest that each entry times its variable can be."""
    ends = region.A.data * lower[region.A.indices], region.A.data * upper[region.A.indices]
    return np.minimum(*ends), np.maximum(*ends)


def _activities(region: Region, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest that each row can be, widened by the rounding of its sum."""
    rows, m = row_of_each_entry(region.A), len(region.row_lower)
    least, most = _terms(region, lower, upper)
    low, high = (
        np.bincount(rows, terms + way * ROUNDING * np.abs(terms), m).astype(float)
        for terms, way in ((least, -1), (most, 1))
    )
    return low, high


def implied_bounds(region: Region) -> tuple[Floats, Floats] | None:
    """By propagation: each term is at most its row's side less the least of the other terms."""
    A, rows = region.A, row_of_each_entry(region.A)
    lower, upper = region.lower.copy(), region.upper.copy()
    for _ in range(_PASSES):
        before = lower.copy(), upper.copy()
        least, most = _terms(region, lower, upper)
        ends = (
            _room(rows, least, region.row_upper) / A.data,
            -_room(rows, -most, -region.row_lower) / A.data,
        )
        np.minimum.at(upper, A.indices, np.where(A.data > 0, *ends))
        np.maximum.at(lower, A.indices, np.where(A.data < 0, *ends))
        lower = np.where(region.integrality, np.ceil(lower - INTEGRAL), lower)
        upper = np.where(region.integrality, np.floor(upper + INTEGRAL), upper)
        if (lower > upper).any():
            return None
        if np.array_equal(before, (lower, upper)):
            break
    return lower, upper


def _room(rows: np.ndarray, least: Floats, sides: Floats) -> Floats:
    """For each entry, the most that its term can be under its row's upper side."""
    is_open, m = np.isinf(least), len(sides)
    finite = np.where(is_open, 0.0, least)
    error = ROUNDING * (np.bincount(rows, np.abs(finite), m) + np.abs(sides))
    room = (sides - np.bincount(rows, finite, m) + error)[rows] + finite
    return np.where(np.bincount(rows, is_open, m)[rows] > is_open, np.inf, room)


def _with_smaller_ms(region: Region, lower: Floats, upper: Floats) -> Region:
    """Cuts an integer's coefficient to twice the most that its one-sided row can be broken by.

    One step back from the integer's worst value then makes the row hold whatever the others are,
    just as it did with the big M.
    """
    A, rows = region.A, row_of_each_entry(region.A)
    least, most = _activities(region, lower, upper)
    is_upper, is_lower = np.isfinite(region.row_upper), np.isfinite(region.row_lower)
    with np.errstate(invalid="ignore"):
        excess = np.where(is_upper, most - region.row_upper, region.row_lower - least)
    sizes = np.abs(A.data)
    enough = np.maximum(2 * excess, row_extremes(A, np.minimum, sizes))
    enough = np.exp2(np.ceil(np.log2(np.where(is_upper != is_lower, enough, np.inf))))[rows]
    # The bound as stated, not as implied: only then does the new row allow no new point.
    is_worst_when_high = (A.data > 0) == is_upper[rows]
    worst = np.where(is_worst_when_high, region.upper[A.indices], region.lower[A.indices])
    is_reached = worst == np.where(is_worst_when_high, upper[A.indices], lower[A.indices])
    cut = region.integrality[A.indices] & is_reached & (sizes > _GAIN * enough)
    if not cut.any():
        return region
    entries = np.where(cut, np.copysign(enough, A.data), A.data)
    kept = np.bincount(rows, entries * np.where(cut, worst, 0.0), len(is_upper))
    low, high = sides_without(region, cut, worst)
    return attrs.evolve(
        region, A=with_entries(A, entries), row_lower=low + kept, row_upper=high + kept
    )
