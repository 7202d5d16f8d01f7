"""Models stated in CVXPY, against its own `qcp=True` and against the transformation by hand."""

import contextlib
import math
import warnings
from statistics import geometric_mean
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.optimize import nnls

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
        return _model(problem).solve(qcp=True, solver=cp.CLARABEL)
    return math.nan


def _linear(options: Options) -> None:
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


def _market(assets: int, seed: int) -> tuple[Any, Any]:
    """Yearly mean returns, and the Cholesky factor of their covariance."""
    random, days = np.random.default_rng(seed), 2 * assets + 250
    returns = random.normal(8e-4, 0.012, (days, assets)) + random.normal(0, 0.006, (days, 1))
    return 252 * returns.mean(0), np.linalg.cholesky(252 * np.cov(returns.T))


def _sharpe(mean: Any, L: Any) -> Any:
    w = cp.Variable(len(mean), nonneg=True)
    return cp.Problem(cp.Maximize(mean @ w / cp.norm(L.T @ w)), [cp.sum(w) == 1])


def _sharpe_by_hand_as_a_qp(mean: Any, L: Any) -> float:
    """The least risk for a return of 1, as a quadratic program, with the weights scaled after."""
    y = cp.Variable(len(mean), nonneg=True)
    cp.Problem(cp.Minimize(cp.sum_squares(L.T @ y)), [mean @ y == 1]).solve(cp.CLARABEL)
    w = y.value / y.value.sum()
    return float(mean @ w / np.linalg.norm(L.T @ w))


def _sharpe_by_hand_with_a_cone(mean: Any, L: Any) -> float:
    """Charnes–Cooper to the letter: the greatest return for a risk of 1."""
    y, t = cp.Variable(len(mean), nonneg=True), cp.Variable(nonneg=True)
    cp.Problem(cp.Maximize(mean @ y), [cp.norm(L.T @ y) <= 1, cp.sum(y) == t]).solve(cp.CLARABEL)
    w = y.value / t.value
    return float(mean @ w / np.linalg.norm(L.T @ w))


def _sharpe_by_bisection(mean: Any, L: Any) -> float:
    """CVXPY's rules for quasiconcavity need a numerator that they can see is not negative."""
    w, gain = cp.Variable(len(mean), nonneg=True), cp.Variable(nonneg=True)
    model = cp.Problem(cp.Maximize(gain / cp.norm(L.T @ w)), [cp.sum(w) == 1, gain <= mean @ w])
    with contextlib.suppress(cp.SolverError), warnings.catch_warnings(action="ignore"):
        return model.solve(qcp=True, solver=cp.SCS)  # on Clarabel it fails, or is far off
    return math.nan


def _portfolios(options: Options) -> None:
    rows = []
    fracopt.solve_model(_sharpe(*_market(20, 0)))  # the first solve imports modules
    for assets in (20,) if options.quick else (20, 100, 300):
        by_hand: dict[Any, list[float]] = {
            _sharpe_by_hand_with_a_cone: [],
            _sharpe_by_hand_as_a_qp: [],
        }
        for seed in range(3):
            mean, L = market = _market(assets, (options.seed or 0) + seed)
            best = np.linalg.norm(L.T @ nnls(L.T, np.linalg.solve(L, mean))[0])
            ours, result = timed(lambda *data: fracopt.solve_model(_sharpe(*data)), *market)
            require(result.success and agrees(result.value, best), f"{assets} assets")
            for rival, speedups in by_hand.items():
                theirs, value = timed(rival, *market)
                require(agrees(value, best, 1e-4), f"{assets} assets, by hand")
                speedups.append(theirs / ours)
        theirs, value = timed(_sharpe_by_bisection, *market)  # too slow to run on all three
        means = map(geometric_mean, by_hand.values())
        rows.append([assets, *means, theirs / ours, abs(value / best - 1)])
    print_table(
        "Sharpe ratios, from building the model to the checked result: speed-up over",
        ["assets", "by hand, with a cone", "by hand, as a QP", "qcp=True", "qcp's error"],
        rows,
    )


def run(options: Options) -> None:
    _linear(options)
    _portfolios(options)
