"""python-mip models. Their variables cannot be set, so `result.x[variable.idx]` is the value."""

from __future__ import annotations

import math
import numbers
import sys
from typing import Any

import fracopt

_SIDES = {"<": (-math.inf, 0), "=": (0, 0), ">": (0, math.inf)}


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    mip = sys.modules.get("mip")
    if mip is None or not isinstance(model, mip.Model):
        return None
    if model.lazy_constrs_generator is not None:
        raise fracopt.UnsupportedError("A lazy constraint generator is not supported.")
    cbc = sys.modules.get("mip.cbc")
    if (
        cbc
        and isinstance(model.solver, cbc.SolverCbc)
        and cbc.cbclib.Cbc_numberSOS(model.solver._model)
    ):
        raise fracopt.UnsupportedError("SOS sets are not supported.")
    variables = list(model.vars)

    def affine(name: str, value: Any) -> tuple[Any, float]:
        if isinstance(value, numbers.Real):
            return [], float(value)
        if not isinstance(value, mip.LinExpr | mip.Var):
            raise fracopt.ProblemError(
                f"The {name} must be a python-mip expression, not {value!r}."
            )
        terms, constant = (
            ({value: 1.0}, 0.0) if isinstance(value, mip.Var) else (value.expr, value.const)
        )
        if any(variable.model is not model for variable in terms):
            raise fracopt.ProblemError(f"The {name} has a variable of another model.")
        return [(variables[v.idx], coefficient) for v, coefficient in terms.items()], constant

    for name, value in (("numerator", numerator), ("denominator", denominator)):
        if isinstance(value, mip.LinExpr) and value.sense:
            raise fracopt.ProblemError(f"The {name} must be an expression, not a constraint.")
    builder = fracopt.ModelBuilder(lambda v: (v.lb, v.ub, v.var_type != mip.CONTINUOUS), variables)
    for row in model.constrs:
        expression = row.expr
        builder.add_row(affine("row", expression), *_SIDES[expression.sense])
    problem = builder.problem(
        affine("numerator", model.objective if numerator is None else numerator),
        affine("denominator", denominator),
        sense or ("max" if model.sense == mip.MAXIMIZE else "min"),
    )
    return fracopt.Translation(problem, lambda result: None)
