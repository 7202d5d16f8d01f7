"""Refuses what Pyomo would fail on, or misread, while it evaluates an expression."""

from __future__ import annotations

import numbers
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import NumericValue

from fracopt import ProblemError


def _leaves(*expressions: Any) -> Iterator[Any]:
    """The variables, the parameters, and the named expressions that are empty."""
    waiting = list(expressions)
    while waiting:
        node = waiting.pop()
        if not hasattr(node, "is_expression_type"):
            continue
        if node.is_expression_type() and not any(arg is None for arg in node.args):
            waiting += node.args
        else:
            yield node


def require_values(*expressions: Any) -> None:
    for leaf in _leaves(*expressions):
        if leaf.is_expression_type() or (
            leaf.is_fixed() and pyo.value(leaf, exception=False) is None
        ):
            raise ProblemError(f"{leaf.name} is a constant of the model, but has no value.")


def require_expression(name: str, value: Any, model: Any, in_rows: list[Any]) -> None:
    """A variable from outside the model is taken only if the model's rows use it too."""
    if not isinstance(value, NumericValue | numbers.Real):
        raise ProblemError(f"The {name} must be one Pyomo expression, not {type(value).__name__}.")
    used = set(map(id, in_rows))
    for leaf in _leaves(value):
        if leaf.is_variable_type() and leaf.model() is not model.model() and id(leaf) not in used:
            raise ProblemError(f"The {name} has a variable of another model: {leaf.name}.")
