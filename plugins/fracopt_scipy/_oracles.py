"""Subproblems as calls of `linprog` and `milp`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from fracopt import Answer, Problem, Subproblem

_SOLVED, _STOPPED, _INFEASIBLE, _UNBOUNDED, _UNDECIDED = range(5)


class LinprogOracle:
    """`linprog` takes no ranged rows, so each side of a row is a row of its own."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        region = problem.region
        equal = region.row_lower == region.row_upper
        self._equal = np.flatnonzero(equal)
        self._above = np.flatnonzero(np.isfinite(region.row_upper) & ~equal)
        self._below = np.flatnonzero(np.isfinite(region.row_lower) & ~equal)
        self._arguments = {
            "A_ub": sp.vstack([region.A[self._above], -region.A[self._below]]),
            "b_ub": np.r_[region.row_upper[self._above], -region.row_lower[self._below]],
            "A_eq": region.A[self._equal],
            "b_eq": region.row_upper[self._equal],
            "bounds": np.c_[region.lower, region.upper],
        }

    def solve(self, subproblem: Subproblem) -> Answer:
        costs, _ = self._problem.objective(subproblem)
        options = {
            "time_limit": subproblem.time_limit,
            "presolve": not subproblem.careful,
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-9 if subproblem.careful else 1e-7,
        }
        found = linprog(costs, **self._arguments, options=options)
        for method in ("highs", "highs-ipm"):
            if found.status == _UNDECIDED and subproblem.careful:
                options = {"time_limit": subproblem.time_limit}
                found = linprog(costs, **self._arguments, method=method, options=options)
        if found.status != _SOLVED:
            return Answer.stopped() if found.status == _STOPPED else _without_a_point(found, costs)
        duals = np.zeros_like(self._problem.region.row_lower)
        duals[self._equal] = found.eqlin.marginals
        duals[self._above] = found.ineqlin.marginals[: len(self._above)]
        duals[self._below] -= found.ineqlin.marginals[len(self._above) :]
        return Answer.solved(found.x, duals=duals)


def solve_with_milp(problem: Problem, subproblem: Subproblem) -> Answer:
    region = problem.region
    costs, constant = problem.objective(subproblem)
    found = milp(
        costs,
        constraints=LinearConstraint(region.A, region.row_lower, region.row_upper),
        bounds=Bounds(region.lower, region.upper),
        integrality=region.integrality,
        options={
            "time_limit": subproblem.time_limit,
            "mip_rel_gap": 0.0,
            # milp hands options that it does not know to HiGHS.
            "mip_abs_gap": subproblem.gap,
            "mip_feasibility_tolerance": 1e-9 if subproblem.careful else 1e-6,
        },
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
