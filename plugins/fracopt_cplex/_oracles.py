"""How CPLEX is driven on continuous and on integer problems."""

from __future__ import annotations

import contextlib
import math
from typing import Any

import cplex
from cplex.exceptions import CplexSolverError

from fracopt import Answer, Problem, SolverOptions, Subproblem
from fracopt_cplex._model import TIGHTEST, Model, keeps_rows

# "optimal_infeasible" has a point that is off by more than the tolerance; the core judges it.
_SOLVED = ("optimal", "optimal_infeasible", "optimal_tolerance")
_NO_MINIMUM = ("unbounded", "infeasible_or_unbounded")


class _Oracle:
    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self._model = Model(problem, options)
        self._cplex = self._model.cplex

    def close(self) -> None:
        self._model.close()

    def _ending(self) -> str:
        """The status, in the same words for LPs and MIPs."""
        solution = self._cplex.solution
        name = str(solution.status[solution.get_status()]).removeprefix("MIP_")
        if "limit" in name or "abort" in name:
            return "stopped"
        if name not in (*_SOLVED, *_NO_MINIMUM, "infeasible"):
            raise RuntimeError(f"CPLEX ended with the status {name!r}")
        return "solved" if name in _SOLVED else name


class LinearOracle(_Oracle):
    """CPLEX goes on from its last basis by itself."""

    def update(self, problem: Problem) -> None:
        basis = None if keeps_rows(self._model.problem.region, problem.region) else self.basis
        self._model.update(problem)
        self.basis = basis

    @property
    def basis(self) -> Any:
        with contextlib.suppress(CplexSolverError):
            return self._cplex.solution.basis.get_basis()
        return None

    @basis.setter
    def basis(self, basis: Any) -> None:
        if basis is not None and basis[1]:  # CPLEX takes none for an LP with no rows
            self._cplex.start.set_start(*basis, [], [], [], [])

    def solve(self, subproblem: Subproblem) -> Answer:
        by_user = self._model.run(subproblem, {"simplex.tolerances.feasibility": TIGHTEST})
        ending, solution = self._ending(), self._cplex.solution
        if by_user or ending == "stopped":
            return Answer.stopped(by_user=by_user)
        if ending == "solved":
            return Answer.solved(solution.get_values(), duals=solution.get_dual_values())
        with contextlib.suppress(CplexSolverError):  # presolve leaves no certificate
            if ending == "unbounded":
                return Answer.unbounded(solution.advanced.get_ray())
            if ending == "infeasible":
                return Answer.infeasible(solution.advanced.dual_farkas()[0])
        return Answer.infeasible() if ending == "infeasible" else Answer.unbounded()


class IntegerOracle(_Oracle):
    """Branch and cut, which starts from the best point so far and reports all that it meets."""

    def solve(self, subproblem: Subproblem) -> Answer:
        starts, solution, careful = self._cplex.MIP_starts, self._cplex.solution, subproblem.careful
        starts.delete()
        if subproblem.start is not None:
            start = [list(range(len(subproblem.start))), list(map(float, subproblem.start))]
            starts.add(start, starts.effort_level.check_feasibility)
        own = {
            "mip.tolerances.mipgap": 0.0,
            "mip.tolerances.absmipgap": subproblem.gap,
            "mip.tolerances.integrality": 0.0 if careful else 1e-6,
            "simplex.tolerances.feasibility": TIGHTEST if careful else 1e-6,
        }
        by_user = self._model.run(subproblem, own)
        is_out_of_pivots = self._is_out_of_pivots()
        ending = "stopped" if by_user or is_out_of_pivots else self._ending()
        if ending not in ("solved", "stopped"):
            return Answer.infeasible() if ending == "infeasible" else Answer.unbounded()
        has_point = solution.get_solution_type() != solution.type.none
        x, bound = solution.get_values() if has_point else None, solution.MIP.get_best_objective()
        if x is not None and max(map(abs, x)) >= cplex.infinity:
            # Presolve can do this to unbounded integers, and the bound is then false too.
            raise RuntimeError("CPLEX gave a point at infinity")
        if ending == "solved":
            others = map(solution.pool.get_values, range(solution.pool.get_num()))
            return Answer.solved(x, bound, others=others)
        is_known = abs(bound) < cplex.infinity and not is_out_of_pivots
        return Answer.stopped(x, bound if is_known else -math.inf, by_user=by_user)

    def _is_out_of_pivots(self) -> bool:
        """CPLEX reports an iteration limit in a node's LP as a failure of the whole search."""
        solution, status = self._cplex.solution, self._cplex.solution.status
        return (
            solution.get_status() in (status.fail_feasible, status.fail_infeasible)
            and solution.MIP.get_subproblem_status() == status.abort_iteration_limit
        )
