"""An integer problem on SCIP."""

from __future__ import annotations

import functools
import itertools
import math
from typing import Any

from pyscipopt import ExprCons, quicksum

import fracopt
from fracopt import Answer, Problem, Region, SolverOptions, Subproblem
from fracopt_scip._parameters import new_model

LONGEST = 1e20  # seconds
_MOST_POINTS = 10
# In trouble, SCIP asks its LP solver for a thousandth of a tolerance. Below 1e-10 that prints a
# warning which no option silences, so tighter solves run in a child process.
_TIGHTEST_SILENT = 1e-7


class IntegerOracle:
    """Branch and cut, which starts from the best point so far and reports its best few."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self._problem, self._options, self._is_running = problem, options, False
        self._model, self._x = loaded(problem.region)

    def close(self) -> None:
        if not self._is_running:  # after Ctrl-C, SCIP may still be at work
            self._model.freeProb()

    def solve(self, subproblem: Subproblem) -> Answer:
        settings = self._options.merged(_settings(subproblem), careful=subproblem.careful)
        if min(settings["numerics/feastol"], settings["numerics/dualfeastol"]) >= _TIGHTEST_SILENT:
            return self.solve_with(settings, subproblem)
        in_child = functools.partial(_solve_once, settings)
        return fracopt.IsolatedOracle(in_child, self._problem).solve(subproblem)

    def solve_with(self, settings: dict[str, Any], subproblem: Subproblem) -> Answer:
        model = self._model
        model.freeTransform()
        costs, constant = self._problem.objective(subproblem)
        model.setObjective(_total(costs.tolist(), self._x))
        model.setParams(settings)
        if subproblem.start is not None:
            start = model.createSol()
            for variable, value in zip(self._x, subproblem.start, strict=True):
                start[variable] = value
            model.addSol(start)
        self._is_running = True
        by_user = fracopt.run_interruptibly(model.optimizeNogil, model.interruptSolve)
        self._is_running = False
        status = "userinterrupt" if by_user else model.getStatus()
        if status == "infeasible":
            return Answer.infeasible()
        if status in ("unbounded", "inforunbd"):
            return Answer.unbounded()
        points = [[found[v] for v in self._x] for found in model.getSols()[:_MOST_POINTS]]
        x, bound = points[0] if points else None, model.getDualbound()
        bound = -math.inf if model.isInfinity(abs(bound)) else bound + constant
        if status in ("optimal", "gaplimit"):
            return Answer.solved(x, bound, others=points[1:])
        if by_user or status.endswith("limit"):
            return Answer.stopped(x, bound, by_user=by_user)
        raise RuntimeError(f"SCIP ended with the status {status!r}")


def _solve_once(settings: dict[str, Any], problem: Problem, subproblem: Subproblem) -> Answer:
    return IntegerOracle(problem, SolverOptions()).solve_with(settings, subproblem)


def loaded(region: Region) -> tuple[Any, list[Any]]:
    """A new model of the region, and its variables."""
    model = new_model()
    columns = zip(region.lower.tolist(), region.upper.tolist(), region.integrality, strict=True)
    x = [model.addVar(vtype="I" if whole else "C", lb=low, ub=high) for low, high, whole in columns]
    for row, *sides in zip(forms(region.A, x), region.row_lower, region.row_upper, strict=True):
        model.addCons(ExprCons(row, *sides))
    return model, x


def forms(A: Any, x: list[Any]) -> list[Any]:
    """Each row of A times x."""
    entries, variables = A.data.tolist(), [x[j] for j in A.indices]
    return [_total(entries[i:j], variables[i:j]) for i, j in itertools.pairwise(A.indptr.tolist())]


def _total(coefficients: list[float], variables: list[Any]) -> Any:
    return quicksum(a * x for a, x in zip(coefficients, variables, strict=True))


def _settings(subproblem: Subproblem) -> dict[str, Any]:
    careful = subproblem.careful
    return {
        "limits/time": min(subproblem.time_limit, LONGEST),
        "limits/gap": 0.0,
        "limits/absgap": subproblem.gap,
        "numerics/feastol": 1e-9 if careful else 1e-6,
        "numerics/dualfeastol": 1e-7,  # with less, it may never close unbounded integers
        "numerics/epsilon": 1e-9,
        "numerics/sumepsilon": 1e-6,
        "presolving/maxrounds": 0 if careful else -1,
    }
