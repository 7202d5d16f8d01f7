"""python-mip models. Their variables cannot be set, so `result.x[variable.idx]` is the value."""

from __future__ import annotations

import math
import numbers
import sys
from typing import Any

import fracopt
from fracopt_mip._hidden import refuse_hidden_constraints

_SIDES = {"<": (-math.inf, 0), "=": (0, 0), ">": (0, math.inf)}


def _expression_of(row: Any) -> Any:
    try:
        return row.expr
    except (ValueError, AssertionError):  # how its interfaces to CBC and to HiGHS fail on these
        raise fracopt.UnsupportedError(
            f"The row {row.name} has two sides or none, and python-mip cannot give out such a "
            "row. Open its file with fracopt.read, or state it as two rows."
        ) from None


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    mip = sys.modules.get("mip")
    if mip is None or not isinstance(model, mip.Model):
        return None
    refuse_hidden_constraints(mip, model)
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
        # A removed variable has the index −1, and one from before `clear` or `read` another's.
        if any(not 0 <= v.idx < len(variables) or variables[v.idx] is not v for v in terms):
            raise fracopt.ProblemError(f"The {name} has a variable that the model no longer has.")
        return list(terms.items()), constant

    for name, value in (("numerator", numerator), ("denominator", denominator)):
        # An objective may have a sense too, which is then MIN or MAX.
        if isinstance(value, mip.LinExpr) and value.sense not in ("", mip.MINIMIZE, mip.MAXIMIZE):
            raise fracopt.ProblemError(f"The {name} must be an expression, not a constraint.")
    builder = fracopt.ModelBuilder(
        lambda v: (v.lb, v.ub, v.var_type != mip.CONTINUOUS), variables, lambda v: v.name
    )
    # `model.constrs` lacks cuts and Gurobi's lazy rows.
    for index in range(model.solver.num_rows()):
        row = mip.Constr(model, index)
        expression = _expression_of(row)
        builder.add_row(affine("row", expression), *_SIDES[expression.sense], row.name)
    # `model.objective` would leave out the coefficients below 1e-15.
    objective = [(variable, variable.obj) for variable in variables], model.objective_const
    problem = builder.problem(
        objective if numerator is None else affine("numerator", numerator),
        affine("denominator", 1 if denominator is None else denominator),
        sense or ("max" if model.sense == mip.MAXIMIZE else "min"),
    )
    return fracopt.Translation(problem, lambda result: None)
