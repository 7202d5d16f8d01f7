"""Affine maps as lists of entries. For a small model, SciPy's matrices cost more than a solve."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import ProblemError
from fracopt._tolerances import LOSES_DIGITS
from fracopt.rounding import sums


@attrs.frozen(eq=False)
class Affine:
    """x ↦ A·x + offset. Entries of A at one place add up, and it has as many columns as needed.

    `Affine.of(A, offset)` makes one from a matrix, and `matrix(width)` gives that back.
    """

    rows: Any
    columns: Any
    values: Any
    offset: Any

    def __len__(self) -> int:
        return len(self.offset)

    @classmethod
    def constant(cls, offset: Any) -> Affine:
        return cls(np.zeros(0, int), np.zeros(0, int), np.zeros(0), offset)

    @classmethod
    def picking(cls, columns: Any) -> Affine:
        n = len(columns)
        return cls(np.arange(n), columns, np.ones(n), np.zeros(n))

    @classmethod
    def of(cls, matrix: Any, offset: Any) -> Affine:
        """From a dense or sparse matrix, and a constant for each of its rows."""
        matrix, offset = matrix if sp.issparse(matrix) else np.asarray(matrix), np.asarray(offset)
        if matrix.dtype.kind not in "biuf" or offset.dtype.kind not in "biuf":
            raise ProblemError("The matrix and the offset of an Affine must hold real numbers.")
        if matrix.ndim != 2 or offset.shape != matrix.shape[:1]:
            raise ProblemError(
                "An Affine needs a matrix, and an offset for each of its rows, but the shapes are "
                f"{matrix.shape} and {offset.shape}."
            )
        offset = offset.astype(float, copy=False)
        if isinstance(matrix, np.ndarray):
            rows, columns = np.nonzero(matrix)
            return cls(rows, columns, matrix[rows, columns].astype(float), offset)
        matrix = matrix.tocsr()
        rows = np.repeat(np.arange(len(offset)), np.diff(matrix.indptr))
        stored = matrix.data != 0
        columns = matrix.indices[stored].astype(int)
        return cls(rows[stored], columns, matrix.data[stored].astype(float), offset)

    @classmethod
    def stacked(cls, parts: Sequence[Affine]) -> Affine:
        if len(parts) == 1:
            return parts[0]
        starts = list(itertools.accumulate(map(len, parts), initial=0))
        return cls(
            np.concatenate([part.rows + start for part, start in zip(parts, starts, strict=False)]),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.offset for part in parts]),
        )

    @classmethod
    def total(cls, parts: Sequence[Affine]) -> Affine:
        return cls(
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.values for part in parts]),
            sum(part.offset for part in parts),
        )

    def matrix(self, width: int) -> Any:
        return sp.csr_array((self.values, (self.rows, self.columns)), shape=(len(self), width))

    def row(self, i: int, width: int) -> Any:
        """The coefficients of one row, dense."""
        own = self.rows == i
        return np.bincount(self.columns[own], self.values[own], width).astype(float)

    def at(self, x: Any) -> Any:
        return np.bincount(self.rows, self.values * x[self.columns], len(self)) + self.offset

    def least(self, lower: Any, upper: Any) -> Any:
        """The least value of each row over a box."""
        terms = self.values * np.where(self.values > 0, lower[self.columns], upper[self.columns])
        return np.bincount(self.rows, terms, len(self)) + self.offset

    def range_over(self, lower: Any, upper: Any) -> tuple[Any, Any]:
        """The least and the greatest value of each row over a box."""
        return self.least(lower, upper), -self.times(-1.0).least(lower, upper)

    def sizes(self, x: Any) -> Any:
        """For each row, the sum of the magnitudes of its terms at x."""
        terms = np.abs(self.values * x[self.columns])
        return np.bincount(self.rows, terms, len(self)) + np.abs(self.offset)

    def times(self, weights: Any) -> Affine:
        """Each row times its weight, or all times one."""
        each = weights[self.rows] if np.ndim(weights) else weights
        return Affine(self.rows, self.columns, each * self.values, weights * self.offset)

    def plus(self, constants: Any) -> Affine:
        return Affine(self.rows, self.columns, self.values, self.offset + constants)

    def summed(self) -> Affine:
        offset = self.offset.sum(keepdims=True)
        return Affine(np.zeros_like(self.rows), self.columns, self.values, offset)

    def taken(self, rows: Any) -> Affine:
        """These rows, in this order. A row may come more than once."""
        is_sorted = not np.count_nonzero(self.rows[1:] < self.rows[:-1])
        counts = np.bincount(self.rows, None, len(self))
        lengths = counts[rows]
        skips = (np.cumsum(counts) - counts)[rows] - (np.cumsum(lengths) - lengths)
        entries = np.repeat(skips, lengths) + np.arange(lengths.sum())
        if not is_sorted:
            entries = np.argsort(self.rows, kind="stable")[entries]
        new_rows = np.repeat(np.arange(len(lengths)), lengths)
        return Affine(new_rows, self.columns[entries], self.values[entries], self.offset[rows])

    def merged(self) -> Affine:
        """With one entry a place, none of them zero, in the order of the rows."""
        width = self.columns.max(initial=0) + 1
        places, values = self.rows * width + self.columns, self.values
        if (np.diff(places) <= 0).any():
            places, inverse = np.unique(places, return_inverse=True)
            values = np.bincount(inverse, values)
        rows, columns = np.divmod(places[values != 0], width)
        return Affine(rows, columns, values[values != 0], self.offset)

    def mixed(self, firsts: Any, weights: tuple[Any, Any, Any, Any]) -> Affine:
        """With each pair (u, v) of rows that begins at `firsts` made (a·u + b·v, c·u + d·v)."""
        if not len(firsts):
            return self
        own, other, partner = np.ones(len(self)), np.zeros(len(self)), np.arange(len(self))
        own[firsts], other[firsts], other[firsts + 1], own[firsts + 1] = weights
        partner[firsts], partner[firsts + 1] = firsts + 1, firsts
        return Affine.total([self.times(own), self.taken(partner).times(other)]).merged()

    def homogeneous(self, column: int) -> Affine:
        """With the constants as the coefficients of this new column."""
        rows = np.flatnonzero(self.offset)
        own = Affine(rows, np.full(len(rows), column), self.offset[rows], -self.offset)
        return Affine.total([self, own])

    def fixed(self, is_fixed: Any, x: Any) -> Affine:
        """With these columns at their values in x."""
        free = ~is_fixed[self.columns]
        rows = np.append(self.rows[~free], np.arange(len(self)))
        terms = np.append(self.values[~free] * x[self.columns[~free]], self.offset)
        offset = sums(rows, terms, len(self))[0]
        return Affine(self.rows[free], self.columns[free], self.values[free], offset)

    def moved(self, centre: Any) -> Affine:
        """As a map of x − centre.

        A constant that loses digits is added exactly, and is 0 if no more than its last bits stay.
        """
        terms = self.values * centre[self.columns]
        offset = np.bincount(self.rows, terms, len(self)) + self.offset
        sizes = self.sizes(centre)
        has_lost_digits = np.abs(offset) < LOSES_DIGITS * sizes
        exact = {i: Fraction(self.offset[i]) for i in np.flatnonzero(has_lost_digits).tolist()}
        for k in np.flatnonzero(has_lost_digits[self.rows] & (terms != 0)):
            exact[self.rows[k]] += Fraction(self.values[k]) * Fraction(centre[self.columns[k]])
        offset[list(exact)] = list(exact.values())
        offset[np.abs(offset) <= np.spacing(sizes)] = 0.0
        return Affine(self.rows, self.columns, self.values, offset)

    def transposed_at(self, weights: Any, width: int) -> Any:
        """Aᵀ·weights."""
        return np.bincount(self.columns, self.values * weights[self.rows], width)

    def linear(self) -> Affine:
        return Affine(self.rows, self.columns, self.values, np.zeros(len(self)))

    def in_units(self, units: Any) -> Affine:
        """As a map of x / units."""
        return Affine(self.rows, self.columns, self.values * units[self.columns], self.offset)

    def largest(self) -> Any:
        """The magnitude of each row's largest entry or constant."""
        largest = np.abs(self.offset)
        np.maximum.at(largest, self.rows, np.abs(self.values))
        return largest
