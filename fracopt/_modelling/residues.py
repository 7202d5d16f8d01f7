"""Finds what is left of terms that cancelled before fracopt saw them.

PuLP adds 54321.9·a − 54321·a − 0.9·a up to 1.5e-12·a, and in a denominator that gives a ratio of
1e12. But 23/2⁴⁰ per byte looks just the same, and is a price. So a number's looks only make it a
suspect. The size of its term over its variable's range decides.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._problems.arrays import Flags, Floats, Matrix, row_of_each_entry
from fracopt._problems.linear import Problem
from fracopt._problems.names import linear_row_names, row_names, variable_names
from fracopt._problems.objective import Quotients
from fracopt._problems.ratios import Ratios
from fracopt._problems.wrapping import Wrapping
from fracopt._sets.linear.numerics.limits import without_rows
from fracopt._sets.linear.numerics.substitution import is_typed
from fracopt._sets.linear.numerics.tightening import implied_bounds
from fracopt._tolerances import CANCELLED, ROUNDING, SIZEABLE

_LARGEST_RESIDUE = 1e-6  # about what rounding leaves when terms of 1e9 cancel
_LAST_BITS = 1e-13  # what is left of everyday terms; a byte in tebibytes, 2⁻⁴⁰, is more
_FEW_BITS = 32  # of a float's 53; cancellation leaves few, and a computed number uses nearly all
_FACTOR = 10_000  # makes a whole number of a share by which a residue was multiplied since
_TYPED_DIGITS = 12
_BINARY_UNITS = 2.0**20, 2.0**30, 2.0**40


class Judgement(NamedTuple):
    """`problem` has lost its sure residues. `without_doubtful` has lost those in `doubts` too."""

    problem: Any
    without_doubtful: Any = None
    doubts: tuple[str, ...] = ()
    are_last_bits: bool = False  # whether the doubtful numbers are likelier residues than not


def judged(problem: Any) -> Judgement:
    if isinstance(problem, Wrapping):
        return _judged_within(problem)
    if not isinstance(problem, Problem | Ratios) or not _has_tiny_numbers(problem):
        return Judgement(problem)
    table = _Expressions(problem)
    is_residue, is_doubtful = table.verdicts()
    cleaned = table.without(is_residue) if is_residue.any() else problem
    if not is_doubtful.any():
        return Judgement(cleaned)
    doubts = tuple(map(table.describe, np.flatnonzero(is_doubtful).tolist()))
    without = table.without(is_residue | is_doubtful)
    return Judgement(cleaned, without, doubts, table.largest(is_doubtful) <= _LAST_BITS)


def _judged_within(problem: Wrapping) -> Judgement:
    inner, without_doubtful, doubts, are_last_bits = judged(problem.inner)
    other = None if without_doubtful is None else attrs.evolve(problem, inner=without_doubtful)
    return Judgement(attrs.evolve(problem, inner=inner), other, doubts, are_last_bits)


def _has_tiny_numbers(problem: Problem | Ratios) -> bool:
    region = problem.region
    parts = [region.A.data, region.row_lower, region.row_upper, problem.alpha, problem.beta]
    if isinstance(problem, Problem):
        parts += [problem.c, problem.d]
    else:
        parts += [problem.C.data, problem.D.data]
    for _, ratio in region.ratio_constraints:
        parts += [ratio.c, ratio.d, ratio.alpha, ratio.beta]
    sizes = np.abs(np.concatenate(parts, axis=None))
    sizes = sizes[(sizes > 0) & (sizes < _LARGEST_RESIDUE)]
    # Any large table of data has some small entries, but with all their bits.
    looks_odd = _has_few_bits(sizes) | _has_few_bits(sizes * _FACTOR) | (sizes <= ROUNDING)
    return bool(np.count_nonzero(looks_odd))


class _Expressions:
    """Every affine expression of a problem as a row of one matrix.

    The rows are the region's, then each numerator, then each denominator; the objective's ratios
    come before those of the constraints. The last two columns hold a row's lower and upper side,
    and the first of them holds the constant of a numerator or a denominator.
    """

    def __init__(self, problem: Problem | Ratios) -> None:
        self._problem, region = problem, problem.region
        self._m, self._n = region.A.shape
        ratios = [ratio for _, ratio in region.ratio_constraints]
        C, _, D, _ = Quotients.of(problem)
        self._own, self._ratios = C.shape[0], C.shape[0] + len(ratios)
        tops = [C, *(sp.csr_array(ratio.c[None]) for ratio in ratios)]
        bottoms = [D, *(sp.csr_array(ratio.d[None]) for ratio in ratios)]
        alphas = [problem.alpha, *(ratio.alpha for ratio in ratios)]
        betas = [problem.beta, *(ratio.beta for ratio in ratios)]
        first = np.concatenate([region.row_lower, *alphas, *betas], axis=None)
        second = np.pad(region.row_upper, (0, 2 * self._ratios))
        constants = np.nan_to_num(np.c_[first, second], posinf=0.0, neginf=0.0)
        self._matrix: Matrix = sp.hstack(
            [sp.vstack([region.A, *tops, *bottoms]), sp.csr_array(constants)], format="csr"
        )
        self._rows, self._columns = row_of_each_entry(self._matrix), self._matrix.indices
        self._sizes = np.abs(self._matrix.data)

    def verdicts(self) -> tuple[Flags, Flags]:
        """For each entry, whether it is surely a residue, and whether it is in doubt."""
        rows, columns, sizes = self._rows, self._columns, self._sizes
        is_odd = self._is_tiny_and_computed()
        is_suspect = is_odd & (_has_few_bits(sizes) | _has_few_bits(sizes * _FACTOR))
        reach, is_bounded = self._reach(is_suspect)
        terms = sizes * reach[columns]
        # A loose bound must not make the others look large, so each counts for one unit at most.
        is_solid = ~is_suspect | (terms >= SIZEABLE)
        others = self._largest_by_row(np.where(is_solid, np.minimum(sizes, terms), 0.0))
        # An expression of suspects alone may be in a tiny unit, unless it is a row of one number.
        is_lone = (np.bincount(rows)[rows] == 1) & (rows < self._m)
        is_constant = self._largest_by_row(1.0 * (columns < self._n)) == 0
        is_measured = (others > 0) | is_lone | (is_constant & (rows < self._m))
        shares = terms / np.where(others > 0, others, 1.0)
        is_residue = is_suspect & is_measured & is_bounded[columns] & (shares <= ROUNDING)
        is_kept = (shares >= SIZEABLE) & ~self._owes_its_size_to_a_loose_bound(is_suspect, reach)
        is_doubtful = is_suspect & ~is_residue & ~is_kept
        # A row of nothing but such numbers may be 0 ≥ 0 as it was typed, whatever the bounds are.
        is_all_suspect = self._largest_by_row(1.0 * (~is_suspect | (sizes > _LAST_BITS))) == 0
        is_doubtful |= is_all_suspect & (rows < self._m) & ~is_residue
        # A residue that was divided by 3 has lost its looks. It can decide only a denominator, or a
        # row in which it stands alone.
        can_decide = is_lone | (rows >= self._m + self._ratios)
        is_doubtful |= is_odd & ~is_suspect & can_decide & (np.maximum(shares, sizes) <= ROUNDING)
        return is_residue, is_doubtful

    def _owes_its_size_to_a_loose_bound(self, is_suspect: Flags, reach: Floats) -> Flags:
        """A bound of 1e10 makes a term of any last bit. Bytes show in the price or in the range."""
        found: Flags = is_suspect & (self._sizes <= _LAST_BITS)
        sizes, ranges = self._sizes[found].tolist(), reach[self._columns[found]].tolist()
        found[found] = [
            not (_is_in_a_binary_unit(size) or _is_a_round_number_of_bytes(most))
            for size, most in zip(sizes, ranges, strict=True)
        ]
        return found

    def _is_tiny_and_computed(self) -> Flags:
        sizes = self._sizes
        found: Flags = sizes < _LARGEST_RESIDUE
        # In data of single precision every number has few bits, and only the tiniest stand out.
        singles = np.unique(
            sizes[~found & (sizes % 1 != 0) & (np.ldexp(np.frexp(sizes)[0], 24) % 1 == 0)]
        )
        if not all(is_typed(size) for size in singles.tolist()):
            found &= sizes < ROUNDING
        found[found] = [not _is_a_short_decimal(size) for size in sizes[found].tolist()]
        return found

    def _largest_by_row(self, values: Floats) -> Floats:
        """For each entry, the largest of these values in its row."""
        largest = np.zeros(self._matrix.shape[0])
        np.maximum.at(largest, self._rows, values)
        found: Floats = largest[self._rows]
        return found

    def _reach(self, is_suspect: Flags) -> tuple[Floats, Flags]:
        """How large each column's variable can be, and whether that is a true bound.

        For a variable with no bound, it is the largest size that the model's numbers suggest.
        """
        rows, columns, sizes, region = self._rows, self._columns, self._sizes, self._problem.region
        has_suspect = np.bincount(rows, is_suspect, self._m)[: self._m] > 0
        ends = implied_bounds(without_rows(region, has_suspect)) or (region.lower, region.upper)
        ends_sizes = np.abs(np.array(ends))
        is_bounded = np.append(np.isfinite(ends_sizes).all(axis=0), [True, True])
        reach = np.append(ends_sizes.max(axis=0, where=ends_sizes < np.inf, initial=0.0), [1, 1])
        reach[~is_bounded] = reach[~is_bounded].clip(min=1.0)
        # x/2³⁰ ≤ 1000 suggests a size too, if every coefficient of x is so small or it is alone.
        is_variable = columns < self._n
        has_plain_use = np.bincount(columns, ~is_suspect, len(reach)) > 0
        is_often_used = np.bincount(columns, minlength=len(reach)) > 1
        is_alone = self._largest_by_row(1.0 * (is_variable & ~is_suspect)) == 0
        is_in_a_unit = is_suspect & (is_alone | (is_often_used & ~has_plain_use)[columns])
        is_in_a_unit[is_in_a_unit] = list(map(_is_in_a_binary_unit, sizes[is_in_a_unit].tolist()))
        row_sizes = self._largest_by_row(np.where(is_suspect, 0.0, sizes * reach[columns]))
        suggests = (~is_suspect | is_in_a_unit) & (rows < self._m) & ~is_bounded[columns]
        np.maximum.at(reach, columns[suggests], (row_sizes / sizes)[suggests])
        return reach, is_bounded

    def without(self, dropped: Flags) -> Any:
        """The problem with these entries at zero."""
        problem, m, n, own = self._problem, self._m, self._n, self._own
        matrix = self._matrix.copy()
        matrix.data[dropped] = 0.0
        matrix.eliminate_zeros()
        terms, (first, second) = matrix[:, :n], matrix[:, n:].toarray().T
        top, bottom = m, m + self._ratios  # the first row of each
        region = problem.region
        constraints = []
        for k, (place, ratio) in enumerate(region.ratio_constraints, start=own):
            c, d = terms[[top + k, bottom + k]].toarray()
            constants = {"alpha": first[top + k], "beta": first[bottom + k]}
            constraints.append((place, attrs.evolve(ratio, c=c, d=d, **constants)))
        region = attrs.evolve(
            region,
            A=terms[:m],
            row_lower=np.where(np.isinf(region.row_lower), region.row_lower, first[:m]),
            row_upper=np.where(np.isinf(region.row_upper), region.row_upper, second[:m]),
            ratio_constraints=tuple(constraints),
        )
        C, D = terms[top : top + own], terms[bottom : bottom + own]
        alpha, beta = first[top : top + own], first[bottom : bottom + own]
        return Quotients(C, alpha, D, beta).into(problem, region)

    def largest(self, entries: Flags) -> float:
        return float(self._sizes[entries].max())

    def describe(self, entry: int) -> str:
        problem, row, column = self._problem, self._rows[entry], self._columns[entry]
        number = f"{self._matrix.data[entry]:.3g}"
        what = f"the constant {number}"
        if column < self._n:
            what = f"the coefficient {number} of {variable_names(problem)[column]}"
        if row < self._m:
            return f"{what} in {linear_row_names(problem)[row]}"
        is_denominator, k = divmod(row - self._m, self._ratios)
        part = "denominator" if is_denominator else "numerator"
        if k < self._own:
            return f"{what} in the objective's {part}"
        place = problem.region.ratio_constraints[k - self._own][0]
        return f"{what} in the {part} of {row_names(problem)[place]}"


def _is_a_short_decimal(size: float) -> bool:
    """As typed, or as a product of typed numbers rounds it."""
    is_near_one = abs(float(f"{size:.7g}") - size) <= CANCELLED * size
    return is_near_one or is_typed(size, _TYPED_DIGITS)


def _has_few_bits(sizes: Floats) -> Flags:
    digits = np.ldexp(np.frexp(sizes)[0], _FEW_BITS)
    found: Flags = np.abs(digits - np.round(digits)) <= CANCELLED / 10 * digits
    return found


def _is_in_a_binary_unit(size: float) -> bool:
    """Whether it is a short decimal for each mebibyte, gibibyte or tebibyte."""
    return any(size * unit >= 0.01 and is_typed(size * unit, 4) for unit in _BINARY_UNITS)


def _is_a_round_number_of_bytes(most: float) -> bool:
    """In tebibytes or pebibytes, to the margin that an implied bound has."""
    counts = [most / unit for unit in (2.0**40, 2.0**50) if most >= unit]
    return any(math.isclose(count, float(f"{count:.5g}"), rel_tol=1e-8) for count in counts)
