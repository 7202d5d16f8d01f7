"""Pyomo expressions in normal form, each distinct subexpression read once."""

from __future__ import annotations

import math
import numbers
from typing import Any, TypeAlias

import attrs
import pyomo.environ as pyo
from pyomo.common.numeric_types import native_types
from pyomo.core import expr

from fracopt import ModelBuilder, NormalForm, ProblemError, UnsupportedError
from fracopt_pyomo._products import product


@attrs.frozen
class _Refusal:
    """Travels up in place of a form, as a factor of zero may yet remove the term."""

    term: Any
    fault: str


_OPAQUE = expr.ExternalFunctionExpression, expr.GetItemExpression  # their arguments are no numbers
_LOGARITHMS = {"log": 1.0, "log10": math.log(10)}
_TO_CVXPY = "State a convex term or ratio, such as a variance or a Sharpe ratio, in CVXPY"
_NOT_LINEAR = f"is neither linear nor a ratio of linear expressions. {_TO_CVXPY}"
_Reading: TypeAlias = NormalForm | _Refusal


class Forms:
    def __init__(self, builder: ModelBuilder) -> None:
        self._builder = builder
        self._by_identity: dict[int, tuple[Any, _Reading]] = {}  # a held node keeps its id
        self._by_structure: dict[Any, _Reading] = {}

    def of(self, expression: Any) -> NormalForm:
        waiting = [expression]  # no recursion, as a loop can build a deep expression
        while waiting:
            node = waiting.pop()
            if id(node) in self._by_identity:
                continue
            args = _arguments(node)
            if unread := [arg for arg in args if id(arg) not in self._by_identity]:
                waiting += node, *reversed(unread)
            else:
                self._by_identity[id(node)] = node, self._read(node, args)
        form = self._by_identity[id(expression)][1]
        if isinstance(form, _Refusal):
            raise UnsupportedError(f"The term {form.term} {form.fault}.")
        return form

    def value(self, constant: Any) -> float:
        """Of an expression in which no variable is free."""
        known = product(constant)
        return self.of(constant).constant if known is None else known[0]

    def sides(self, lower: Any, upper: Any) -> tuple[float, float]:
        return (
            -math.inf if lower is None else self.value(lower),
            math.inf if upper is None else self.value(upper),
        )

    def _read(self, node: Any, args: Any) -> _Reading:
        if isinstance(node, expr.LinearExpression):
            return self._linear(node)
        if not args:
            return self._leaf(node)
        parts = [self._by_identity[id(arg)][1] for arg in args]
        if node.is_named_expression_type():
            return parts[0]
        # `x / (1 + total)` makes a new denominator for each x, and reading each would be quadratic.
        function = node.getname() if isinstance(node, expr.UnaryFunctionExpression) else None
        structure = type(node), function, getattr(node, "strict", None), *map(id, parts)
        if structure not in self._by_structure:
            try:
                self._by_structure[structure] = _combined(node, parts)
            except UnsupportedError as fault:
                return _Refusal(node, str(fault))
            except (ArithmeticError, TypeError, ValueError) as fault:
                return _Refusal(node, f"has no value: {fault}")
        return self._by_structure[structure]

    def _linear(self, node: Any) -> NormalForm:
        """Such sums have too many terms to get a form each. Only those that may cancel do:
        constants, and a variable's later terms."""
        terms: dict[int, float] = {}
        errors: dict[int, float] = {}
        others: list[NormalForm] = []
        for arg in node.args:
            if type(arg) in native_types:
                continue
            factor, rest = arg.args if type(arg) is expr.MonomialTermExpression else (1.0, arg)
            is_free = rest.is_variable_type() and not rest.fixed
            column = self._builder.column(rest) if is_free else None
            known = product(factor)
            if column is None or column in terms or known is None:
                if (weight := self.of(factor)).constant:
                    others.append(self.of(rest) * weight)
                continue
            terms[column], doubt = known
            if doubt:
                errors[column] = doubt * abs(terms[column])
        first = NormalForm({j: c for j, c in terms.items() if c}, errors=errors)
        others += _plain_numbers(node)
        if any(form.terms for form in others):
            return NormalForm.sum((1.0, form) for form in (first, *others))
        constant = NormalForm.sum((1.0, form) for form in others)
        return attrs.evolve(constant, terms=first.terms, errors={**errors, **constant.errors})

    def _leaf(self, node: Any) -> _Reading:
        if isinstance(node, numbers.Real):
            value = node
        elif node.is_variable_type() and not node.fixed:
            return NormalForm({self._builder.column(node): 1.0})
        elif isinstance(node, _OPAQUE) and not node.is_fixed():
            return _Refusal(node, _NOT_LINEAR)
        elif node.is_named_expression_type() or (value := pyo.value(node, exception=False)) is None:
            raise ProblemError(f"{node.name} is a constant of the model, but has no value.")
        if isinstance(value, str | complex):
            raise ProblemError(f"{node.name} must be a real number, not {value!r}.")
        return self._by_structure.setdefault(float(value), NormalForm(constant=float(value)))


def _arguments(node: Any) -> Any:
    """Empty for a leaf, a linear sum, and a named expression that was never set."""
    is_read_whole = isinstance(node, (numbers.Real, expr.LinearExpression, *_OPAQUE))
    if is_read_whole or not node.is_expression_type():
        return ()
    return () if node.is_named_expression_type() and node.expr is None else node.args


def _is_a_logarithm(node: Any) -> bool:
    return isinstance(node, expr.UnaryFunctionExpression) and node.getname() in _LOGARITHMS


def _combined(node: Any, parts: list[_Reading]) -> _Reading:
    forms = [part for part in parts if isinstance(part, NormalForm)]
    constants = [form.constant for form in forms if form.is_constant]
    if isinstance(node, expr.Expr_ifExpression) and getattr(parts[0], "is_constant", False):
        return parts[1] if constants[0] else parts[2]
    if isinstance(node, expr.ProductExpression) and 0 in constants:
        return NormalForm.sum((0.0, form) for form in forms)  # 0, where they have a value
    if len(forms) < len(parts) and _is_a_logarithm(node):
        raise UnsupportedError(
            "takes the logarithm of something other than a ratio of linear expressions. "
            "Write an exponent or a root as a factor in front of the logarithm"
        )
    if len(forms) < len(parts):
        return next(part for part in parts if isinstance(part, _Refusal))
    match node:
        case expr.SumExpression():
            own = [
                f for f, arg in zip(forms, node.args, strict=True) if type(arg) not in native_types
            ]
            return NormalForm.sum((1.0, form) for form in own + _plain_numbers(node))
        case expr.ProductExpression():
            return _product(*forms)
        case expr.DivisionExpression():
            return forms[0] / forms[1]
        case expr.NegationExpression():
            return -forms[0]
        case _ if len(constants) == len(forms):
            return NormalForm(constant=float(node._apply_operation(constants)))
        case _ if _is_a_logarithm(node):
            return forms[0].log() / _LOGARITHMS[node.getname()]
        case expr.AbsExpression():
            return abs(forms[0])
        case expr.numeric_expr.MaxExpression():
            return NormalForm.greatest(forms)
        case expr.numeric_expr.MinExpression():
            return NormalForm.least(forms)
        case expr.PowExpression() if forms[1].is_constant and constants[0] in (-1, 0, 1):
            one = NormalForm(constant=1.0)
            return one / forms[0] if constants[0] < 0 else forms[0] if constants[0] else one
    raise UnsupportedError(_NOT_LINEAR)


def _plain_numbers(node: Any) -> list[NormalForm]:
    """Those of a sum. `quicksum` adds up the numbers that follow one another."""
    return [NormalForm.of_total(float(arg)) for arg in node.args if type(arg) in native_types]


def _product(first: NormalForm, second: NormalForm) -> NormalForm:
    """A product of variables may stand for a ratio, or be part of a square, as in a variance."""
    try:
        return first * second
    except UnsupportedError as fault:
        if not first.is_affine or not second.is_affine:
            raise
        is_square = not first.terms.keys().isdisjoint(second.terms)
        raise UnsupportedError(_NOT_LINEAR if is_square else f"{fault}. {_TO_CVXPY}") from None
