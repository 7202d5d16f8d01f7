"""Reads a Pyomo model's active objective and constraints."""

from __future__ import annotations

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import DivisionExpression
from pyomo.repn import generate_standard_repn

import fracopt
from fracopt import UnsupportedError
from fracopt_pyomo._checks import require_expression, require_values

_HARMLESS = (
    pyo.Block,
    pyo.Constraint,
    pyo.Expression,
    pyo.Objective,
    pyo.Param,
    pyo.RangeSet,
    pyo.Set,
    pyo.SetOf,
    pyo.Suffix,
    pyo.Var,
    pyo.BuildAction,
    pyo.BuildCheck,
)


def _affine(expression: Any) -> tuple[Any, float]:
    form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise UnsupportedError(f"The term {form.nonlinear_expr} is not linear.")
    return list(zip(form.linear_vars, form.linear_coefs, strict=True)), form.constant


def _quotient(expression: Any) -> tuple[Any, Any]:
    """N and D, with None for D where the expression divides by no variable."""
    if pyo.is_fixed(expression) or expression.polynomial_degree() is not None:
        return expression, None
    if expression.is_named_expression_type():
        return _quotient(expression.expr)
    kind, parts = expression.getname(), [_quotient(part) for part in expression.args]
    bottoms = [bottom for _, bottom in parts if bottom is not None]
    if isinstance(expression, DivisionExpression) and not bottoms:
        return expression.args[0], expression.args[1]
    is_constant = [bottom is None and pyo.is_fixed(top) for top, bottom in parts]
    if bottoms and kind == "sum" and all(_is_zero(bottoms[0] - other) for other in bottoms):
        for (top, bottom), constant in zip(parts, is_constant, strict=True):
            if bottom is None and not constant:
                raise UnsupportedError(f"The term {top} is added to a ratio.")
        return sum(top if b is not None else top * bottoms[0] for top, b in parts), bottoms[0]
    if bottoms and (
        kind == "neg" or (kind == "prod" and any(is_constant)) or (kind == "div" and is_constant[1])
    ):
        return expression.create_node_with_local_data(tuple(top for top, _ in parts)), bottoms[0]
    raise UnsupportedError(f"The term {expression} is not one ratio of linear expressions.")


def _is_zero(expression: Any) -> bool:
    terms, constant = _affine(expression)
    return not constant and not any(coefficient for _, coefficient in terms)


def _describe(variable: Any) -> tuple[Any, Any, bool]:
    if not variable.is_integer() and not variable.is_continuous():
        raise UnsupportedError(f"The domain of {variable.name} is not an interval.")
    require_values(variable.lower, variable.upper)
    return variable.lb, variable.ub, variable.is_integer()


def translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation:
    if not model.is_constructed():
        raise fracopt.ProblemError("The model is abstract; pass model.create_instance().")
    for component in model.component_objects(active=True):
        if component.ctype not in _HARMLESS:
            raise UnsupportedError(
                f"The {component.ctype.__name__} {component.name} is not supported."
            )
    goals = list(model.component_data_objects(pyo.Objective, active=True))
    if len(goals) > 1 or (numerator is None and not goals):
        raise fracopt.ProblemError(f"The model has {len(goals)} active objectives; it needs one.")
    builder = fracopt.ModelBuilder(_describe)
    for row in model.component_data_objects(pyo.Constraint, active=True):
        require_values(row.expr)
        low, body, high = row.to_bounded_expression(evaluate_bounds=True)
        low, high = -math.inf if low is None else low, math.inf if high is None else high
        top, bottom = _quotient(body)
        if bottom is None:
            builder.add_row(_affine(top), low, high)
        else:
            builder.add_ratio_constraint(_affine(top), _affine(bottom), low, high)
    for name, given in (("numerator", numerator), ("denominator", denominator)):
        if given is not None:
            require_expression(name, given, model, builder.variables)
    numerator = goals[0] if numerator is None else numerator
    require_values(numerator, denominator)
    if denominator is None:
        numerator, denominator = _quotient(numerator)
    sense = sense or ("max" if goals and goals[0].sense == pyo.maximize else "min")
    problem = builder.problem(
        _affine(numerator), _affine(1 if denominator is None else denominator), sense
    )

    def write_back(result: fracopt.Result) -> None:
        for j, variable in enumerate(builder.variables):
            variable.set_value(
                None if result.x is None else float(result.x[j]), skip_validation=True
            )

    return fracopt.Translation(problem, write_back)
