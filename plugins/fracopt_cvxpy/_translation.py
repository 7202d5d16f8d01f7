"""Finds the quotients in a CVXPY problem, and the kind of fracopt problem that they make."""

from __future__ import annotations

import numbers
from types import SimpleNamespace
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

import fracopt
from fracopt import UnsupportedError
from fracopt_cvxpy._affine import Columns, entries, value_of
from fracopt_cvxpy._convex import oracle_problem

_SIDES = {"Inequality": (-np.inf, 0), "Equality": (0, 0), "Zero": (0, 0), "NonNeg": (0, np.inf)}
_PLAIN_ATTRIBUTES = ("nonneg", "nonpos", "boolean", "integer")
_SCALINGS = ("NegExpression", "multiply", "MulExpression", "DivExpression")
_WORST = {"min": ("maximum", "max"), "max": ("minimum", "min")}


def _quotient(node: Any) -> tuple[Any, Any]:
    """N and D, with None for D unless it is a multiple of one ratio plus a constant."""
    kind = type(node).__name__
    if kind == "DivExpression" and node.args[1].variables():
        return node.args[0], node.args[1]
    moving = [arg for arg in node.args if arg.variables()]
    if len(moving) == 1 and kind in (*_SCALINGS, "AddExpression") and node.shape == moving[0].shape:
        top, bottom = _quotient(moving[0])
        if bottom is not None and kind == "AddExpression":
            return sum(
                (cp.multiply(a, bottom) for a in node.args if a is not moving[0]), top
            ), bottom
        if bottom is not None and (kind != "MulExpression" or node.is_scalar()):
            return node.copy([top if arg is moving[0] else arg for arg in node.args]), bottom
    return node, None


def _ratio(node: Any) -> tuple[Any, Any]:
    top, bottom = _quotient(node)
    return top, cp.Constant(np.ones(top.shape)) if bottom is None else bottom


def _row(constraint: Any) -> tuple[tuple[Any, Any], tuple[Any, Any]]:
    """A quotient and its sides. A constant stays a side, as ∞ cannot be multiplied through."""
    kind = type(constraint).__name__
    if kind == "Inequality":
        left, right = constraint.args
        for sign, body, limit in ((1, left, right), (-1, right, left)):
            is_side = body.shape == constraint.shape and limit.size in (1, body.size)
            if is_side and not limit.variables() and np.isinf(side := entries(limit)).any():
                return _quotient(sign * body), (-np.inf, sign * side)
    return _quotient(constraint.expr), _SIDES[kind]


def _expression(name: str, value: Any, model: Any) -> Any:
    if isinstance(value, numbers.Real | np.ndarray):
        value = cp.Constant(value)
    if not isinstance(value, cp.Expression) or value.is_complex():
        raise fracopt.ProblemError(f"The {name} must be a real CVXPY expression, not {value!r}.")
    # CVXPY's variables have no owner, but those of a model's copy keep their names.
    own, names = set(map(id, model.variables())), {v.name() for v in model.variables()}
    for variable in value.variables():
        if id(variable) not in own and variable.name() in names:
            raise fracopt.ProblemError(
                f"The {name} has a variable of another model: this one has its own {variable}."
            )
    return value


def _is_plain(variable: Any) -> bool:
    return all(
        name == "bounds"
        or value is None
        or value is False
        or (name in _PLAIN_ATTRIBUTES and value is True)
        for name, value in variable.attributes.items()
    )


def _limits(variable: Any) -> Any:
    """Rows of lower bounds, upper bounds and integrality."""
    flags = variable.attributes
    given = flags["bounds"] or (None, None)
    lower, upper = (
        default if side is None else value_of(side) if isinstance(side, cp.Expression) else side
        for side, default in zip(given, (-np.inf, np.inf), strict=True)
    )
    lower = np.maximum(lower, 0 if flags["nonneg"] or flags["boolean"] else -np.inf)
    upper = np.minimum(upper, 0 if flags["nonpos"] else 1 if flags["boolean"] else np.inf)
    parts = lower, upper, bool(flags["boolean"] or flags["integer"])
    return [np.broadcast_to(part, variable.shape).ravel(order="F") for part in parts]


def _linear_problem(
    columns: Columns, ratios: list[tuple[Any, Any]], rows: list[Any], sense: str
) -> Any:
    constraints: list[Any] = []
    for (top, bottom), sides in rows:
        A, offset = columns.affine(top)
        low, high = (np.full(len(offset), side) for side in sides)
        if bottom is None:
            lb, ub = (side - np.where(np.isinf(side), 0, offset) for side in (low, high))
            constraints.append(SimpleNamespace(A=A, lb=lb, ub=ub))
            continue
        D, beta = columns.affine(bottom)
        constraints += (
            fracopt.RatioConstraint(
                A[[i]], D[[i]], alpha=offset[i], beta=beta[i], lb=low[i], ub=high[i]
            )
            for i in range(len(offset))
        )
    lower, upper, whole = np.hstack([_limits(variable) for variable in columns.variables])
    rest: dict[str, Any] = {
        "constraints": constraints,
        "bounds": np.c_[lower, upper],
        "integrality": whole,
        "sense": sense,
    }
    tops, bottoms = ([columns.affine(ratio[k]) for ratio in ratios] for k in (0, 1))
    if len(tops) == len(tops[0][1]) == 1:
        return fracopt.Problem(
            tops[0][0], bottoms[0][0], alpha=tops[0][1], beta=bottoms[0][1], **rest
        )
    C, D = (sp.vstack([sp.csr_array(matrix) for matrix, _ in side]) for side in (tops, bottoms))
    alpha, beta = (np.concatenate([offset for _, offset in side]) for side in (tops, bottoms))
    return fracopt.MinimaxProblem(C, D, alpha=alpha, beta=beta, **rest)


def translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None, solver: Any
) -> fracopt.Translation:
    sense = sense or ("max" if isinstance(model.objective, cp.Maximize) else "min")
    goal = model.objective.expr if numerator is None else _expression("numerator", numerator, model)
    if denominator is not None:
        ratios = [(goal, _expression("denominator", denominator, model))]
        if not all(part.is_scalar() for part in ratios[0]):
            raise fracopt.ProblemError("The numerator and the denominator must be scalars.")
    elif type(goal).__name__ in _WORST[sense] and not goal.is_dcp():
        ratios = [_ratio(arg) for arg in goal.args]
    else:
        ratios = [_ratio(goal)]
    rows = [_row(c) for c in model.constraints if type(c).__name__ in _SIDES]
    terms = [
        part for pair in [*ratios, *(row[0] for row in rows)] for part in pair if part is not None
    ]
    variables = list(
        {v.id: v for holder in (*terms, *model.constraints) for v in holder.variables()}.values()
    )
    if not variables:
        raise fracopt.ProblemError("The model has no variables.")
    columns = Columns(variables)
    is_linear = len(rows) == len(model.constraints) and all(map(_is_plain, variables))
    if is_linear and all(term.is_affine() and term.is_real() for term in terms):
        if solver is not None:
            raise UnsupportedError(
                f"solver={solver!r} chooses a conic solver, but this model is linear. "
                "Leave it out, or give backend= a name from fracopt.backends()."
            )
        problem = _linear_problem(columns, ratios, rows, sense)
    elif len(ratios) > 1 or not ratios[0][0].is_scalar():
        raise UnsupportedError(f"The worst of several ratios needs a linear model: {goal}.")
    else:
        problem = oracle_problem(*ratios[0], model.constraints, sense, variables, solver)

    def write_back(result: fracopt.Result) -> None:
        for k, variable in enumerate(variables):
            if result.x is None or result.status == "not_attained":  # its x is no optimum
                variable.save_value(None)
            elif isinstance(problem, fracopt.OracleProblem):
                variable.save_value(result.x[2][k])
            else:
                variable.save_value(
                    result.x[columns.slices[variable.id]].reshape(variable.shape, order="F")
                )
        # CVXPY has no public way to set these two.
        model._status = cp.USER_LIMIT if result.status == "limit" else str(result.status)
        model._value = result.bound if result.status == "infeasible" else result.value

    return fracopt.Translation(problem, write_back)
