"""The solver that Pyomo's `SolverFactory` hands out."""

from __future__ import annotations

import math
from importlib import metadata
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

import fracopt
from fracopt_pyomo._loading import Loadable
from fracopt_pyomo._request import Request

_CONDITIONS = {"not_attained": "other", "limit": "resourceInterrupt"}
# Pyomo's own keywords that change no answer: no file is written, and suffixes need no asking.
_WITHOUT_EFFECT = (
    "keepfiles",
    "logfile",
    "report_timing",
    "solnfile",
    "solver_io",
    "suffixes",
    "symbolic_solver_labels",
    "warmstart",
)


class Solver:
    name = "fracopt"

    def __init__(self, options: dict[str, Any] | None = None, **more: Any) -> None:
        self.options = Bunch(**(options or {}) | more)

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *exception: object) -> None:
        """There is nothing to release."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return False

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in metadata.version("fracopt").split(".") if part.isdigit())

    def solve(
        self,
        model: Any,
        tee: bool = False,
        options: dict[str, Any] | None = None,
        *,
        load_solutions: bool = True,
        timelimit: float | None = None,
        solver_options: dict[str, Any] | None = None,
        **more: Any,
    ) -> Any:
        given = {
            "progress": tee,
            **self.options,
            **(options or {}),
            **(solver_options or {}),
            **more,
        }
        given = {name: value for name, value in given.items() if name not in _WITHOUT_EFFECT}
        if timelimit is not None:
            given["time_limit"] = timelimit
        held: list[Loadable] = []
        result = fracopt.solve_model(
            model if load_solutions else Request(model, held.append), **given
        )
        results = _results(result, timelimit)
        if held and result.x is not None:
            held[0].store(results, result.success)
        return results


def _results(result: fracopt.Result, timelimit: float | None) -> Any:
    results = SolverResults()
    condition = _CONDITIONS.get(result.status, str(result.status))
    if result.status == "limit" and timelimit is not None and result.seconds >= timelimit:
        condition = "maxTimeLimit"
    results.solver.name = Solver.name
    results.solver.termination_condition = getattr(TerminationCondition, condition)
    results.solver.status = SolverStatus.ok if result.success else SolverStatus.warning
    results.solver.message = result.message
    results.solver.wallclock_time = result.seconds
    problem, is_least = results.problem, result.sense == "min"
    problem.sense = pyo.minimize if is_least else pyo.maximize
    worst = math.inf if is_least else -math.inf
    value = worst if math.isnan(result.value) else result.value
    ends = (result.bound, value) if is_least else (value, result.bound)
    problem.lower_bound, problem.upper_bound = ends
    return results
