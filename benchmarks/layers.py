"""Thesis-size LPs stated in CVXPY, against its own `qcp=True`."""

import contextlib
import math
from statistics import geometric_mean
from typing import Any

import cvxpy as cp

import fracopt
from benchmarks.harness import Options, agrees, print_table, require, timed


def _model(problem: fracopt.Problem) -> Any:
    x = cp.Variable(len(problem.c), nonneg=True)
    ratio = problem.c @ x / (problem.d @ x + problem.beta)
    return cp.Problem(
        cp.Minimize(ratio), [problem.region.A.toarray() @ x <= problem.region.row_upper]
    )


def _by_bisection(problem: fracopt.Problem) -> float:
    with contextlib.suppress(cp.SolverError):
        return _model(problem).solve(qcp=True)
    return math.nan


def run(options: Options) -> None:
    ratios, right = [], 0
    for n, more in [
        (n, more) for n in ((60,) if options.quick else (60, 80, 100)) for more in (-20, 20)
    ]:
        problem = fracopt.models.random_lp(n, n + more, 100, seed=0)
        ours, result = timed(lambda p: fracopt.solve_model(_model(p)), problem)
        theirs, value = timed(_by_bisection, problem)
        require(agrees(result.value, fracopt.solve(problem, "dinkelbach").value), f"n = {n}")
        ratios.append(theirs / ours)
        right += agrees(value, result.value, 1e-4)
    row = [len(ratios), right, geometric_mean(ratios)]
    print_table(
        "solve_model against qcp=True", ["problems", "qcp right to 1e-4", "speed-up"], [row]
    )
