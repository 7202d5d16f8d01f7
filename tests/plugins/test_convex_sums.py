"""A convex sum of ratios in a constraint, such as a cap on the total delay of some queues."""

import itertools
import math

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

import fracopt
from fracopt.testing import DriverSuite


def queues(n):
    rng = np.random.default_rng(n)
    return rng.uniform(2, 15, n).round(1), rng.uniform(1, 5, n).round(1)


def cheapest(rate, price, cap):
    """Kleinrock's square-root rule."""
    return price @ rate + np.sqrt(price * rate).sum() ** 2 / cap


def in_pyomo(rate, price, limit, within=pyo.Reals, most=None):
    model, each = pyo.ConcreteModel(), range(len(rate))
    model.u = pyo.Var(each, within=within, bounds=lambda _, i: (rate[i], most))
    model.cost = pyo.Objective(expr=sum(price[i] * model.u[i] for i in each))
    model.delay = pyo.Constraint(expr=limit([(rate[i], model.u[i]) for i in each]))
    return model


def delay_of(pairs):
    return sum(rate / (u - rate) for rate, u in pairs)


LIMITS = {
    "k/D": lambda pairs: delay_of(pairs) <= 7,
    "turned round": lambda pairs: 7 - delay_of(pairs) >= 0,
    "negative D": lambda pairs: sum(r / (r - u) for r, u in pairs) >= -7,
    "1 + k/D": lambda pairs: sum(u / (u - r) for r, u in pairs) <= 7 + len(pairs),
    "other units": lambda pairs: 1e-9 * delay_of(pairs) <= 7e-9,
}


@pytest.mark.parametrize(("n", "spelling"), [(5, name) for name in LIMITS] + [(60, "k/D")])
def test_the_cheapest_capacities_within_a_delay(n, spelling):
    model = in_pyomo(*queues(n), LIMITS[spelling])
    result = fracopt.solve_model(model)
    assert (result.status, result.value) == ("optimal", pytest.approx(cheapest(*queues(n), 7)))
    assert delay_of(zip(queues(n)[0], result.x, strict=True)) <= 7 * (1 + 2e-7)
    assert model.u[0].value == result.variables["u[0]"]


def test_in_cvxpy_with_a_ratio_as_the_objective():
    (rate, price), u = queues(8), cp.Variable(8)
    rows = [u >= rate, cp.sum(rate / (u - rate)) <= 7]
    model = cp.Problem(cp.Maximize(100 / (price @ u + 1)), rows)
    assert fracopt.solve_model(model).value == pytest.approx(100 / (cheapest(rate, price, 7) + 1))


def whole_queues(cap):
    rate, price = np.array([2.0, 3.5, 4.2]), np.array([3.0, 1.1, 2.3])
    model = in_pyomo(rate, price, lambda pairs: delay_of(pairs) <= cap, pyo.Integers, 12)
    points = np.array(list(itertools.product(range(3, 13), range(4, 13), range(5, 13))))
    costs = (points @ price)[(rate / (points - rate)).sum(axis=1) <= cap]
    return model, costs.min() if len(costs) else math.nan


def problem_of(model):
    return fracopt.solve_model(model, max_solves=0).problem


class TestTheDriver(DriverSuite):
    examples = (
        *((problem_of(model), cost) for model, cost in map(whole_queues, [1, 1.7, 3.1])),
        (problem_of(in_pyomo(*queues(3), LIMITS["k/D"])), cheapest(*queues(3), 7)),
    )


def test_a_linear_part_and_a_second_limit():
    """x + 4/x ≤ y is least at x = 2, which 1/x + 1/(x + 1) ≤ 7/12 moves to 3."""
    x, y = cp.Variable(pos=True), cp.Variable(integer=True)
    rows = [x + 4 / x <= y / 3, 1 / x + 1 / (x + 1) <= 7 / 12]
    assert fracopt.solve_model(cp.Problem(cp.Minimize(y), rows)).value == 13


def test_an_unbounded_model_gets_a_point_that_meets_the_limit():
    (rate, price), u = queues(3), cp.Variable(3)
    rows = [u >= rate, cp.sum(rate / (u - rate)) <= 0.5]
    result = fracopt.solve_model(cp.Problem(cp.Maximize(price @ u), rows))
    assert result.status == "unbounded"
    assert (rate / (result.x - rate)).sum() <= 0.5 * (1 + 2e-7)


@pytest.mark.parametrize(
    "limit",
    [
        lambda pairs: delay_of(pairs) >= 7,
        lambda pairs: delay_of(pairs) == 7,
        lambda pairs: pairs[0][1] / pairs[1][1] + pairs[1][1] / pairs[2][1] <= 7,
    ],
)
def test_a_limit_that_is_not_convex_is_refused(limit):
    with pytest.raises(fracopt.UnsupportedError, match=r"constraint delay .* convex sum"):
        fracopt.solve_model(in_pyomo(*queues(3), limit))


@pytest.mark.parametrize("seed", range(12))
def test_whole_and_continuous_capacities_together(seed):
    """For each choice of the whole ones, the square-root rule gives the best of the others."""
    (rate, price), cap = queues(seed + 20), 2.0 + seed
    rate, price, whole, rest = rate[:5], price[:5], cp.Variable(3, integer=True), cp.Variable(2)
    u = cp.hstack([whole, rest])
    rows = [u >= rate, whole <= 40, cp.sum(rate / (u - rate)) <= cap]
    result = fracopt.solve_model(cp.Problem(cp.Minimize(price @ u), rows))
    points = np.array(list(itertools.product(*(range(int(r) + 1, 41) for r in rate[:3]))))
    left = cap - (rate[:3] / (points - rate[:3])).sum(axis=1)
    best = (points[left > 0] @ price[:3] + cheapest(rate[3:], price[3:], left[left > 0])).min()
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=2e-7))
    assert result.bound <= best * (1 + 1e-9)
