"""Chooses units in which a linear problem's data is near 1.

Solvers' tolerances are absolute, so they mean something only in such units. Every factor is a
power of two, which changes no digit of the data.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import attrs
import numpy as np

from fracopt._plugins.protocols import Range, WeightedSum
from fracopt._problems.arrays import Floats, row_extremes, row_of_each_entry, with_entries
from fracopt._problems.linear import Problem, on_region, unchecked_problem
from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.big_m import m_sizes, rows_with
from fracopt._sets.linear.numerics.limits import limits_of
from fracopt._tolerances import (
    FEASIBLE,
    LARGEST_COST,
    LARGEST_INTEGER_COST,
    LEAKING_M,
    TYPICAL_COST,
)

# Data within these magnitudes is what solvers are made for, and is left as it is.
_ORDINARY_ENTRIES = (2.0**-7, 2.0**18)
_ORDINARY_SIDES = (2.0**-7, 2.0**24)
_ORDINARY_SPREAD = 2.0**20
_BOUND_WEIGHT = 0.1  # a bound is often only a stand-in for infinity, so it says little of units
_LARGEST_ENTRY = 1e15
_PASSES = 40
_HEADROOM = 10  # powers of two


@attrs.frozen
class Scaling:
    """x = columns·x̂, a scaled row is rows·row, N = numerator·N̂ and D = denominator·D̂."""

    problem: Problem
    rows: Floats
    columns: Floats
    numerator: float
    denominator: float
    largest_c: float
    largest_d: float
    is_ordinary: bool
    chosen_for: Problem

    def subproblem(self, subproblem: WeightedSum) -> WeightedSum:
        """The same subproblem in these units, with its objective times `objective_factor`."""
        factor, start = self.objective_factor(subproblem), subproblem.start
        return WeightedSum(
            subproblem.a * self.numerator * factor,
            subproblem.b * self.denominator * factor,
            numerator_range=_divided(subproblem.numerator_range, self.numerator),
            denominator_range=_divided(subproblem.denominator_range, self.denominator),
            gap=subproblem.gap * factor,
            time_limit=subproblem.time_limit,
            start=None if start is None else start / self.columns,
            careful=subproblem.careful,
            target=subproblem.target * factor,
        )

    def objective_factor(self, subproblem: WeightedSum) -> float:
        """What to multiply a·N + b·D by, so that the smaller part is above a solver's tolerance."""
        a, b = subproblem.a, subproblem.b
        may_stretch = subproblem.careful and self.problem.region.is_integer
        ceiling = LARGEST_INTEGER_COST if may_stretch else LARGEST_COST
        parts = [
            (abs(weight) * unit, largest)
            for weight, unit, largest in (
                (a, self.numerator, self.largest_c),
                (b, self.denominator, self.largest_d),
            )
            if weight and largest
        ]
        if not parts:
            return _power_of_two(1 / ((abs(a) * self.numerator + abs(b) * self.denominator) or 1))
        smallest = min(typical for typical, _ in parts)
        greatest = max(typical * largest for typical, largest in parts)
        return _power_of_two(min(TYPICAL_COST / smallest, ceiling / greatest))


def scale(problem: Problem, earlier: Scaling | None = None) -> Scaling:
    """An earlier scaling's factors are used again if its data was much the same."""
    (m, n), chosen_for = problem.region.A.shape, problem
    top, bottom = _Costs.of(problem.c, problem.alpha), _Costs.of(problem.d, problem.beta)
    if is_ordinary := top.is_even and bottom.is_even and _is_ordinary(problem.region):
        rows, columns = np.ones(m), np.ones(n)
    else:
        if earlier is not None and _is_alike(problem, earlier.chosen_for):
            rows, columns, chosen_for = earlier.rows, earlier.columns, earlier.chosen_for
        else:
            rows, columns = _factors(problem)
        top = _Costs.of(problem.c * columns, problem.alpha)
        bottom = _Costs.of(problem.d * columns, problem.beta)
    region = problem.region
    if region.is_integer or not is_ordinary:
        region = in_units(region, rows, columns)
    ratio = top.coefficients, bottom.coefficients, top.constant, bottom.constant
    scaled = unchecked_problem(*ratio, region, problem.sense)
    sizes = top.unit, bottom.unit, top.largest, bottom.largest
    return Scaling(scaled, rows, columns, *sizes, is_ordinary, chosen_for)


class _Costs(NamedTuple):
    """N or D in its own `unit`, the geometric mean of its coefficients."""

    coefficients: Floats
    constant: float
    unit: float
    largest: float
    is_even: bool

    @classmethod
    def of(cls, coefficients: Floats, constant: float) -> _Costs:
        sizes = np.abs(coefficients[coefficients.nonzero()])
        if len(sizes):
            unit = 2.0 ** round(float(np.log2(sizes).sum()) / len(sizes))
            least, greatest = float(sizes.min()), float(sizes.max())
            coefficients, largest = coefficients / unit, greatest / unit
        else:
            unit, least, greatest, largest = _power_of_two(abs(constant) or 1.0), 1.0, 1.0, 0.0
        is_even = greatest <= _ORDINARY_SPREAD * least and (
            least / _ORDINARY_SPREAD <= (abs(constant) or least) <= greatest * _ORDINARY_SIDES[1]
        )
        return cls(coefficients, constant / unit, unit, largest, is_even)


def in_units(region: Region, rows: Floats, columns: Floats) -> Region:
    A = region.A
    is_same = not (np.count_nonzero(rows != 1) or np.count_nonzero(columns != 1))
    if is_same and not region.is_integer:
        return region
    if not is_same:
        A = with_entries(A, A.data * rows[row_of_each_entry(A)] * columns[A.indices])
    lower, upper = region.lower / columns, region.upper / columns
    if region.is_integer:  # solvers mishandle fractional bounds on whole variables
        lower = np.where(region.integrality, np.ceil(lower - FEASIBLE), lower)
        upper = np.where(region.integrality, np.floor(upper + FEASIBLE), upper)
    return Region(
        A, region.row_lower * rows, region.row_upper * rows, lower, upper, region.integrality
    )


def _divided(limits: Range, unit: float) -> Range:
    return limits[0] / unit, limits[1] / unit


def _power_of_two(value: float) -> float:
    return math.ldexp(1.0, math.frexp(value)[1] - 1)


def _is_ordinary(region: Region) -> bool:
    (least, greatest), entries = _ORDINARY_ENTRIES, np.abs(region.A.data)
    if np.count_nonzero((entries < least) | (entries > greatest)):
        return False
    sides = np.concatenate([region.row_lower, region.row_upper, region.lower, region.upper])
    (least, greatest), sides = _ORDINARY_SIDES, np.abs(sides[np.isfinite(sides) & (sides != 0)])
    return not np.count_nonzero((sides < least) | (sides > greatest))


def _is_alike(problem: Problem, other: Problem) -> bool:
    """Whether they have one pattern, and no number differs by more than a factor of two."""
    one, two = problem.region, other.region
    patterns = zip(*((r.A.indptr, r.A.indices, r.integrality) for r in (one, two)), strict=True)
    if not all(itertools.starmap(np.array_equal, patterns)):
        return False
    new, old = (
        np.abs(np.r_[p.c, p.d, p.alpha, p.beta, p.region.A.data, limits_of(p.region)])
        for p in (problem, other)
    )
    return bool(((new <= 2 * old) & (old <= 2 * new)).all())


def _without_big_ms(region: Region) -> tuple[Floats, Floats, Floats]:
    """The entries and the sides, with 0 for each M. Taken as a unit, it would hide every flow."""
    A = region.A
    if not region.is_integer:
        return A.data, region.row_lower, region.row_upper
    is_m = m_sizes(region) > LEAKING_M
    has_m, big = rows_with(region, is_m), LEAKING_M * row_extremes(A, np.minimum, np.abs(A.data))
    lower, upper = (
        np.where(has_m & (np.abs(side) > big), 0.0, side)
        for side in (region.row_lower, region.row_upper)
    )
    return np.where(is_m, 0.0, A.data), lower, upper


def _factors(problem: Problem) -> tuple[Floats, Floats]:
    """An entry such as 1e-48 can pull the rest of its row beyond what any solver loads."""
    A, (rows, columns) = problem.region.A, _balance(problem)
    sizes = np.abs(A.data)
    if not A.nnz or sizes.max() * rows.max() * columns.max() < _LARGEST_ENTRY:
        return rows, columns
    row_of = row_of_each_entry(A)
    if (sizes * rows[row_of] * columns[A.indices]).max() < _LARGEST_ENTRY:
        return rows, columns
    is_dust = sizes < row_extremes(A, np.maximum, sizes)[row_of] / _LARGEST_ENTRY
    cleared = attrs.evolve(problem.region, A=with_entries(A, np.where(is_dust, 0.0, A.data)))
    return _balance(on_region(problem, cleared))


def _balance(problem: Problem) -> tuple[Floats, Floats]:
    """Row and column factors that minimise the squared logarithms of all the data.

    This is Curtis and Reid's criterion, whose solution is the same whatever units the problem
    came in. N and D count as two more rows, and the sides as one more column. Integer columns
    cannot be scaled, so they are merged with that one, and all factors are taken relative to it.
    """
    region = problem.region
    m, n = region.A.shape
    column_of = np.where(region.integrality, n, np.arange(n))
    every_row, sides = np.arange(m), np.full(m, n)
    entries, lower, upper = _without_big_ms(region)
    blocks = [
        (row_of_each_entry(region.A), column_of[region.A.indices], entries),
        (every_row, sides, np.where(region.row_lower == region.row_upper, 0.0, lower)),
        (every_row, sides, upper),
        (np.full(n + 1, m), np.append(column_of, n), np.append(problem.c, problem.alpha)),
        (np.full(n + 1, m + 1), np.append(column_of, n), np.append(problem.d, problem.beta)),
    ]
    i, j, values = (np.concatenate(part) for part in zip(*blocks, strict=True))
    kept = (values != 0) & np.isfinite(values)
    i, j, logs = i[kept], j[kept], np.log2(np.abs(values[kept]))
    row_sums, column_sums = np.bincount(i, logs, m + 2), np.bincount(j, logs, n + 1)
    row_counts = np.bincount(i, minlength=m + 2)
    is_used, row_counts = row_counts > 0, np.maximum(row_counts, 1)

    bounds = np.abs([region.lower, region.upper])
    reach = bounds.max(axis=0, where=bounds < np.inf, initial=0.0)
    pull = _BOUND_WEIGHT * ((reach > 0) & ~region.integrality)
    bound_logs = np.log2(np.where(pull > 0, reach, 1.0))
    column_counts = np.bincount(j, minlength=n + 1) + np.append(pull, pull.sum())
    column_counts[column_counts == 0] = 1

    # Start at the bounds' mean size: where all sides are 0, nothing else fixes the columns' scale.
    start = float(pull @ bound_logs / pull.sum()) if pull.any() else 0.0
    columns = np.append(np.full(n, start), 0.0)

    def best_rows() -> Floats:
        return -(row_sums + np.bincount(i, columns[j], m + 2)) / row_counts

    for _ in range(_PASSES):
        wanted = np.append(pull * (bound_logs + columns[n]), 0.0)
        wanted -= column_sums + np.bincount(j, best_rows()[i], n + 1)
        updated = wanted / column_counts
        updated[n] += pull @ (updated[:n] - bound_logs) / column_counts[n]
        change, columns = np.abs(updated - columns).max(), updated
        if change < 0.1:
            break
    row_logs = np.where(is_used, best_rows() + columns[n], 0.0)[:m]
    column_logs = columns[column_of] - columns[n]
    # Multiplying all the variables and sides by one factor leaves the entries as they are. Where
    # scaling shrinks the user's values, shrink them less, or the small ones fall below tolerance.
    shift = 0.0 if region.is_integer else min(max(float(column_logs.max()), 0.0), _HEADROOM)
    return np.exp2(np.round(row_logs) + round(shift)), np.exp2(np.round(column_logs) - round(shift))
