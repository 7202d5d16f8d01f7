"""A model as a parser gathers it, and the problem that it states."""

from __future__ import annotations

import heapq
import math
from array import array
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from fracopt._files.faults import Fault, closest, too_large
from fracopt._problems.arrays import Flags, Floats, Matrix
from fracopt._problems.linear import Problem
from fracopt._problems.names import distinct
from fracopt._problems.region import Rows
from fracopt._sets.linear.numerics.residues import sum_as_meant

Terms: TypeAlias = dict[int, float]
Sides: TypeAlias = "tuple[array[float], array[float]]"
CONSTANT = -1
"""The key of the constant among the terms, whose other keys are columns."""

LOWER, UPPER = 0, 1
UNSET = math.nan
DEFAULT_BOUNDS = (0.0, math.inf)

_LIKELY = ("denom", "cost", "risk", "time", "budget", "total", "weight", "input", "capital")
_LISTED = 6


class Draft:
    """Numbers are kept in typed arrays, which take a quarter of the memory of lists.

    `bounds` and `sides` are each a lower and an upper array. A bound is UNSET until it is stated.
    `constants` are those on rows' left-hand sides, and `sides` bound the rest of each row.
    `origins` says where each column was first met, in the parser's own measure.
    `free_rows` are an MPS file's N rows after the first.
    """

    def __init__(self, most_names: float) -> None:
        self._most_names = most_names
        self.sense = "min"
        self.numerator: Terms = {}
        self.denominator: Terms | None = None
        self.columns: dict[str, int] = {}
        self.origins = array("q")
        self.bounds = array("d"), array("d")
        self.integers: set[int] = set()
        self.rows: list[str] = []
        self.sides = array("d"), array("d")
        self.free_rows: list[int] = []
        self.constants: dict[int, float] = {}
        self.entry_rows, self.entry_columns, self.entry_values = array("i"), array("i"), array("d")

    def add_column(self, name: str, origin: int) -> int:
        column = self.columns[name] = len(self.columns)
        self.origins.append(origin)
        self.bounds[LOWER].append(UNSET)
        self.bounds[UPPER].append(UNSET)
        self._check_size()
        return column

    def add_columns(self, names: Sequence[str], origins: Any) -> None:
        first = len(self.columns)
        self.columns.update(zip(names, range(first, first + len(names)), strict=True))
        _extend(self.origins, origins)
        for bounds in self.bounds:
            _extend(bounds, np.full(len(names), UNSET))
        self._check_size()

    def add_row(self, name: str, lower: float, upper: float) -> int:
        self.rows.append(name)
        self.sides[LOWER].append(lower)
        self.sides[UPPER].append(upper)
        self._check_size()
        return len(self.rows) - 1

    def add_rows(self, names: Sequence[str], lower: Floats, upper: Floats) -> None:
        self.rows += names
        _extend(self.sides[LOWER], lower)
        _extend(self.sides[UPPER], upper)
        self._check_size()

    def add_entries(self, rows: Any, columns: Any, values: Any) -> None:
        _extend(self.entry_rows, rows)
        _extend(self.entry_columns, columns)
        _extend(self.entry_values, values)

    def _check_size(self) -> None:
        if len(self.columns) + len(self.rows) > self._most_names:
            raise too_large(self._most_names, "variables and rows")

    def is_unset(self, side: int) -> Flags:
        return np.isnan(self.bounds[side])

    def problem(self, denominator: str | None) -> Problem:
        if not self.columns:
            raise Fault("the model has no variables")
        shape = len(self.rows), len(self.columns)
        A = self._matrix(shape)
        terms, row = self._denominator(A, denominator)
        lower, upper, names = np.array(self.sides[LOWER]), np.array(self.sides[UPPER]), self.rows
        if row is not None and row in self.free_rows:
            kept = np.arange(len(names)) != row
            A = A[kept]
            lower = lower[kept]
            upper = upper[kept]
            names = names[:row] + names[row + 1 :]
        bounds, integrality = np.transpose(self.bounds), np.zeros(shape[1], dtype=bool)
        integrality[list(self.integers)] = True
        return Problem(
            self._dense(self.numerator),
            self._dense(terms),
            alpha=self.numerator.get(CONSTANT, 0.0),
            beta=terms.get(CONSTANT, 0.0),
            constraints=Rows(A, lower, upper),
            bounds=np.where(np.isnan(bounds), DEFAULT_BOUNDS, bounds),
            integrality=integrality,
            sense=self.sense,
            names=self.columns,
            row_names=distinct(names),
        )

    def _matrix(self, shape: tuple[int, int]) -> Matrix:
        A = sp.csr_array((self.entry_values, (self.entry_rows, self.entry_columns)), shape=shape)
        if A.nnz == len(self.entry_values):
            return A
        # Some row names a variable twice, and such terms may cancel.
        rows, columns, values = map(
            np.array, (self.entry_rows, self.entry_columns, self.entry_values)
        )
        order = np.lexsort((columns, rows))
        rows, columns, values = rows[order], columns[order], values[order]
        for k in np.flatnonzero((rows[1:] == rows[:-1]) & (columns[1:] == columns[:-1])):
            values[k], values[k + 1] = 0.0, sum_as_meant(float(values[k]), float(values[k + 1]))
        return sp.csr_array((values, (rows, columns)), shape=shape)

    def _dense(self, terms: Terms) -> Floats:
        values = np.zeros(len(self.columns) + 1)
        values[list(terms)] = list(terms.values())
        return values[:-1]

    def _denominator(self, A: Matrix, name: str | None) -> tuple[Terms, int | None]:
        """Its terms, and its row if it is one."""
        if self.denominator is not None:
            if name is not None:
                raise Fault("the objective is a quotient already, so it takes no denominator")
            return self.denominator, None
        if name is None:
            if len(self.free_rows) != 1:
                raise Fault(self._how_to_state_one(A))
            [row] = self.free_rows
        elif name in self.rows:
            row = self.rows.index(name)
            if (count := self.rows.count(name)) > 1:
                raise Fault(f"the denominator {name!r} is the name of {count} rows; rename one")
            if name in self.columns and row not in self.free_rows:
                raise Fault(f"the denominator {name!r} is both a row and a variable; rename one")
        elif name in self.columns:
            return {self.columns[name]: 1.0}, None
        else:
            hint = closest(name, [*self.rows, *self.columns])
            raise Fault(f"the denominator {name!r} is no row or variable.{hint}")
        entries = A[[row]]
        terms = dict(zip(entries.indices.tolist(), entries.data.tolist(), strict=True))
        if (slack := self._slack_of_range(A, row)) is not None:
            del terms[slack]
        return terms | {CONSTANT: self.constants.get(row, 0.0)}, row

    def _slack_of_range(self, A: Matrix, row: int) -> int | None:
        """Gurobi and CPLEX write a ranged row `cost` as an equation with a slack `Rgcost`."""
        column = self.columns.get(f"Rg{self.rows[row]}")
        if column is None or self.sides[LOWER][row] != self.sides[UPPER][row]:
            return None
        is_a_slack = abs(A[row, column]) == 1 and np.count_nonzero(A.indices == column) == 1
        return column if is_a_slack and not self.numerator.get(column) else None

    def _how_to_state_one(self, A: Matrix) -> str:
        option = 'with --denominator NAME, or denominator="NAME" in Python'
        if self.free_rows:
            listed = ", ".join(self.rows[row] for row in self.free_rows[:_LISTED])
            count = len(self.free_rows) + 1
            return f"it has {count} N rows. Say which is the denominator {option}: {listed}"
        negatives, sizes = (A < 0).sum(axis=1).tolist(), np.diff(A.indptr).tolist()

        def unlikeliness(row: int) -> tuple[bool, bool, int]:
            name = self.rows[row].lower()
            return not any(word in name for word in _LIKELY), negatives[row] > 0, -sizes[row]

        likely = heapq.nsmallest(_LISTED, range(len(self.rows)), key=unlikeliness)
        return (
            "no denominator is stated. Write the objective as (N) / (D) in an LP file, add a "
            f"second N row to an MPS file, or name a row or variable {option}. "
            f"Likely rows: {', '.join(self.rows[row] for row in likely) or 'none'}"
        )


def _extend(target: array[Any], values: Any) -> None:
    target.frombytes(np.asarray(values, dtype=target.typecode).tobytes())
