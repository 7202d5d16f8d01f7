"""Makes a fracopt problem of a CVXPY one, and stores the result in it."""

from __future__ import annotations

import math
import numbers
from typing import Any

import cvxpy as cp
import numpy as np

import fracopt
from fracopt import ProblemError, Translation, UnsupportedError
from fracopt_cvxpy._affine import Columns
from fracopt_cvxpy._constraints import Constraints
from fracopt_cvxpy._evaluation import Evaluation
from fracopt_cvxpy._forms import Forms
from fracopt_cvxpy._graphs import Graphs
from fracopt_cvxpy._lifting import Lifting
from fracopt_cvxpy._rewriting import Rewriter
from fracopt_cvxpy._variables import column_names, entry_names, is_plain, limits

_NEEDS_A_LINEAR_MODEL = (
    "A logarithm or a product of ratios, or a sum of quotients in a constraint, needs a model that "
    "is otherwise linear. So a sum of rates with beamforming vectors has no method here."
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
                "A term is neither convex nor concave by CVXPY's rules. A ratio may be scaled, "
                "added to, or put in abs, max, min, log or prod. Only a whole objective may be its "
                "power: elsewhere, for a squared distance use cp.abs. A root must be of something "
                f"concave, or of squares with a positive semidefinite matrix. The term is {atom}."
            )
    names += [entry for name, shape in columns.groups for entry in entry_names(name, shape)]
    kinds += [(-math.inf, math.inf, False)] * (columns.size - columns.first_atom)
    entries = list(zip(names, kinds, strict=True))
    return fracopt.ModelBuilder(lambda entry: entry[1], entries, lambda entry: entry[0])


def stated(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> tuple[tuple[Any, Any], list[Any], str]:
    """The objective's two parts, the variables in the order of a result's x, and the sense."""
    sense = sense or ("max" if isinstance(model.objective, cp.Maximize) else "min")
    goal = model.objective.expr if numerator is None else _expression("numerator", numerator, model)
    parts = goal, _expression("denominator", 1 if denominator is None else denominator, model)
    variables = list(
        {v.id: v for holder in (*parts, *model.constraints) for v in holder.variables()}.values()
    )
    if not variables:
        raise ProblemError("The model has no variables.")
    return parts, variables, sense


def translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None, rewriter: Any = None
) -> Translation:
    parts, variables, sense = stated(model, numerator, denominator, sense)
    goal, columns, rewriter = parts[0], Columns(variables), rewriter or Rewriter()
    forms = Forms(columns)
    constraints = Constraints(model.constraints, columns, forms, rewriter)
    first, second = map(rewriter.expression, parts)
    is_convex = first.is_concave() if sense == "max" else first.is_convex()
    is_a_part = denominator is not None and first.is_dcp()
    top = (forms.whole if is_convex or is_a_part else forms.not_convex)(first)[0]
    bottom = forms.whole(second)[0]
    constraints.add_domains()
    graphs = Graphs(columns)
    builder = _builder(columns)
    constraints.add_to(builder)
    holders = [*(atom for atom, _ in columns.atoms), *constraints.others]
    hidden = {v.id for holder in holders for v in holder.variables()}
    hidden |= {v.id for v in variables if not is_plain(v)}
    kept = {int(column) for key in hidden for column in columns.places[key]}
    kept.update(range(columns.first_atom, columns.size))
    is_linear = not hidden and not constraints.others
    try:
        problem = builder.problem(top, bottom, sense, source=goal, keep=kept)
    except fracopt.DenominatorError:
        if is_linear:
            raise
        # The builder looks for signs only in those cases, and sees a convex term as a free column.
        raise UnsupportedError(_NEEDS_A_LINEAR_MODEL) from None
    source = goal if denominator is None else goal / denominator
    lifting = Lifting(columns, graphs, builder, constraints, source)
    if not is_linear:
        problem = _on_its_cones(problem, lifting)

    def backend_of(solver: Any) -> fracopt.Backend:
        if is_linear:
            raise UnsupportedError(
                f"solver={solver!r} chooses a conic solver, but this model is linear. "
                "Leave it out, or give backend= a name from fracopt.backends()."
            )
        from fracopt_cvxpy._backend import backend_of

        return backend_of(solver, problem.set)

    def write_back(result: fracopt.Result) -> None:
        if result.x is None or result.status == "not_attained":  # its x is no optimum
            values = [None] * len(variables)
        else:
            values = lifting.values(result.x)
        for variable, value in zip(variables, values, strict=True):
            variable.save_value(value)
        constraints.store_duals(builder.duals(result), sense)
        store_status(model, result)

    checker = None
    if not is_linear:
        checker = Evaluation(source, list(model.constraints), variables, lifting.values)
    return Translation(problem, write_back, checker=checker, backend_of=backend_of)


def store_status(model: Any, result: fracopt.Result) -> None:
    # CVXPY has no public way to set these.
    model._solution = model._solver_stats = None
    model._status = cp.USER_LIMIT if result.status == "limit" else str(result.status)
    model._value = result.bound if result.status == "infeasible" else result.value


def _on_its_cones(problem: Any, lifting: Lifting) -> Any:
    if not isinstance(problem, fracopt.Problem | fracopt.MinimaxProblem | fracopt.SumProblem):
        raise UnsupportedError(_NEEDS_A_LINEAR_MODEL)
    lifting.note_signs(problem.region.lower, problem.region.upper)
    return fracopt.ConicProblem(problem, lifting.as_set(problem.region.integrality), lifting)
