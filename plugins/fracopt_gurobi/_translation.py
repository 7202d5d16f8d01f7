"""A gurobipy model as a problem. Its variables cannot be set, so read `result.x[v.index]`."""

from __future__ import annotations

import numbers
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

import fracopt
from fracopt_gurobi._refusals import refuse_unsupported


def translate(
    model: gp.Model, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation:
    # Pending changes are part of the model, as they are to `optimize`, and nothing else can
    # read them: a copy leaves them out. Where none is pending, the last solution stays.
    model.update()
    refuse_unsupported(model)
    variables = model.getVars()
    kinds, names = _bounds_and_integrality(model), model.getAttr("VarName")
    builder = fracopt.ModelBuilder(lambda v: kinds[v.index], variables, lambda v: names[v.index])
    _add_rows(builder, model)
    problem = builder.problem(
        _affine("numerator", model.getObjective() if numerator is None else numerator, variables),
        _affine("denominator", 1 if denominator is None else denominator, variables),
        sense or ("max" if model.ModelSense == GRB.MAXIMIZE else "min"),
    )
    return fracopt.Translation(problem, lambda result: None)


def _bounds_and_integrality(model: gp.Model) -> list[tuple[float, float, bool]]:
    """A variable that is made binary keeps its old bounds, which may reach beyond 0 and 1."""
    return [
        (max(lb, 0.0), min(ub, 1.0), True) if kind == GRB.BINARY else (lb, ub, kind == GRB.INTEGER)
        for lb, ub, kind in zip(*map(model.getAttr, ("LB", "UB", "VType")), strict=True)
    ]


def _add_rows(builder: fracopt.ModelBuilder, model: gp.Model) -> None:
    sides, senses = np.array(model.getAttr("RHS")), np.array(model.getAttr("Sense"), dtype=str)
    lower = np.where(senses == "<", -np.inf, sides)
    upper = np.where(senses == ">", np.inf, sides)
    if len(sides):
        builder.add_rows(model.getA(), lower, upper, model.getAttr("ConstrName"))


def _affine(name: str, value: Any, variables: list[gp.Var]) -> tuple[Any, float]:
    """The terms as they were typed, with repeats, and the constant."""
    if isinstance(value, numbers.Real):
        return [], float(value)
    expression, terms = _linear_expression(name, value), []
    for coefficient, variable in expression.linTerms():
        index = variable.index
        if index < 0:
            raise fracopt.ProblemError(
                f"The {name} has a variable that was removed, or whose model was freed."
            )
        if index >= len(variables) or not variable.sameAs(variables[index]):
            raise fracopt.ProblemError(f"The {name} has a variable of another model.")
        terms.append((variables[index], coefficient))
    return terms, expression.getConstant()


def _linear_expression(name: str, value: Any) -> gp.LinExpr:
    if isinstance(value, gp.QuadExpr | gp.MQuadExpr):
        raise fracopt.UnsupportedError(f"The {name} is quadratic, and must be linear.")
    if isinstance(value, gp.NLExpr | gp.MNLExpr | gp.GenExpr):
        raise fracopt.UnsupportedError(
            f"The {name} is nonlinear, and must be linear. "
            "For a ratio N / D, call solve_model(model, N, D)."
        )
    if isinstance(value, gp.MVar | gp.MLinExpr):
        if value.size != 1:
            raise fracopt.ProblemError(
                f"The {name} must be one expression, but has the shape {value.shape}."
            )
        value = value.item()
    if not isinstance(value, gp.Var | gp.LinExpr):
        raise fracopt.ProblemError(f"The {name} must be a gurobipy expression, not {value!r}.")
    return gp.LinExpr(value)
