"""A gurobipy model as a problem. Its variables cannot be set, so read `result.x[v.index]`."""

from __future__ import annotations

import itertools
import numbers
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

import fracopt
from fracopt_gurobi._refusals import refuse_unsupported

_SIDES = {"<": (-np.inf, 0.0), "=": (0.0, 0.0), ">": (0.0, np.inf)}
_LARGEST_RESIDUE = 1e-7  # about what rounding leaves when terms of 1e9 cancel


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
    """Add the rows as matrices, in the model's order.

    Gurobi has already added up each row's terms, so a tiny number may be the residue of terms
    that cancel. The builder looks for residues only in rows that it is given one by one.
    """
    A, sides, names = model.getA(), np.array(model.getAttr("RHS")), model.getAttr("ConstrName")
    senses = np.array(model.getAttr("Sense"), dtype=str)
    lower = np.where(senses == "<", -np.inf, sides)
    upper = np.where(senses == ">", np.inf, sides)
    has_tiny = _is_tiny(sides)
    has_tiny[A.tocoo().row[_is_tiny(A.data)]] = True
    for one_by_one, run in itertools.groupby(range(len(sides)), has_tiny.__getitem__):
        rows = list(run)
        if not one_by_one:
            builder.add_rows(A[rows], lower[rows], upper[rows], [names[i] for i in rows])
            continue
        for i in rows:
            span = slice(A.indptr[i], A.indptr[i + 1])
            variables = [builder.variables[j] for j in A.indices[span]]
            terms = zip(variables, A.data[span].tolist(), strict=True)
            builder.add_row((terms, -float(sides[i])), *_SIDES[senses[i]], names[i])


def _is_tiny(values: Any) -> Any:
    return (values != 0) & (np.abs(values) < _LARGEST_RESIDUE)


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
