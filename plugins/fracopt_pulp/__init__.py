"""PuLP models, of version 3 or 4. In 4, variables are short-lived handles on a model's columns."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Callable, Hashable
from typing import Any

import fracopt

_SIDES = {-1: (-math.inf, 0), 0: (0, 0), 1: (0, math.inf)}
_STATUSES = {"optimal": 1, "infeasible": -1, "unbounded": -2, "not_attained": -3, "limit": 0}


def _handle_key(variable: Any) -> tuple[int, int]:
    return variable._var.model_identity(), variable.id  # PuLP has no public way to tell the owner


def _without_column_wise_wrapping(pulp: Any, value: Any) -> Any:
    """PuLP 3 keeps a column-wise objective as a constraint with no sense."""
    row = value.constraint if isinstance(value, pulp.LpConstraintVar) else value
    if isinstance(row, pulp.LpConstraint) and row.sense is None:
        return pulp.LpAffineExpression(list(row.items()), row.constant)
    return value


def _report(pulp: Any, model: Any, rows: list[Any], duals: Any, result: fracopt.Result) -> None:
    """Replace all that an earlier solve left in a model of PuLP 3."""
    status = _STATUSES[result.status]
    if result.status in ("limit", "not_attained"):  # by default PuLP would call these infeasible
        has_point = result.x is not None
        found = pulp.LpSolutionIntegerFeasible if has_point else pulp.LpSolutionNoSolutionFound
        model.assignStatus(status, found)
    else:
        model.assignStatus(status)
    for row, dual in zip(rows, duals.tolist(), strict=True):
        row.pi = None if math.isnan(dual) else dual
        row.slack = None if result.x is None else -row.value()
    for variable in model.variables():
        variable.dj = None


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    pulp = sys.modules.get("pulp")
    if pulp is None or not isinstance(model, pulp.LpProblem):
        return None
    has_handles = hasattr(model, "has_sos") and not hasattr(model, "sos1")
    if model.has_sos() if has_handles else model.sos1 or model.sos2:
        raise fracopt.UnsupportedError(f"SOS sets are not supported, and {model.name} has some.")
    variables = model.variables()
    key: Callable[[Any], Hashable] = _handle_key if has_handles else id
    own, names = {key(v): v for v in variables}, {v.name for v in variables}

    def terms(expression: Any) -> list[tuple[Any, float]]:
        return [(own.get(key(v), v), coefficient) for v, coefficient in expression.items()]

    def affine(name: str, value: Any) -> tuple[Any, float]:
        if not has_handles:
            value = _without_column_wise_wrapping(pulp, value)
        kinds = pulp.LpAffineExpression | pulp.LpVariable | numbers.Real
        if not isinstance(value, kinds) or getattr(value, "sense", None) is not None:
            raise fracopt.ProblemError(f"The {name} must be a PuLP expression, not {value!r}.")
        if isinstance(value, numbers.Real):
            return [], float(value)
        expression = value if isinstance(value, pulp.LpAffineExpression) else pulp.lpSum([value])
        # PuLP 3's variables have no owner, but those of a model's copy keep their names.
        for variable, _ in expression.items():
            if key(variable) not in own and (has_handles or variable.name in names):
                raise fracopt.ProblemError(
                    f"The {name} has a variable of another model: {variable}."
                )
        return terms(expression), expression.constant

    builder = fracopt.ModelBuilder(
        lambda v: (v.lowBound, v.upBound, v.cat == pulp.LpInteger), variables, lambda v: v.name
    )
    rows = list(model.constraints() if callable(model.constraints) else model.constraints.values())
    for row in rows:
        builder.add_row((terms(row), row.constant), *_SIDES[row.sense], row.name)
    problem = builder.problem(
        affine("numerator", model.objective if numerator is None else numerator),
        affine("denominator", 1 if denominator is None else denominator),
        sense or ("max" if model.sense == pulp.LpMaximize else "min"),
    )

    def write_back(result: fracopt.Result) -> None:
        for j, variable in enumerate(builder.variables):
            variable.varValue = None if result.x is None else float(result.x[j])
        if not has_handles:  # PuLP 4 keeps no status on a model
            _report(pulp, model, rows, builder.duals(result), result)

    return fracopt.Translation(problem, write_back)
