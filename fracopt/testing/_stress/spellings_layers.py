"""How each modelling library states variables, rows and an objective.

A library is imported only when a model is drawn in it, as any of them may be missing.
"""

from __future__ import annotations

import functools
import importlib.util
import math
from typing import Any, Protocol


class Layer(Protocol):
    """One empty model. Expressions and rows are made of its variables by Python's operators."""

    keeps_terms: bool
    """Whether an expression is a tree of the terms as typed, and so can hold a quotient too."""

    def variable(self, name: str, lower: float, upper: float, whole: bool) -> Any: ...

    def total(self, terms: list[Any]) -> Any:
        """The sum, by the library's own function."""

    def add(self, row: Any) -> None: ...

    def model(self, objective: Any, sense: str) -> Any: ...


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


class Pulp:
    keeps_terms = False

    def __init__(self) -> None:
        self._pulp = importlib.import_module("pulp")
        self._model = self._pulp.LpProblem()
        self.total, self.add = self._pulp.lpSum, self._model.addConstraint

    def variable(self, name: str, lower: float, upper: float, whole: bool) -> Any:
        kind = "Integer" if whole else "Continuous"
        return self._model.add_variable(name, _finite(lower), _finite(upper), kind)

    def model(self, objective: Any, sense: str) -> Any:
        self._model.sense = self._pulp.LpMinimize if sense == "min" else self._pulp.LpMaximize
        self._model.setObjective(objective)
        return self._model


class Mip:
    keeps_terms = False

    def __init__(self) -> None:
        self._mip = importlib.import_module("mip")
        self._model = self._mip.Model(solver_name=self._mip.CBC)
        self.total, self.add = self._mip.xsum, self._model.add_constr

    def variable(self, name: str, lower: float, upper: float, whole: bool) -> Any:
        return self._model.add_var(name, lower, upper, var_type="I" if whole else "C")

    def model(self, objective: Any, sense: str) -> Any:
        self._model.objective = (self._mip.minimize if sense == "min" else self._mip.maximize)(
            objective
        )
        return self._model


class Pyomo:
    keeps_terms = True

    def __init__(self) -> None:
        self._pyo = importlib.import_module("pyomo.environ")
        self._model = self._pyo.ConcreteModel()
        self._model.rows = self._pyo.ConstraintList()
        self.total, self.add = self._pyo.quicksum, self._model.rows.add

    def variable(self, name: str, lower: float, upper: float, whole: bool) -> Any:
        domain = self._pyo.Integers if whole else self._pyo.Reals
        variable = self._pyo.Var(domain=domain, bounds=(_finite(lower), _finite(upper)))
        self._model.add_component(name, variable)
        return variable

    def model(self, objective: Any, sense: str) -> Any:
        own = self._pyo.minimize if sense == "min" else self._pyo.maximize
        self._model.goal = self._pyo.Objective(expr=objective, sense=own)
        return self._model


class Cvxpy:
    keeps_terms = True

    def __init__(self) -> None:
        self._cp = importlib.import_module("cvxpy")
        self._rows: list[Any] = []
        self.add = self._rows.append

    def variable(self, name: str, lower: float, upper: float, whole: bool) -> Any:
        variable = self._cp.Variable(name=name, integer=whole)
        if lower > -math.inf:
            self._rows.append(variable >= lower)
        if upper < math.inf:
            self._rows.append(variable <= upper)
        return variable

    def total(self, terms: list[Any]) -> Any:
        return self._cp.sum(self._cp.hstack(terms))

    def model(self, objective: Any, sense: str) -> Any:
        goal = self._cp.Minimize if sense == "min" else self._cp.Maximize
        return self._cp.Problem(goal(objective), self._rows)


LAYERS: dict[str, Any] = {"pulp": Pulp, "mip": Mip, "pyomo": Pyomo, "cvxpy": Cvxpy}
"""By the name of the library's module."""


@functools.cache
def installed() -> list[str]:
    return [name for name in LAYERS if importlib.util.find_spec(name) is not None]
