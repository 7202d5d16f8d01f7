"""Subproblems as calls of `linprog` and `milp`."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from fracopt import Answer, OneSidedRows, Problem, SolverOptions, Subproblem

_SOLVED, _STOPPED, _INFEASIBLE, _UNBOUNDED, _UNDECIDED = range(5)
_FEW_ENTRIES, _WIDE = 2000, 1e6


class LinprogOracle:
    """`linprog` takes no ranged rows, so each side of a row is a row of its own."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self._problem, self._options = problem, options
        self._rows = rows = OneSidedRows(problem.region)
        self._equal, self._signs = rows.senses == "=", np.where(rows.senses == ">", -1.0, 1.0)
        A, sides = sp.diags_array(self._signs) @ rows.A, self._signs * rows.sides
        self._arguments = {
            "A_ub": A[np.flatnonzero(~self._equal)],
            "b_ub": sides[~self._equal],
            "A_eq": A[np.flatnonzero(self._equal)],
            "b_eq": sides[self._equal],
            "bounds": np.c_[problem.region.lower, problem.region.upper],
        }

    def solve(self, subproblem: Subproblem) -> Answer:
        costs, _ = self._problem.objective(subproblem)
        options = {
            "time_limit": subproblem.time_limit,
            "presolve": not subproblem.careful,
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-9 if subproblem.careful else 1e-7,
        }
        options = self._options.merged(options, careful=subproblem.careful)
        found = linprog(costs, **self._arguments, options=options)
        for method in ("highs", "highs-ipm"):
            if found.status in (_UNBOUNDED, _UNDECIDED) and subproblem.careful:
                options = {"time_limit": subproblem.time_limit}
                found = linprog(costs, **self._arguments, method=method, options=options)
        if found.status != _SOLVED:
            return Answer.stopped() if found.status == _STOPPED else _without_a_point(found, costs)
        prices = np.zeros(len(self._equal))
        prices[self._equal], prices[~self._equal] = found.eqlin.marginals, found.ineqlin.marginals
        return Answer.solved(found.x, duals=self._rows.duals(self._signs * prices))


def solve_once(problem: Problem, subproblem: Subproblem, options: SolverOptions) -> Answer:
    """In a thread of its own, as a thread's first solve fixes its number of HiGHS threads."""
    with ThreadPoolExecutor(1) as thread:
        if problem.region.is_integer:
            return thread.submit(_solve_with_milp, problem, subproblem, options).result()
        return thread.submit(LinprogOracle(problem, options).solve, subproblem).result()


def _solve_with_milp(problem: Problem, subproblem: Subproblem, options: SolverOptions) -> Answer:
    region = problem.region
    costs, constant = problem.objective(subproblem)
    sizes = np.abs(region.A.data)
    # Presolve is behind most of HiGHS's wrong optima, but a large model needs it.
    can_skip_presolve = len(sizes) < _FEW_ENTRIES or sizes.max() > _WIDE * sizes.min()
    settings = {
        "time_limit": subproblem.time_limit,
        "presolve": not (subproblem.careful and can_skip_presolve),
        "mip_rel_gap": 0.0,
        # milp hands options that it does not know to HiGHS.
        "mip_abs_gap": subproblem.gap,
        "mip_feasibility_tolerance": 1e-9 if subproblem.careful else 1e-6,
    }
    found = milp(
        costs,
        constraints=LinearConstraint(region.A, region.row_lower, region.row_upper),
        bounds=Bounds(region.lower, region.upper),
        integrality=region.integrality,
        options=options.merged(settings, careful=subproblem.careful),
    )
    if found.status not in (_SOLVED, _STOPPED):
        return _without_a_point(found, costs)
    bound = -math.inf if found.mip_dual_bound is None else found.mip_dual_bound + constant
    return (Answer.solved if found.status == _SOLVED else Answer.stopped)(found.x, bound)


def _without_a_point(found: Any, costs: Any) -> Answer:
    # Bad models share a status code with infeasible ones.
    if found.status != _UNBOUNDED and "infeasible" not in found.message:
        raise RuntimeError(found.message)
    # Presolve calls some unbounded problems infeasible, so only a model without costs is believed.
    return Answer.unbounded() if costs.any() else Answer.infeasible()
