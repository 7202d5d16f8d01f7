"""Sums a row's terms, or moves them into its sides, without losing what large ones round away."""

from __future__ import annotations

import functools
import math
from fractions import Fraction

import attrs
import numpy as np

from fracopt._problems.arrays import Flags, Floats, Matrix, row_of_each_entry, with_entries
from fracopt._problems.region import Region
from fracopt._tolerances import LOSES_DIGITS


def is_typed(value: float, digits: int = 15) -> bool:
    """Whether it is a decimal of so few digits, which a computed number seldom is."""
    return float(f"{value:.{digits}g}") == value


@functools.lru_cache(maxsize=4096)
def as_typed(value: float) -> Fraction:
    """The decimal that was written, so that 0.1 + 0.2 is 0.3; a longer float is taken as it is."""
    return Fraction(typed) if float(typed := f"{value:.15g}") == value else Fraction(value)


def exact_sum(coefficients: Floats, x: Floats, constant: float = 0.0) -> tuple[Fraction, float]:
    """coefficients·x + constant, and the sum of its terms' magnitudes."""
    used = (coefficients != 0) & (x != 0)
    terms = zip(coefficients[used].tolist(), x[used].tolist(), strict=True)
    total = sum((Fraction(a) * Fraction(b) for a, b in terms), Fraction(constant))
    return total, float(np.abs(coefficients) @ np.abs(x)) + abs(constant)


def accurate_sums(rows: Matrix, x: Floats, constants: Floats) -> Floats:
    """rows·x + constants, summed exactly where the terms cancel."""
    terms, row_of = rows.data * x[rows.indices], row_of_each_entry(rows)
    totals: Floats = np.bincount(row_of, terms, len(constants)) + constants
    for i in np.flatnonzero(
        abs(totals) < LOSES_DIGITS * np.bincount(row_of, abs(terms), len(totals))
    ):
        entries = slice(rows.indptr[i], rows.indptr[i + 1])
        totals[i] = exact_sum(rows.data[entries], x[rows.indices[entries]], constants[i])[0]
    return totals


def constants_at(rows: Matrix, x: Floats, constants: Floats) -> Floats:
    """rows·x + constants, with each number read as it was typed where the terms cancel."""
    return _with_terms(rows, x[rows.indices], constants)


def sides_without(region: Region, moved: Flags, at: Floats) -> tuple[Floats, Floats]:
    """Each row's sides, less its `moved` entries times `at`. Both have one item for each entry."""
    factors = np.where(moved, -at, 0.0)
    lower, upper = region.row_lower, region.row_upper
    return _with_terms(region.A, factors, lower), _with_terms(region.A, factors, upper)


def _with_terms(A: Matrix, factors: Floats, constants: Floats) -> Floats:
    """Each row's constant, plus each of its entries times that entry's factor."""
    terms, rows, m = A.data * factors, row_of_each_entry(A), len(constants)
    totals: Floats = constants + np.bincount(rows, terms, m)
    sizes = np.bincount(rows, np.abs(terms), m)
    for i in np.flatnonzero(np.abs(totals) < LOSES_DIGITS * sizes):
        used = [k for k in range(A.indptr[i], A.indptr[i + 1]) if terms[k]]
        products = (as_typed(A.data[k]) * as_typed(factors[k]) for k in used)
        exact = as_typed(constants[i]) + sum(products)
        # Data that was computed, not typed, cancels only to rounding.
        is_rounding = abs(exact) <= 4 * len(used) * math.ulp(sizes[i]) and exact.denominator > 1
        is_computed = not all(map(is_typed, [constants[i], *A.data[used], *factors[used]]))
        totals[i] = 0.0 if is_rounding and is_computed else exact
    return totals


def with_fixed_moved_out(region: Region) -> Region:
    """The same points, with each fixed variable's terms moved into the sides.

    x ≤ M·y at y = 0 becomes the bound x ≤ 0, where no tolerance can let anything through.
    """
    while (is_fixed := (region.lower == region.upper)[region.A.indices]).any():
        lower, upper = sides_without(region, is_fixed, region.lower[region.A.indices])
        A = with_entries(region.A, np.where(is_fixed, 0.0, region.A.data))
        region = _with_shut_flows_fixed(attrs.evolve(region, A=A, row_lower=lower, row_upper=upper))
    return region


def slice_of(region: Region, x: Floats) -> Region:
    """The continuous region that is left once the integers are fixed at those of x."""
    lower, upper = (np.where(region.integrality, x, b) for b in (region.lower, region.upper))
    return with_fixed_moved_out(attrs.evolve(region.relaxed(), lower=lower, upper=upper))


def _with_shut_flows_fixed(region: Region) -> Region:
    """Terms that cannot be negative are all 0 in a row that cannot be positive, and vice versa."""
    A, rows, m = region.A, row_of_each_entry(region.A), len(region.row_lower)
    is_shut = np.zeros(len(region.lower), dtype=bool)
    for sides, rises in ((region.row_upper, A.data > 0), (region.row_lower, A.data < 0)):
        least_at = np.where(rises, region.lower[A.indices], region.upper[A.indices])
        is_forcing = (sides == 0) & (np.bincount(rows, least_at != 0, m) == 0)
        is_shut[A.indices[is_forcing[rows]]] = True
    is_shut &= region.lower < region.upper
    if not is_shut.any():
        return region
    lower, upper = (np.where(is_shut, 0.0, bound) for bound in (region.lower, region.upper))
    return attrs.evolve(region, lower=lower, upper=upper)
