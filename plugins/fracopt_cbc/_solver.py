"""One subproblem as one python-mip model. This runs in a child process."""

from __future__ import annotations

import math
import os
import time
from typing import Any

import numpy as np

from fracopt import Answer, OneSidedRows, Problem, SolverOptions, Subproblem

# CBC skips a point that is not this much better than its best; its own default is 1e-5.
_INCREMENT = 1e-10
SEARCH_LIMITS = ("max_nodes", "max_solutions")


def solve_with_cbc(problem: Problem, subproblem: Subproblem, options: SolverOptions) -> Answer:
    import mip

    # It names a file of options that CBC would apply over ours, such as a cutoff.
    os.environ.pop("COIN_CBC_OPTIONS", None)
    costs, constant = problem.objective(subproblem)
    if _falls_outside_every_row(problem, costs):
        return Answer.unbounded()
    rows = OneSidedRows(problem.region)
    model = _build(problem, rows, costs)
    own = {
        "preprocess": 0,  # it can return points that break a row
        "infeas_tol": 1e-9,
        "opt_tol": 1e-9 if subproblem.careful or problem.region.is_integer else 1e-7,
        "integer_tol": 1e-9 if subproblem.careful else 1e-6,
        "max_mip_gap": 0.0,
        "max_mip_gap_abs": subproblem.gap,
        "max_seconds": subproblem.time_limit,
    }
    settings = options.merged(own, careful=subproblem.careful)
    seconds = settings.pop("max_seconds")
    limit = {} if math.isinf(seconds) else {"max_seconds": seconds}
    search_limits = {name: settings.pop(name) for name in SEARCH_LIMITS if name in settings}
    for name, value in settings.items():
        setattr(model, name, value)
    mip.cbc.cbc_set_parameter(model.solver, "increment", str(_INCREMENT))
    if "pump_passes" not in settings:  # where its roundings oscillate, the pump may never end
        mip.cbc.cbc_set_parameter(model.solver, "feasibilityPump", "off")
    Status, started = mip.OptimizationStatus, time.monotonic()
    # The full solve presolves some unbounded models to nothing and calls them optimal.
    status = model.optimize(relax=True, **limit)
    # When time runs out, CBC may give its best point's value as its bound.
    relaxed_bound = model.objective_value if status == Status.OPTIMAL else -math.inf
    if status != Status.UNBOUNDED and (problem.region.is_integer or subproblem.careful):
        status = model.optimize(**limit, **search_limits)

    if status in (Status.INFEASIBLE, Status.INT_INFEASIBLE):
        return Answer.infeasible()
    if status == Status.UNBOUNDED:
        return Answer.unbounded()
    is_late = time.monotonic() - started > seconds / 2  # it also ends so when it gives up
    if status in (Status.NO_SOLUTION_FOUND, Status.TRUNCATED) and (is_late or search_limits):
        return Answer.stopped()
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        raise RuntimeError(f"CBC ended with the status {status.name}")
    x = np.array([variable.x for variable in model.vars[: len(costs)]])
    if not problem.region.is_integer:
        prices = [row.pi for row in model.constrs][: len(rows.sides)]
        return Answer.solved(x, duals=rows.duals(prices))
    if status == Status.FEASIBLE:
        return Answer.stopped(x, relaxed_bound + constant)
    return Answer.solved(x, float(costs @ x) + constant - subproblem.gap)


def _falls_outside_every_row(problem: Problem, costs: Any) -> bool:
    """CBC can call a model optimal when a variable that is in no row makes it unbounded."""
    region = problem.region
    falls = (costs < 0) & np.isinf(region.upper) | (costs > 0) & np.isinf(region.lower)
    binding = np.isfinite(region.row_lower) | np.isfinite(region.row_upper)
    falls[region.A[np.flatnonzero(binding)].indices] = False
    return bool(falls.any())


def _build(problem: Problem, rows: OneSidedRows, costs: Any) -> Any:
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
    A = rows.A
    starts, columns, entries = (part.tolist() for part in (A.indptr, A.indices, A.data))
    for i, (sense, side) in enumerate(zip(rows.senses.tolist(), rows.sides.tolist(), strict=True)):
        row = slice(starts[i], starts[i + 1])
        terms = [variables[j] for j in columns[row]] or [zero]
        model.add_constr(mip.LinExpr(terms, entries[row] or [1.0], -side, sense))
    if not len(rows.sides):
        model.add_constr(zero <= 0)
    return model
