"""Reads a Pyomo model's active objective and constraints."""

from __future__ import annotations

import contextlib
import math
import numbers
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import DivisionExpression, NumericValue
from pyomo.dae import ContinuousSet
from pyomo.network import Port

import fracopt
from fracopt import NormalForm, ProblemError, UnsupportedError
from fracopt_pyomo._forms import Forms
from fracopt_pyomo._loading import Loadable
from fracopt_pyomo._names import Names
from fracopt_pyomo._rows import Constraints

_READ = (pyo.Block, pyo.Constraint, pyo.Objective)
_CONSTRAINING_NOTHING = (
    ContinuousSet,
    Port,
    pyo.BooleanVar,
    pyo.BuildAction,
    pyo.BuildCheck,
    pyo.Connector,
    pyo.Expression,
    pyo.ExternalFunction,
    pyo.Param,
    pyo.RangeSet,
    pyo.Set,
    pyo.SetOf,
    pyo.Var,
)
_TRANSFORMATIONS = {  # what makes rows of each kind of component
    "Arc": "network.expand_arcs",
    "Complementarity": "mpec.simple_disjunction",
    "DerivativeVar": "dae.finite_difference",
    "Disjunct": "gdp.bigm",
    "Disjunction": "gdp.bigm",
    "Integral": "dae.finite_difference",
    "LogicalConstraint": "contrib.logical_to_disjunctive",
}


class _Reader:
    def __init__(self, model: Any) -> None:
        self._model, self.names = model, Names()
        self.builder = fracopt.ModelBuilder(self._describe, name=self.names.of)
        self.forms = Forms(self.builder)
        self._domains: dict[int, tuple[float, float, bool]] = {}  # by identity

    def _describe(self, variable: Any) -> tuple[float, float, bool]:
        domain = self._domains.get(id(variable.domain)) or self._read_domain(variable)
        # The public `lower` and `upper` would each read the domain again, and build an expression.
        lower, upper = variable._lb, variable._ub
        if lower is None and upper is None:
            return domain
        lower, upper = self.forms.sides(lower, upper)
        return max(lower, domain[0]), min(upper, domain[1]), domain[2]

    def _read_domain(self, variable: Any) -> tuple[float, float, bool]:
        if not variable.is_integer() and not variable.is_continuous():
            raise UnsupportedError(f"The domain of {variable.name} is not an interval.")
        domain = *self.forms.sides(*variable.domain.bounds()), variable.is_integer()
        self._domains[id(variable.domain)] = domain
        return domain

    def objective(self, goal: Any) -> tuple[NormalForm, NormalForm]:
        """As a numerator and a denominator. Two long sums take less time if they stay apart."""
        if type(goal.expr) is DivisionExpression:
            with contextlib.suppress(UnsupportedError):  # a term is refused below, if it counts
                top, bottom = map(self.forms.of, goal.expr.args)
                if top.is_affine and top.terms and bottom.is_affine and bottom.terms:
                    return top, bottom
        return self.forms.of(goal), NormalForm(constant=1.0)

    def argument(self, name: str, value: Any) -> NormalForm:
        """A variable from outside the model is taken only if the model's rows use it too."""
        if not isinstance(value, NumericValue | numbers.Real):
            raise ProblemError(
                f"The {name} must be one Pyomo expression, not {type(value).__name__}."
            )
        known = len(self.builder.variables)
        form = self.forms.of(value)
        for variable in self.builder.variables[known:]:
            if variable.model() is not self._model.model():
                raise ProblemError(f"The {name} has a variable of another model: {variable.name}.")
        return form


def _is_an_unread_constraint(component: Any) -> bool:
    """Any kind that is not known to be read or harmless is one. That includes derivatives and
    integrals, which become other kinds once they are discretised."""
    if component.ctype is pyo.Suffix:
        return component.local_name == "sosno" and bool(component)  # SOS sets, as AMPL has them
    if not isinstance(component, ActiveComponent):
        return component.ctype not in _CONSTRAINING_NOTHING
    return component.ctype not in _READ and any(data.active for data in component.values())


def _objectives(model: Any) -> list[Any]:
    if not model.is_constructed():
        raise ProblemError("The model is abstract; pass model.create_instance().")
    for component in model.component_objects(active=True):
        if _is_an_unread_constraint(component):
            kind = component.ctype.__name__
            message = f"The {kind} {component.name} is not supported."
            if kind in _TRANSFORMATIONS:
                message += f" Apply Pyomo's transformation {_TRANSFORMATIONS[kind]!r} first."
            raise UnsupportedError(message)
    return list(model.component_data_objects(pyo.Objective, active=True))


def translate(
    model: Any,
    numerator: Any,
    denominator: Any,
    sense: str | None,
    deliver: Callable[[Loadable], None] | None,
) -> fracopt.Translation:
    """The solution goes to `deliver`, or else into the model."""
    goals = _objectives(model)
    if len(goals) > 1 or (numerator is None and not goals):
        raise ProblemError(f"The model has {len(goals)} active objectives; it needs one.")
    reader = _Reader(model)
    builder = reader.builder
    constraints = Constraints(model, builder, reader.forms, reader.names)
    if numerator is None and denominator is None:
        top, bottom = reader.objective(goals[0])
    else:
        top = (
            reader.forms.of(goals[0])
            if numerator is None
            else reader.argument("numerator", numerator)
        )
        bottom = reader.argument("denominator", 1 if denominator is None else denominator)
    if not builder.variables:
        raise ProblemError("The model has no variables that are not fixed.")
    rows = constraints.add_to_builder()
    problem = builder.problem(
        top,
        bottom,
        sense or ("max" if goals and goals[0].sense == pyo.maximize else "min"),
        source=goals[0].expr if numerator is None else numerator,
    )

    def write_back(result: fracopt.Result) -> None:
        variables = builder.variables
        values = [None] * len(variables) if result.x is None else builder.values(result.x).tolist()
        duals = zip(rows, builder.duals(result).tolist(), strict=True)
        reduced_costs = []
        if result.reduced_costs is not None:
            kept = (variables[j] for j in builder.kept)
            reduced_costs = list(zip(kept, result.reduced_costs.tolist(), strict=True))
        solution = Loadable(
            model,
            list(zip(variables, values, strict=True)),
            [(row, dual) for row, dual in duals if not math.isnan(dual)],
            reduced_costs,
        )
        (deliver or Loadable.load)(solution)

    return fracopt.Translation(problem, write_back)
