"""Reads the sums that make up most rows, at about the speed at which Pyomo builds them.

A sum is plain if it is linear and no variable comes twice, so that no coefficients can cancel.
Its constants can, and are added up as normal forms.
"""

from __future__ import annotations

from typing import Any

from pyomo.common.numeric_types import native_numeric_types, native_types
from pyomo.core.expr import (
    DivisionExpression,
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
)

from fracopt import ModelBuilder, NormalForm
from fracopt_pyomo._forms import Forms

_DEEPEST = 5  # brackets within brackets; `Forms` reads any depth, and shared parts only once


def is_constant(node: Any) -> bool:
    """Whether it has no variables, not even fixed ones."""
    return type(node) in native_types or not node.is_potentially_variable()


class PlainSums:
    """After `read`, `terms` has a coefficient by column, and `constants` weights and forms."""

    def __init__(self, builder: ModelBuilder, forms: Forms) -> None:
        self._builder, self._forms = builder, forms
        self._columns: dict[int, int] = {}  # of the variables that are not fixed, by identity
        self.terms: dict[int, float] = {}
        self.constants: list[tuple[float, NormalForm]] = []

    def read(self, left: Any, right: Any = None) -> bool:
        """Whether left − right is plain."""
        self.terms, self.constants = {}, []
        return self._add(left, 1.0, 0) and (right is None or self._add(right, -1.0, 0))

    def _add(self, node: Any, weight: float, depth: int) -> bool:
        terms, columns = self.terms, self._columns
        is_sum = type(node) is LinearExpression or type(node) is SumExpression
        for term in node.args if is_sum else (node,):
            factor, variable = term.args if type(term) is MonomialTermExpression else (1.0, term)
            column = columns.get(id(variable))
            if column is None:
                if type(variable) in native_types or not variable.is_variable_type():
                    if self._add_other(term, weight, depth):
                        continue
                    return False
                if variable.fixed:
                    if self._forms.value(factor):  # or else the variable needs no value
                        self.constants.append((weight, self._forms.of(term)))
                    continue
                column = columns[id(variable)] = self._builder.column(variable)
            if column in terms:
                return False
            if type(factor) is not float and type(factor) is not int:
                factor = self._forms.value(factor)
            terms[column] = weight * factor
        return True

    def _add_other(self, term: Any, weight: float, depth: int) -> bool:
        """Add a constant, or a sum in brackets."""
        kind = type(term)
        if kind in native_types:
            if kind in native_numeric_types:
                self.constants.append((weight, NormalForm.of_total(float(term))))
            return kind in native_numeric_types
        if not term.is_potentially_variable():
            self.constants.append((weight, self._forms.of(term)))
            return True
        if depth == _DEEPEST:
            return False
        if kind is LinearExpression or kind is SumExpression:
            return self._add(term, weight, depth + 1)
        if kind is NegationExpression:
            return self._add(term.args[0], -weight, depth + 1)
        if kind is ProductExpression or kind is DivisionExpression:
            return self._add_multiple(term, weight, depth)
        if term.is_named_expression_type() and term.expr is not None:
            return not is_constant(term.expr) and self._add(term.expr, weight, depth + 1)
        return False

    def _add_multiple(self, term: Any, weight: float, depth: int) -> bool:
        inside, number = term.args
        if type(term) is ProductExpression and is_constant(inside):
            inside, number = number, inside
        if not is_constant(number) or not (factor := self._forms.value(number)):
            return False
        if type(term) is DivisionExpression:
            factor = 1 / factor
        known = len(self.constants)
        # A constant in the brackets could cancel with another, within the factor's own error.
        return self._add(inside, weight * factor, depth + 1) and len(self.constants) == known
