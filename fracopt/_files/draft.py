"""A model as a parser gathers it, and the problem that it states."""

from __future__ import annotations

import math
from array import array
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from fracopt._errors import did_you_mean
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import Rows

Terms: TypeAlias = dict[int, float]
CONSTANT = -1
"""The key of the constant among the terms, whose other keys are columns."""

DEFAULT_BOUNDS = (0.0, math.inf)

_LIKELY = ("denom", "cost", "risk", "time", "budget", "total", "weight", "input", "capital")
_LISTED = 6


class Fault(Exception):
    """What is wrong in a file, and on which line."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason)
        self.line = line


class Unsupported(Fault):
    def __init__(self, what: str, line: int) -> None:
        super().__init__(f"{what} are not supported", line)


class Draft:
    """`free_rows` are an MPS file's N rows after the first.

    `constants` are those on rows' left-hand sides; `sides` bound the rest of each row.
    """

    def __init__(self) -> None:
        self.sense = "min"
        self.numerator: Terms = {}
        self.denominator: Terms | None = None
        self.columns: dict[str, int] = {}
        self.bounds: list[list[float]] = []
        self.integers: set[int] = set()
        self.rows: dict[str, int] = {}
        self.sides: list[list[float]] = []
        self.free_rows: list[str] = []
        self.constants: dict[str, float] = {}
        self._rows, self._columns, self._values = array("q"), array("q"), array("d")

    def column(self, name: str) -> int:
        if name not in self.columns:
            self.columns[name] = len(self.bounds)
            self.bounds.append([*DEFAULT_BOUNDS])
        return self.columns[name]

    def add_row(self, name: str, lower: float, upper: float) -> int:
        self.rows[name] = len(self.sides)
        self.sides.append([lower, upper])
        return self.rows[name]

    def add_entry(self, row: int, column: int, value: float) -> None:
        self._rows.append(row)
        self._columns.append(column)
        self._values.append(value)

    def columns_in_rows(self) -> set[int]:
        return set(self._columns)

    def problem(self, denominator: str | None) -> Problem:
        if not self.columns:
            raise Fault("the model has no variables")
        shape = len(self.rows), len(self.columns)
        A = sp.csr_array((self._values, (self._rows, self._columns)), shape=shape)
        terms, name = self._denominator(A, denominator)
        kept = {row: i for row, i in self.rows.items() if row != name or row not in self.free_rows}
        sides = [self.sides[i] for i in kept.values()]
        return Problem(
            self._dense(self.numerator),
            self._dense(terms),
            alpha=self.numerator.get(CONSTANT, 0.0),
            beta=terms.get(CONSTANT, 0.0),
            constraints=Rows(A[list(kept.values())], [s[0] for s in sides], [s[1] for s in sides]),
            bounds=np.array(self.bounds),
            integrality=[j in self.integers for j in range(shape[1])],
            sense=self.sense,
            names=self.columns,
            row_names=kept,
        )

    def _dense(self, terms: Terms) -> Floats:
        values = np.zeros(len(self.columns) + 1)
        values[list(terms)] = list(terms.values())
        return values[:-1]

    def _denominator(self, A: Any, name: str | None) -> tuple[Terms, str | None]:
        if self.denominator is not None:
            if name is not None:
                raise Fault("the objective is a quotient already, so it takes no denominator")
            return self.denominator, None
        if name is None:
            if len(self.free_rows) != 1:
                raise Fault(self._how_to_state_one(A))
            [name] = self.free_rows
        elif name in self.rows and name in self.columns and name not in self.free_rows:
            raise Fault(f"the denominator {name!r} is both a row and a variable; rename one")
        if name in self.rows:
            row = A[[self.rows[name]]]
            terms = dict(zip(row.indices.tolist(), row.data.tolist(), strict=True))
            return terms | {CONSTANT: self.constants.get(name, 0.0)}, name
        if name in self.columns:
            return {self.columns[name]: 1.0}, None
        hint = did_you_mean(name, [*self.rows, *self.columns])
        raise Fault(f"the denominator {name!r} is no row or variable.{hint}")

    def _how_to_state_one(self, A: Any) -> str:
        option = 'with --denominator NAME, or denominator="NAME" in Python'
        if self.free_rows:
            listed = ", ".join(self.free_rows[:_LISTED])
            count = len(self.free_rows) + 1
            return f"it has {count} N rows. Say which is the denominator {option}: {listed}"

        def unlikeliness(name: str) -> tuple[bool, bool, int]:
            row = A.data[A.indptr[self.rows[name]] : A.indptr[self.rows[name] + 1]]
            return not any(word in name.lower() for word in _LIKELY), (row < 0).any(), -len(row)

        likely = ", ".join(sorted(self.rows, key=unlikeliness)[:_LISTED]) or "none"
        return (
            "no denominator is stated. Write the objective as (N) / (D) in an LP file, add a "
            f"second N row to an MPS file, or name a row or variable {option}. "
            f"Likely rows: {likely}"
        )
