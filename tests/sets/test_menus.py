"""Convex terms of a choice from a menu, against enumeration and a dynamic program."""

import itertools

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

from fracopt import solve_model

ORDERS = [3, 6, 9, 12, 18, 24, 36, 52, 156]
TURNOVER = np.sort(np.random.RandomState(0).lognormal(8, 1.8, 20)).round()


def least_stock(budget):
    """The least sum of turnover over orders, for each number of orders used so far."""
    best = np.zeros(budget + 1)
    for turnover in TURNOVER:
        options = [np.r_[np.full(k, np.inf), best[:-k] + turnover / k] for k in ORDERS]
        best = np.min(options, axis=0)
    return best[-1]


def orders_in_pyomo():
    model, items, kinds = pyo.ConcreteModel(), range(20), range(9)
    model.x, model.pick = pyo.Var(items, bounds=(3, 156)), pyo.Var(items, kinds, within=pyo.Binary)
    model.rows = pyo.ConstraintList()
    for i in items:
        model.rows.add(sum(model.pick[i, k] for k in kinds) == 1)
        model.rows.add(model.x[i] == sum(ORDERS[k] * model.pick[i, k] for k in kinds))
    model.rows.add(sum(model.x.values()) <= 360)
    model.stock = pyo.Objective(expr=sum(TURNOVER[i] / model.x[i] for i in items))
    return model


def orders_in_cvxpy():
    x, pick = cp.Variable(20, bounds=[3, 156]), cp.Variable((20, 9), boolean=True)
    rows = [x == pick @ np.array(ORDERS), cp.sum(pick, axis=1) == 1, cp.sum(x) <= 360]
    return cp.Problem(cp.Minimize(TURNOVER @ cp.inv_pos(x)), rows)


@pytest.mark.parametrize("make", [orders_in_pyomo, orders_in_cvxpy])
def test_order_frequencies(make):
    result = solve_model(make(), max_solves=200)
    assert (result.status, result.value) == ("optimal", pytest.approx(least_stock(360)))


# Only the first two allow exactly one item.
CHOICES = {
    "one": lambda count: count == 1,
    "one, times 3": lambda count: 3 * count == 3,
    "at most one": lambda count: count <= 1,
    "two": lambda count: count == 2,
}
TERMS = {
    "reciprocals": lambda x: np.array([9, 20]) @ cp.inv_pos(x),
    "quotients": lambda x: np.array([9, 20]) @ (1 / x),
    "squares": lambda x: cp.sum_squares(x - 4) / 9 + 1,
    "roots": lambda x: 9 - cp.sum(cp.sqrt(x)),
    "of two menus": lambda x: 30 * cp.inv_pos(x[0] + 2 * x[1]) + cp.square(x[0] - x[1]),
}


@pytest.mark.parametrize("place", ["objective", "row"])
@pytest.mark.parametrize("choice", CHOICES.values(), ids=CHOICES)
@pytest.mark.parametrize("term", TERMS.values(), ids=TERMS)
def test_small_menus(term, choice, place):
    sizes, prices = np.array([0.5, 2, 7]), np.array([[0.3, 1, 2.9], [0.2, 1.3, 2.1]])

    def parts(x, pick):
        return term(x), cp.sum(cp.multiply(prices, pick)) + 1, 1 + x[0] / 9

    each = [own for own in itertools.product((0, 1), repeat=3) if choice(sum(own))]
    picks = map(np.array, itertools.product(each, repeat=2))
    curved, cost, bottom = np.transpose(
        [[p.value for p in parts(cp.Constant(own @ sizes + 1), own)] for own in picks]
    )
    cap = np.median(curved) + 1e-3
    values = (cost / bottom)[curved <= cap] if place == "row" else curved + cost

    x, pick = cp.Variable(2, bounds=[1, 11]), cp.Variable((2, 3), boolean=True)
    rows = [x == pick @ sizes + 1, choice(cp.sum(pick, axis=1))]
    curved, cost, bottom = parts(x, pick)
    if place == "row":
        model = cp.Problem(cp.Minimize(cost / bottom), [*rows, curved <= cap])
    else:
        model = cp.Problem(cp.Minimize(curved + cost), rows)
    result = solve_model(model)
    assert (result.status, result.value) == ("optimal", pytest.approx(values.min()))
