"""Convex models whose solver fails, or that ask for what the cones cannot give."""

import math

import cvxpy as cp
import numpy as np
import pytest

import fracopt
from fracopt import Answer, Outcome, solve_model
from tests.plugins.tampering import Tampered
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
        lambda real: Answer.unbounded(real.x),
        lambda real: Answer.infeasible(real.duals),
        lambda real: Answer(Outcome.SOLVED, None, duals=real.duals),
        lambda real: Answer.solved(real.x * np.nan, duals=real.duals * np.nan),
        lambda real: Answer.solved(real.x, duals=0.5 * real.duals),
        lambda real: Answer.solved(real.x[::-1], duals=real.duals),
        lambda real: Answer.solved(real.x[1:], duals=real.duals[1:]),
    ],
)
@pytest.mark.parametrize("strategy", ["charnes-cooper", "dinkelbach"])
def test_one_false_reply_of_the_conic_solver_changes_no_answer(fault, strategy):
    model, best = sharpe()
    for last in range(solve_model(model, strategy=strategy).solves):
        backend = Tampered(lambda real, call, last=last: fault(real) if call == last else real)
        result = solve_model(model, strategy=strategy, backend=backend)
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
