"""Problems in which a tiny residual moves the value far: right to `rtol`, or an honest `limit`."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt

SLACK = 2e-7  # twice the default rtol, as the value and the bound may each be off by that


def assert_right_or_limit(result, *maxima):
    """`maxima` are the true values of a maximisation, one for each way to read its data."""
    low, high = float(min(maxima)) * (1 - SLACK), float(max(maxima)) * (1 + SLACK)
    assert result.status in ("optimal", "limit")
    assert result.bound >= low
    if result.status == "optimal":
        assert low <= result.value <= high


@given(
    digit=st.integers(6, 11),
    row=st.tuples(st.integers(1, 4), st.integers(1, 4), st.integers(1, 4)),
    amount=st.integers(1, 5),
    rest=st.integers(1, 20),
    sign=st.sampled_from([1, -1]),
)
def test_nearly_parallel_equations(digit, row, amount, rest, sign):
    """The difference of the two equations fixes y, and the best z is 0."""
    step, total = Fraction(sign, 10**digit), row[1] * amount + rest
    entry, side = float(row[1] + step), float(total + step * amount)
    problem = fracopt.Problem(
        [0, 1, 0],
        [0, 0, 1],
        beta=1,
        A_eq=[row, [row[0], entry, row[2]]],
        b_eq=[total, side],
        sense="max",
    )
    in_binary = (Fraction(side) - total) / (Fraction(entry) - row[1])
    assert_right_or_limit(fracopt.solve(problem), in_binary, amount)


@given(st.integers(10, 100), st.integers(10, 100), st.integers(1, 9), st.integers(1, 7))
def test_a_cap_on_light_queues(first, second, digit, places):
    """At the optimum, one plus the length of a queue is in proportion to the root of its rate."""
    pyo = pytest.importorskip("pyomo.environ")
    cap = digit / 10**places
    model = pyo.ConcreteModel()
    model.a, model.b = pyo.Var(bounds=(0, first - 1)), pyo.Var(bounds=(0, second - 1))
    waiting = model.a / (first - model.a) + model.b / (second - model.b)
    model.waiting = pyo.Constraint(expr=waiting <= cap)
    model.goal = pyo.Objective(expr=model.a + model.b, sense=pyo.maximize)
    roots = math.sqrt(first), math.sqrt(second)
    length = min(cap, max(0, (roots[0] - roots[1] + cap * roots[0]) / sum(roots)))
    best = first * length / (1 + length) + second * (cap - length) / (1 + cap - length)
    assert_right_or_limit(fracopt.solve_model(model), best)


@given(st.integers(1, 9), st.integers(1, 9), st.integers(3, 15), st.sampled_from([1, 1e-13]))
def test_very_weak_links(first, second, places, noise):
    """Two links with no interference share one watt, by water-filling."""
    gains = Fraction(first, 10**places), Fraction(second, 10**places)
    power = min(1, max(0, (1 + 1 / gains[1] - 1 / gains[0]) / 2))
    best = math.log1p(gains[0] * power) + math.log1p(gains[1] * (1 - power))
    problem = fracopt.LogRatioProblem(
        np.diag([float(gain) * noise for gain in gains]),
        np.zeros((2, 2)),
        alpha=noise,
        beta=noise,
        A_ub=[[1, 1]],
        b_ub=[1],
        sense="max",
    )
    assert_right_or_limit(fracopt.solve(problem, time_limit=5), best)


@given(
    now=st.sampled_from([1.8e12, 1.8e9, 1.7e15, 2.0**31]),
    steps=st.integers(1, 99),
    places=st.integers(0, 12),
    work=st.integers(1, 20),
    kind=st.sampled_from([fracopt.Problem, fracopt.MinimaxProblem]),
)
def test_work_over_a_difference_of_timestamps(now, steps, places, work, kind):
    """The least duration is a whole number of the clock's steps, so the best point is a float."""
    least = steps * max(2.0**-places, math.ulp(now))
    ratio = ([0, 0], [-1, 1]) if kind is fracopt.Problem else ([[0, 0]] * 2, [[-1, 1], [-0.5, 0.5]])
    problem = kind(
        *ratio, alpha=work, A_ub=[[1, -1]], b_ub=[-least], bounds=(now, now + 100), sense="max"
    )
    assert_right_or_limit(fracopt.solve(problem), work / least)
