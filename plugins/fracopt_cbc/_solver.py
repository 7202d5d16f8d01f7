"""One subproblem as one python-mip model. This runs in a child process."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt import Answer, Problem, Subproblem


def solve_with_cbc(problem: Problem, subproblem: Subproblem) -> Answer:
    import mip

    costs, constant = problem.objective(subproblem)
    if _falls_outside_every_row(problem, costs):
        return Answer.unbounded()
    model, sources = _build(problem, costs)
    model.preprocess = 0  # it can return points that break a row
    model.infeas_tol = 1e-9
    model.opt_tol = 1e-9 if subproblem.careful else 1e-7
    model.integer_tol = 1e-9 if subproblem.careful else 1e-6
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, subproblem.gap
    limit = {} if math.isinf(subproblem.time_limit) else {"max_seconds": subproblem.time_limit}
    Status = mip.OptimizationStatus
    # The full solve presolves some unbounded models to nothing and calls them optimal.
    status = model.optimize(relax=True, **limit)
    if status != Status.UNBOUNDED and (problem.region.is_integer or subproblem.careful):
        status = model.optimize(**limit)

    if status in (Status.INFEASIBLE, Status.INT_INFEASIBLE):
        return Answer.infeasible()
    if status == Status.UNBOUNDED:
        return Answer.unbounded()
    if status in (Status.NO_SOLUTION_FOUND, Status.TRUNCATED) and limit:
        return Answer.stopped()
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        raise RuntimeError(f"CBC ended with the status {status.name}")
    x = np.array([variable.x for variable in model.vars[: len(costs)]])
    if not problem.region.is_integer:
        prices = [row.pi for row in model.constrs][: len(sources)]
        duals = np.bincount(sources, prices, len(problem.region.row_lower))
        return Answer.solved(x, duals=duals)
    if status == Status.FEASIBLE:
        return Answer.stopped(x, model.objective_bound + constant)
    return Answer.solved(x, float(costs @ x) + constant - subproblem.gap)


def _falls_outside_every_row(problem: Problem, costs: Any) -> bool:
    """CBC can call a model optimal when a variable that is in no row makes it unbounded."""
    region = problem.region
    falls = (costs < 0) & np.isinf(region.upper) | (costs > 0) & np.isinf(region.lower)
    binding = np.isfinite(region.row_lower) | np.isfinite(region.row_upper)
    falls[region.A[np.flatnonzero(binding)].indices] = False
    return bool(falls.any())


def _build(problem: Problem, costs: Any) -> tuple[Any, Any]:
    """The model, and the row of the problem behind each of its constraints."""
    import mip

    region = problem.region
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    variables = [
        model.add_var(
            lb=lower, ub=upper, obj=cost, var_type=mip.INTEGER if whole else mip.CONTINUOUS
        )
        for lower, upper, cost, whole in zip(
            region.lower.tolist(),
            region.upper.tolist(),
            costs.tolist(),
            region.integrality,
            strict=True,
        )
    ]
    zero = model.add_var(lb=0.0, ub=0.0)  # CBC drops empty rows and will not solve an empty model
    starts, columns, entries = (
        part.tolist() for part in (region.A.indptr, region.A.indices, region.A.data)
    )
    sources = []
    for i, (lower, upper) in enumerate(
        zip(region.row_lower.tolist(), region.row_upper.tolist(), strict=True)
    ):
        row = slice(starts[i], starts[i + 1])
        terms = [variables[j] for j in columns[row]] or [zero]
        sides = [(mip.GREATER_OR_EQUAL, lower), (mip.LESS_OR_EQUAL, upper)]
        for sense, side in [(mip.EQUAL, upper)] if lower == upper else sides:
            if math.isfinite(side):
                model.add_constr(mip.LinExpr(terms, entries[row] or [1.0], -side, sense))
                sources.append(i)
    if not sources:
        model.add_constr(zero <= 0)
    return model, np.array(sources, dtype=int)
