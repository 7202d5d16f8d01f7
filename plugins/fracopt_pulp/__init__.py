"""PuLP models."""

from __future__ import annotations

import math
import numbers
import sys
from typing import Any

import fracopt

_SIDES = {-1: (-math.inf, 0), 0: (0, 0), 1: (0, math.inf)}
_STATUSES = {"optimal": 1, "infeasible": -1, "unbounded": -2, "not_attained": -3, "limit": 0}


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    pulp = sys.modules.get("pulp")
    if pulp is None or not isinstance(model, pulp.LpProblem):
        return None
    if model.sos1 or model.sos2:
        raise fracopt.UnsupportedError(f"SOS sets are not supported: {[*model.sos1, *model.sos2]}.")
    variables = model.variables()
    own, names = set(map(id, variables)), {variable.name for variable in variables}

    def affine(name: str, value: Any) -> tuple[Any, float]:
        kinds = pulp.LpAffineExpression | pulp.LpVariable | numbers.Real
        if not isinstance(value, kinds) or isinstance(value, pulp.LpConstraint):
            raise fracopt.ProblemError(f"The {name} must be a PuLP expression, not {value!r}.")
        expression = pulp.lpSum([value])
        # PuLP's variables have no owner, but those of a model's copy keep their names.
        for variable in expression:
            if id(variable) not in own and variable.name in names:
                raise fracopt.ProblemError(
                    f"The {name} has a variable of another model: this one has its own {variable}."
                )
        return expression.items(), expression.constant

    builder = fracopt.ModelBuilder(
        lambda v: (v.lowBound, v.upBound, v.cat == pulp.LpInteger), variables
    )
    rows = model.constraints
    for row in rows() if callable(rows) else rows.values():
        builder.add_row((row.items(), row.constant), *_SIDES[row.sense])
    problem = builder.problem(
        affine("numerator", model.objective if numerator is None else numerator),
        affine("denominator", denominator),
        sense or ("max" if model.sense == pulp.LpMaximize else "min"),
    )

    def write_back(result: fracopt.Result) -> None:
        for j, variable in enumerate(builder.variables):
            variable.varValue = None if result.x is None else float(result.x[j])
        model.assignStatus(_STATUSES[result.status])

    return fracopt.Translation(problem, write_back)
