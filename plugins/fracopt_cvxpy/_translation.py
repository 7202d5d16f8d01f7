"""Makes a fracopt problem of a CVXPY one, and stores the result in it."""

from __future__ import annotations

import math
import numbers
from typing import Any

import cvxpy as cp
import numpy as np

import fracopt
from fracopt import ProblemError, UnsupportedError
from fracopt_cvxpy._affine import Columns
from fracopt_cvxpy._constraints import Constraints
from fracopt_cvxpy._convex.lifting import Lifting
from fracopt_cvxpy._evaluation import Evaluation
from fracopt_cvxpy._forms import Forms
from fracopt_cvxpy._problem import ConvexProblem
from fracopt_cvxpy._rewriting import Rewriter
from fracopt_cvxpy._variables import column_names, entry_names, is_plain, limits, shaped

_NEEDS_A_LINEAR_MODEL = (
    "A logarithm or a product of ratios, or a sum of quotients in a constraint, needs a model that "
    "is otherwise linear. So a rate with a beamforming vector has no method here. For the "
    "logarithm of one convex ratio, optimise the ratio; for k/D in a convex constraint, write "
    "k * cp.inv_pos(D)."
)


def _expression(name: str, value: Any, model: Any) -> Any:
    if isinstance(value, numbers.Real | np.ndarray):
        value = cp.Constant(value)
    if not isinstance(value, cp.Expression) or value.is_complex():
        raise ProblemError(f"The {name} must be a real CVXPY expression, not {value!r}.")
    if not value.is_scalar():
        raise ProblemError("The numerator and the denominator must be scalars.")
    # CVXPY's variables have no owner, but those of a model's copy keep their names.
    own, names = set(map(id, model.variables())), {v.name() for v in model.variables()}
    for variable in value.variables():
        if id(variable) not in own and variable.name() in names:
            raise ProblemError(
                f"The {name} has a variable of another model: this one has its own {variable}."
            )
    return value


def _builder(columns: Columns) -> fracopt.ModelBuilder:
    """Its variables are (name, limits) pairs, one for each column."""
    names = [name for variable in columns.variables for name in column_names(variable)]
    kinds = [kind for variable in columns.variables for kind in limits(variable)]
    for atom, _ in columns.atoms:
        if not atom.is_dcp():
            raise UnsupportedError(
                f"The term {atom} is neither convex nor concave by CVXPY's rules. A ratio may be "
                "scaled, added to, or put in abs, max, min, log or prod, but in no other function: "
                "for a squared distance use cp.abs. A root must be of something concave, or of "
                "squares with a positive semidefinite matrix."
            )
        names += entry_names(type(atom).__name__, atom.shape)
        kinds += [(-math.inf, math.inf, False)] * atom.size
    entries = list(zip(names, kinds, strict=True))
    return fracopt.ModelBuilder(lambda entry: entry[1], entries, lambda entry: entry[0])


def translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None, solver: Any
) -> fracopt.Translation:
    sense = sense or ("max" if isinstance(model.objective, cp.Maximize) else "min")
    goal = model.objective.expr if numerator is None else _expression("numerator", numerator, model)
    parts = goal, _expression("denominator", 1 if denominator is None else denominator, model)
    variables = list(
        {v.id: v for holder in (*parts, *model.constraints) for v in holder.variables()}.values()
    )
    if not variables:
        raise ProblemError("The model has no variables.")
    columns, rewriter = Columns(variables), Rewriter()
    forms = Forms(columns)
    constraints = Constraints(model.constraints, columns, forms, rewriter)
    first, second = map(rewriter.expression, parts)
    is_convex = first.is_concave() if sense == "max" else first.is_convex()
    top = (forms.whole if is_convex or denominator is not None else forms.not_convex)(first)[0]
    bottom = forms.whole(second)[0]
    constraints.add_domains()
    builder = _builder(columns)
    constraints.add_to(builder)
    holders = [*(atom for atom, _ in columns.atoms), *constraints.others]
    hidden = {v.id for holder in holders for v in holder.variables()}
    hidden |= {v.id for v in variables if not is_plain(v)}
    keep = [*(columns.places[key] for key in hidden), *(places for _, places in columns.atoms)]
    kept = {int(column) for places in keep for column in places}
    is_linear = not hidden and not constraints.others
    try:
        problem = builder.problem(top, bottom, sense, source=goal, keep=kept)
    except fracopt.DenominatorError:
        if is_linear:
            raise
        # The builder looks for signs only in those cases, and sees a convex term as a free column.
        raise UnsupportedError(_NEEDS_A_LINEAR_MODEL) from None
    if is_linear and solver is not None:
        # `pos` once took a model to the conic solver, and a program may still name that.
        if not any(v.attributes["pos"] or v.attributes["neg"] for v in variables):
            raise UnsupportedError(
                f"solver={solver!r} chooses a conic solver, but this model is linear. "
                "Leave it out, or give backend= a name from fracopt.backends()."
            )
        is_linear = False
    if not is_linear:
        if isinstance(problem, fracopt.SumProblem):
            raise UnsupportedError(
                f"The objective {goal} is a sum of ratios, which needs a linear model. If a term "
                "is a square over a positive variable, state it with cp.quad_over_lin."
            )
        if not isinstance(problem, fracopt.Problem | fracopt.MinimaxProblem):
            raise UnsupportedError(_NEEDS_A_LINEAR_MODEL)
        source = goal if denominator is None else goal / denominator
        problem = ConvexProblem(
            problem,
            Lifting(columns, builder, constraints, source),
            solver,
            names=tuple(v.name() for v in variables),
        )

    def write_back(result: fracopt.Result) -> None:
        if result.x is None or result.status == "not_attained":  # its x is no optimum
            values = [None] * len(variables)
        elif is_linear:
            x = builder.values(result.x)
            values = [shaped(v, x[columns.places[v.id]]) for v in variables]
        else:
            values = result.x[2]
        for variable, value in zip(variables, values, strict=True):
            variable.save_value(value)
        constraints.store_duals(builder.duals(result), sense)
        # CVXPY has no public way to set these.
        model._solution = model._solver_stats = None
        model._status = cp.USER_LIMIT if result.status == "limit" else str(result.status)
        model._value = result.bound if result.status == "infeasible" else result.value

    if is_linear:
        return fracopt.Translation(problem, write_back)
    evaluation = Evaluation(source, list(model.constraints), variables)
    return fracopt.Translation(problem, write_back, checker=evaluation)
