"""How Gurobi is driven on continuous and on integer problems."""

from __future__ import annotations

import abc
import contextlib
import math
import threading
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

import fracopt
from fracopt import Answer, OneSidedRows, Problem, SolverOptions, Subproblem
from fracopt_gurobi._parameters import new_model

_STOPPED = (
    GRB.TIME_LIMIT,
    GRB.INTERRUPTED,
    GRB.ITERATION_LIMIT,
    GRB.NODE_LIMIT,
    GRB.SOLUTION_LIMIT,
    GRB.WORK_LIMIT,
    GRB.MEM_LIMIT,
)
_AUTOMATIC, _OFF = -1, 0  # values of Presolve
_TIGHTEST = 1e-9  # of each tolerance


class _Oracle(abc.ABC):
    """One model, and the licence that it holds until `close`."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self._problem, self._options, self._running = problem, options, threading.Lock()
        region = problem.region
        kinds = np.where(region.integrality, GRB.INTEGER, GRB.CONTINUOUS)
        with contextlib.ExitStack() as held:  # released here only if loading fails
            self._model = model = held.enter_context(new_model())
            self._x = model.addMVar(len(kinds), region.lower, region.upper, vtype=kinds).tolist()
            self._add_rows(OneSidedRows(region))
            self._held = held.pop_all()

    def close(self) -> None:
        if self._running.locked():  # after Ctrl-C, Gurobi may still be at work
            threading.Thread(target=self._release).start()
        else:
            self._release()

    def _release(self) -> None:
        with self._running:
            self._held.close()

    def _optimise(self) -> None:
        with self._running:
            if GRB.VERSION_MAJOR >= 14:
                self._model.optimize()
            else:
                # In Gurobi 13, `optimize` takes Ctrl-C for itself, and Python loses the signal for
                # good if two threads overlap. These two calls are slower, but leave it alone.
                self._model.optimizeAsync()
                self._model.sync()

    def _add_rows(self, rows: OneSidedRows) -> None:
        self._rows = rows
        self._constraints = self._model.addMConstr(
            rows.A, self._x, rows.senses, rows.sides
        ).tolist()
        self._model.update()

    def _run(self, subproblem: Subproblem, **own: Any) -> Answer:
        model = self._model
        costs, model.ObjCon = self._problem.objective(subproblem)
        model.setAttr("Obj", self._x, costs.tolist())
        own |= {
            "TimeLimit": subproblem.time_limit,
            "OptimalityTol": _TIGHTEST if subproblem.careful else 1e-7,
            "BarConvTol": 1e-8,
            "Presolve": _OFF if subproblem.careful else _AUTOMATIC,
        }
        for name, value in self._options.merged(own, careful=subproblem.careful).items():
            model.setParam(name, value)
        try:
            by_user = fracopt.run_interruptibly(self._optimise, model.terminate)
        except gp.GurobiError as error:
            if error.errno == GRB.Error.OUT_OF_MEMORY and model.Params.MemLimit < GRB.INFINITY:
                return Answer.stopped()
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            raise fracopt.BackendError(
                f"A subproblem of {model.NumVars} variables and {model.NumConstrs} constraints is "
                "too large for this Gurobi licence. The free one takes 2,000 of each. "
                "Get a full licence, or use the backend 'highs'."
            ) from error
        return self._answer(by_user)

    @abc.abstractmethod
    def _answer(self, by_user: bool) -> Answer:
        """What the last run found. `by_user` is whether Ctrl-C ended it."""

    def _without_a_minimum(self) -> Answer:
        status = self._model.Status
        if status == GRB.INFEASIBLE:
            return Answer.infeasible()
        if status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            return Answer.unbounded()
        raise RuntimeError(f"Gurobi ended with the status {status}")


class LinearOracle(_Oracle):
    """Gurobi goes on from its last basis by itself."""

    def update(self, problem: Problem) -> None:
        model, old, new = self._model, self._problem.region, problem.region
        self._problem = problem
        if new is old:
            return
        basis, rows = self.basis, OneSidedRows(new)
        model.setAttr("LB", self._x, new.lower.tolist())
        model.setAttr("UB", self._x, new.upper.tolist())
        if new.A is old.A and np.array_equal(rows.sources, self._rows.sources):
            model.setAttr("Sense", self._constraints, rows.senses.tolist())
            model.setAttr("RHS", self._constraints, rows.sides.tolist())
            return
        model.remove(self._constraints)
        self._add_rows(rows)
        self.basis = basis

    @property
    def basis(self) -> Any:
        with contextlib.suppress(gp.GurobiError):
            model = self._model
            return model.getAttr("VBasis", self._x), model.getAttr("CBasis", self._constraints)
        return None

    @basis.setter
    def basis(self, basis: Any) -> None:
        if basis is not None and len(basis[1]) == len(self._constraints):
            self._model.update()
            self._model.setAttr("VBasis", self._x, basis[0])
            self._model.setAttr("CBasis", self._constraints, basis[1])

    def solve(self, subproblem: Subproblem) -> Answer:
        if subproblem.careful:
            self._model.reset()
        return self._run(subproblem, FeasibilityTol=_TIGHTEST, InfUnbdInfo=1)

    def _answer(self, by_user: bool) -> Answer:
        model = self._model
        if by_user or model.Status in _STOPPED:
            return Answer.stopped(by_user=by_user)
        if model.Status == GRB.OPTIMAL:
            duals = self._rows.duals(model.getAttr("Pi", self._constraints))
            return Answer.solved(model.getAttr("X", self._x), duals=duals)
        with contextlib.suppress(gp.GurobiError):  # the barrier method leaves no certificate
            if model.Status == GRB.UNBOUNDED:
                return Answer.unbounded(model.getAttr("UnbdRay", self._x))
            if model.Status == GRB.INFEASIBLE:
                prices = model.getAttr("FarkasDual", self._constraints)
                return Answer.infeasible(-self._rows.duals(prices))
        return self._without_a_minimum()


class IntegerOracle(_Oracle):
    """Branch and cut, which starts from the best point so far and reports all that it meets."""

    def solve(self, subproblem: Subproblem) -> Answer:
        model, careful = self._model, subproblem.careful
        model.reset()
        start = [GRB.UNDEFINED] * len(self._x) if subproblem.start is None else subproblem.start
        model.setAttr("Start", self._x, list(start))
        return self._run(
            subproblem,
            MIPGap=0.0,
            MIPGapAbs=subproblem.gap,
            FeasibilityTol=_TIGHTEST if careful else 1e-6,
            IntFeasTol=_TIGHTEST if careful else 1e-6,
            IntegralityFocus=int(careful),
        )

    def _answer(self, by_user: bool) -> Answer:
        model = self._model
        if not by_user and model.Status not in (GRB.OPTIMAL, *_STOPPED):
            return self._without_a_minimum()
        x, *others = [self._point(k) for k in range(model.SolCount)] or [None]
        bound = getattr(model, "ObjBound", -math.inf)
        if model.Status == GRB.OPTIMAL and not by_user:
            return Answer.solved(x, bound, others=others)
        return Answer.stopped(x, bound if abs(bound) < GRB.INFINITY else -math.inf, by_user=by_user)

    def _point(self, k: int) -> Any:
        self._model.setParam("SolutionNumber", k)
        return self._model.getAttr("PoolNX", self._x)
