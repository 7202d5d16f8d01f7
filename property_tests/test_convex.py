"""Convex ratios in any unit and spelling, against closed forms."""

import itertools
import math

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.optimize import brentq, nnls

import fracopt

seeds = st.integers(0, 2**32 - 1)
SPELLINGS = {
    "norm": lambda w, S: cp.norm(np.linalg.cholesky(S).T @ w),
    "quad_form": lambda w, S: cp.sqrt(cp.quad_form(w, S)),
    "mean": lambda w, S: cp.mean(cp.square(len(S) ** 0.5 * np.linalg.cholesky(S).T @ w)) ** 0.5,
}


def powers_of_ten(low, high):
    return st.integers(low, high).map(lambda exponent: 10.0**exponent)


def market(seed, assets):
    """Daily excess returns, of which one is positive, and their covariance."""
    random, days = np.random.default_rng(seed), 2 * assets + 50
    own = random.normal(8e-4, 0.012, (days, assets)) * random.uniform(0.3, 3, assets)
    returns = own + random.normal(0, 0.006, (days, 1))
    return np.r_[1e-3, returns.mean(0)[1:]], np.cov(returns.T)


def long_only_sharpe(mean, S):
    L = np.linalg.cholesky(S)
    return np.linalg.norm(L.T @ nnls(L.T, np.linalg.solve(L, mean))[0])


def assert_best(model, best, status="optimal"):
    result = fracopt.solve_model(model)
    assert (result.status, result.value) == (status, pytest.approx(best, rel=1e-7, abs=0))
    assert result.bound >= best * (1 - 1e-9)
    if result.success:
        assert model.objective.value == pytest.approx(best, rel=1e-6, abs=0)


@example(0, 500, 1.0, 1e9, "cash", "quad_form")
@given(
    seeds,
    st.integers(2, 40),
    powers_of_ten(-4, 4),
    powers_of_ten(-3, 12),
    st.sampled_from(["invested", "at most", "cash", "in shares", "short"]),
    st.sampled_from(list(SPELLINGS)),
)
def test_sharpe_ratios(seed, assets, unit, budget, kind, spelling):
    excess, S = market(seed, assets)
    excess, S, rate = unit * excess, unit**2 * S, unit * 1e-4
    v, cash = cp.Variable(assets, nonneg=kind != "short"), cp.Variable(nonneg=True)
    prices = 10 ** np.random.default_rng(seed).uniform(-3, 5, assets)
    w = cp.multiply(prices, v) if kind == "in shares" else v
    gain, rows = (excess + rate) @ w - rate * budget, [cp.sum(w) == budget]
    if kind == "cash":
        gain, rows = gain + rate * cash, [cp.sum(w) + cash == budget]
    if kind == "at most":
        gain, rows = excess @ w, [cp.sum(w) <= budget]
    best, status = long_only_sharpe(excess, S), "optimal"
    if kind == "short":
        tangent, safest = np.linalg.solve(S, np.c_[excess, np.ones(assets)]).T
        best = math.sqrt(excess @ tangent - min(tangent.sum(), 0) ** 2 / safest.sum())
        status = "optimal" if tangent.sum() > 0 else "not_attained"
    assert_best(cp.Problem(cp.Maximize(gain / SPELLINGS[spelling](w, S)), rows), best, status)
    if status == "optimal":
        assert rows[0].violation() <= 1e-7 * budget


@given(seeds, st.integers(3, 6), st.integers(1, 2), powers_of_ten(0, 8), st.booleans())
def test_sharpe_ratios_of_few_holdings(seed, assets, most, budget, is_invested):
    mean, S = market(seed, assets)
    choices = map(list, itertools.combinations(range(assets), most))
    best = max(long_only_sharpe(mean[own], S[np.ix_(own, own)]) for own in choices)
    w, held = cp.Variable(assets, nonneg=True), cp.Variable(assets, boolean=True)
    spent = cp.sum(w) == budget if is_invested else cp.sum(w) <= budget
    goal = cp.Maximize(mean @ w / SPELLINGS["norm"](w, S))
    assert_best(cp.Problem(goal, [spent, w <= budget * held, cp.sum(held) <= most]), best)


@example(0, 12, 0.01, 1.0, 0.1, 1.0, 0.01)
@example(0, 8, 1e10, 1e7, 1.0, 1.0, 2.0)
@given(
    seeds,
    st.integers(1, 20),
    powers_of_ten(-2, 10),
    powers_of_ten(0, 9),
    powers_of_ten(-4, 1),
    powers_of_ten(-3, 6),
    st.sampled_from([0.01, 2.0, 1e9, math.inf]),
)
def test_bits_per_joule(seed, channels, gain, band, idle, watt, most):
    gains = gain * 10 ** np.random.default_rng(seed).uniform(-3, 0, channels)

    def surplus(log_level):
        """By water-filling."""
        level = math.exp(log_level)
        watts = np.clip(1 / level - 1 / gains, 0, most)
        return np.log1p(gains * watts).sum() - level * (watts.sum() + idle)

    power = cp.Variable(channels, nonneg=True)
    rate = band * cp.sum(cp.log(1 + cp.multiply(gains / watt, power))) / math.log(2)
    model = cp.Problem(cp.Maximize(rate / (cp.sum(power) / watt + idle)), [power <= most * watt])
    assert_best(model, band / math.log(2) * math.exp(brentq(surplus, -60, 60, xtol=1e-14)))


@given(seeds, st.integers(1, 10), powers_of_ten(-5, 7), st.sampled_from([1e3, 1e9, math.inf]))
def test_output_per_quadratic_cost(seed, plants, size, loose):
    """The costs a·x² + F of the best split are q²/Σ(1/a) + F for an output of q."""
    a, x = np.random.default_rng(seed).uniform(0.1, 10, plants), cp.Variable(plants, nonneg=True)
    goal = cp.Maximize(cp.sum(x) / (a @ cp.square(x) + size**2))
    assert_best(cp.Problem(goal, [x <= loose * size]), math.sqrt((1 / a).sum()) / 2 / size)
