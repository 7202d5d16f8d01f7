"""Convex models whose solver fails, or that ask for what the cones cannot give."""

import math

import cvxpy as cp
import numpy as np
import pytest

import fracopt
from fracopt import Outcome, solve_model
from fracopt_cvxpy._convex import least_norm, subproblem
from fracopt_cvxpy._convex.reply import SolverReply
from tests.plugins.test_cvxpy_heuristics import portfolio


def sharpe():
    w = cp.Variable(3, nonneg=True)
    risk = cp.norm(cp.multiply([0.2, 0.1, 0.15], w))
    return cp.Problem(cp.Maximize([0.08, 0.05, 0.03] @ w / risk), [cp.sum(w) == 1]), math.sqrt(0.45)


def test_a_failed_integer_master_proves_nothing(monkeypatch):
    def fail(*_):
        raise fracopt.BackendError("injected")

    monkeypatch.setattr(fracopt.CheckedOracle, "solve", fail)
    model, best = portfolio()
    result = solve_model(model)
    assert (result.status, result.bound >= best) == ("limit", True)


def test_ctrl_c_in_an_integer_master_ends_the_run(monkeypatch):
    monkeypatch.setattr(
        fracopt.CheckedOracle, "solve", lambda *_: fracopt.CheckedAnswer(Outcome.INTERRUPTED, 1, 0)
    )
    with pytest.raises(fracopt.Interrupted):
        solve_model(portfolio()[0])


@pytest.mark.parametrize(
    "fault",
    [
        lambda real: SolverReply(Outcome.UNBOUNDED, real.x),
        lambda real: SolverReply(Outcome.INFEASIBLE, dual=real.dual),
        lambda real: SolverReply(Outcome.SOLVED, None, real.dual),
        lambda real: SolverReply(Outcome.SOLVED, real.x * np.nan, real.dual * np.nan),
        lambda real: SolverReply(Outcome.SOLVED, real.x, 0.5 * real.dual),
        lambda real: SolverReply(Outcome.SOLVED, real.x[::-1], real.dual),
    ],
)
@pytest.mark.parametrize("strategy", ["charnes-cooper", "dinkelbach"])
def test_one_false_reply_of_the_conic_solver_changes_no_answer(fault, strategy, monkeypatch):
    model, best = sharpe()
    for last in range(solve_model(model, strategy=strategy).solves):
        calls = iter(range(1000))

        def tampered(*arguments, real=least_norm.by_least_norm, calls=calls, last=last):
            return fault(real(*arguments)) if next(calls) == last else real(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(subproblem, "by_least_norm", tampered)
            result = solve_model(model, strategy=strategy)
        assert all(step.bound >= best * (1 - 1e-7) for step in result.trace)
        assert (result.status, result.value) == ("optimal", pytest.approx(best))


def test_a_strategy_that_asks_a_step_that_is_not_convex_is_relieved():
    model, best = sharpe()
    result = solve_model(model, strategy="newton", q0=-1)
    assert (result.status, result.value) == ("optimal", pytest.approx(best))


def test_a_parameter_with_no_value_inside_an_atom_is_named():
    x, p = cp.Variable(), cp.Parameter(name="price")
    with pytest.raises(fracopt.ProblemError, match="price"):
        solve_model(cp.Problem(cp.Minimize(cp.exp(x + p) / (x + 3)), [x >= 0]))
