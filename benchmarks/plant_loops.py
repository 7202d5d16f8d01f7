"""Dinkelbach's method by hand on one warm HiGHS model, from a guess q above the least ratio."""

from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.appsi.solvers import Highs

_RTOL = 1e-7


class ArrayLoop:
    """On the keyword arguments of a `fracopt.Problem`."""

    def __init__(self, model: dict) -> None:
        self._model, self._highs = model, highspy.Highs()
        rows, bounds = model["constraints"][0], model["bounds"]
        A = rows.A
        self._highs.silent()
        self._highs.addVars(A.shape[1], bounds.lb, bounds.ub)
        self._highs.addRows(A.shape[0], rows.lb, rows.ub, A.nnz, A.indptr[:-1], A.indices, A.data)

    def ratio(self, costs: np.ndarray) -> float:
        """Of the last point."""
        x = np.array(self._highs.getSolution().col_value)
        return float((costs @ x + self._model["alpha"]) / (self._model["d"] @ x))

    def least_ratio(self, costs: np.ndarray, q: float) -> float:
        columns = np.arange(len(costs), dtype=np.int32)
        while True:
            self._highs.changeColsCost(len(costs), columns, costs - q * self._model["d"])
            self._highs.run()
            q, last = self.ratio(costs), q
            if abs(q - last) <= _RTOL * q:
                return q


class PyomoLoop:
    """On Pyomo's persistent solver, which is told that nothing but Params will change."""

    def __init__(self, model: Any) -> None:
        self._model, self._solver = model, Highs()
        model.levelised.deactivate()
        model.q = pyo.Param(initialize=1.0, mutable=True)
        model.parametric = pyo.Objective(expr=model.cost - model.q * model.output)
        checks = self._solver.update_config
        for name in checks:
            checks[name] = name in ("update_params", "treat_fixed_vars_as_params")

    def ratio(self) -> float:
        """Of the last point."""
        return pyo.value(self._model.levelised.expr)

    def least_ratio(self, q: float) -> float:
        while True:
            self._model.q = q
            self._solver.solve(self._model)
            q, last = self.ratio(), q
            if abs(q - last) <= _RTOL * q:
                return q
