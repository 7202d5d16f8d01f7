"""Reads a model's active constraints, the linear ones into one matrix."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
import scipy.sparse as sp
from pyomo.core.expr import EqualityExpression, InequalityExpression, RangedExpression

from fracopt import ModelBuilder, NormalForm, UnsupportedError
from fracopt_pyomo._forms import Forms
from fracopt_pyomo._names import Names
from fracopt_pyomo._plain_sums import PlainSums, is_constant


class _Read(NamedTuple):
    """A constraint in normal form, with Pyomo's own expression for the errors to quote."""

    row: Any
    form: NormalForm
    sides: tuple[float, float]
    body: Any


class Constraints:
    """They are read when it is made, and added later, once all the variables are known."""

    def __init__(self, model: Any, builder: ModelBuilder, forms: Forms, names: Names) -> None:
        self._builder, self._forms, self._names = builder, forms, names
        self._plain = PlainSums(builder, forms)
        self._linear = _Matrix()
        self._others: list[_Read] = []
        self._all = list(model.component_data_objects(pyo.Constraint, active=True))
        for row in self._all:
            self._read(row)

    def add_to_builder(self) -> list[Any]:
        """The constraints in the order they were added, which has the linear ones first."""
        if not all(other.form.as_ratio() for other in self._others):
            # Variables may be substituted, and then each coefficient's rounding error matters.
            return self._add_one_by_one([self._in_normal_form(row) for row in self._all])
        linear = self._linear
        if linear.rows:
            A, names = linear.array(len(self._builder.variables)), map(self._names.of, linear.rows)
            self._builder.add_rows(A, np.array(linear.lower), np.array(linear.upper), list(names))
        return linear.rows + self._add_one_by_one(self._others)

    def _read(self, row: Any) -> None:
        # By this, a template gets its own expression. A row compiled into a matrix has none.
        relation: Any = getattr(row, "expr", None)
        kind, plain = type(relation), self._plain
        has_two_parts = kind is InequalityExpression or kind is EqualityExpression
        if not has_two_parts and isinstance(relation, RangedExpression):
            self._require_constant_sides(row)
        left, right = relation.args if has_two_parts else (0, 0)
        if is_constant(right) or is_constant(left):
            lower, body, upper = row.to_bounded_expression()
            is_plain = not is_constant(body) and plain.read(body)
            lower, upper = self._forms.sides(lower, upper)
        else:  # Pyomo would build left − right, which takes longer than reading both
            is_plain = plain.read(left, right)
            lower, upper = 0.0 if kind is EqualityExpression else -math.inf, 0.0
        if is_plain:
            self._linear.add(row, plain.terms, plain.constants, lower, upper)
            return
        read = self._in_normal_form(row)
        form = read.form
        if form.is_affine and not form.domain:
            constant = NormalForm(constant=form.constant, errors=form.errors)
            self._linear.add(row, form.terms, [(1.0, constant)], lower, upper)
        else:
            self._others.append(read)

    def _require_constant_sides(self, row: Any) -> None:
        for side in row.expr.args[::2]:
            if not is_constant(side) and not self._forms.of(side).is_constant:
                raise UnsupportedError(
                    f"The constraint {row.name} has two sides, and {side} is no constant. "
                    "State it as two constraints."
                )

    def _in_normal_form(self, row: Any) -> _Read:
        lower, body, upper = row.to_bounded_expression()
        return _Read(row, self._forms.of(body), self._forms.sides(lower, upper), body)

    def _add_one_by_one(self, rows: list[_Read]) -> list[Any]:
        rows = sorted(rows, key=lambda read: not read.form.is_affine)
        for row, form, sides, body in rows:
            self._builder.add_row(form, *sides, self._names.of(row), source=body)
        return [read.row for read in rows]


class _Matrix:
    """Linear rows in flat lists, as an object for each would keep the garbage collector busy."""

    def __init__(self) -> None:
        self.rows: list[Any] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self._starts, self._columns, self._values = [0], list[int](), list[float]()

    def add(
        self,
        row: Any,
        terms: Any,
        constants: list[tuple[float, NormalForm]],
        lower: float,
        upper: float,
    ) -> None:
        if constants:
            lower, upper = _less(lower, constants), _less(upper, constants)
        self.rows.append(row)
        self.lower.append(lower)
        self.upper.append(upper)
        self._columns += terms
        self._values += terms.values()
        self._starts.append(len(self._columns))

    def array(self, width: int) -> Any:
        parts = np.array(self._values, float), np.array(self._columns, int), np.array(self._starts)
        A = sp.csr_array(parts, shape=(len(self.rows), width))
        A.eliminate_zeros()
        return A


def _less(side: float, constants: list[tuple[float, NormalForm]]) -> float:
    """The side with the row's weighted constants moved over, and nothing left of what cancels."""
    if not math.isfinite(side):
        return side
    weight, first = constants[0]
    if len(constants) == 1 and not (side and first.constant):
        return side - weight * first.constant
    return (side - NormalForm.sum(constants)).constant
