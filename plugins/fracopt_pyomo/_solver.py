"""The solver that Pyomo's `SolverFactory` hands out."""

from __future__ import annotations

from typing import Any

from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

import fracopt

_CONDITIONS = {"not_attained": "other", "limit": "resourceInterrupt"}


class Solver:
    def __init__(self, options: dict[str, Any] | None = None, **more: Any) -> None:
        self.options = (options or {}) | more

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *exception: object) -> None:
        """There is nothing to release."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def solve(
        self, model: Any, tee: bool = False, options: dict[str, Any] | None = None, **more: Any
    ) -> Any:
        result = fracopt.solve_model(
            model, **{"progress": tee} | self.options | (options or {}) | more
        )
        results = SolverResults()
        condition = _CONDITIONS.get(result.status, str(result.status))
        results.solver.termination_condition = getattr(TerminationCondition, condition)
        results.solver.status = SolverStatus.ok if result.success else SolverStatus.warning
        results.solver.message = result.message
        return results
