"""Convex models typed with a quotient: their signs, their domains, and their results."""

import numpy as np
import pytest

import fracopt

cp = pytest.importorskip("cvxpy")


def lowest(objective, rows=()):
    return cp.Problem(cp.Minimize(objective), list(rows))


def highest(objective, rows=()):
    return cp.Problem(cp.Maximize(objective), list(rows))


SOLVED = [
    (2 * np.log(2.5), lambda x, t: highest(t * cp.log(1 + 3 / t), [t >= 0, t <= 2])),
    (2 * np.log(2.5), lambda x, t: highest(t * cp.log(1 + 3 * cp.inv_pos(t)), [t >= 0, t <= 2])),
    (np.e, lambda x, t: lowest(t * cp.exp(x / t), [x >= 1, t >= x - 1])),
    (np.e, lambda x, t: lowest(t * cp.exp(x / t), [x == 1, cp.norm(cp.hstack([t - 3, x])) <= 3])),
    (np.e**2, lambda x, t: lowest(cp.square(t * cp.exp(x / t)), [x == 1, t >= 0])),
    (np.log(np.log(4)), lambda x, t: highest(cp.log(t * cp.log(1 + 3 / t)), [t >= 0, t <= 1])),
    (2, lambda x, t: highest(x, [x**2 / t <= 1, t >= 0, t <= 4])),
    (2, lambda x, t: highest(x, [x * x / t + 1 / cp.sqrt(t) <= 1.5, t >= 0, t <= 4])),
    (1 / 2, lambda x, t: lowest(x * cp.exp(1 / x) / np.e / 2, [x >= 0, t == 0])),
    (1 / 9, lambda x, t: lowest((x / t - 1) ** 2, [x >= -9, x <= 2, t >= 3, t <= 4])),
    (5, lambda x, t: lowest(t, [cp.norm(cp.hstack([3, x]) / t) <= 1, t >= 0, x >= 4])),
    (
        np.log(2) / 2,
        lambda x, t: highest(t * cp.log(1 + x / t) / (x + t), [t == 1, x >= 0, x <= 1]),
    ),
]


@pytest.mark.parametrize(("right", "make"), SOLVED)
def test_the_value_is_that_of_the_objective_as_typed(right, make):
    model = make(cp.Variable(), cp.Variable())
    result = fracopt.solve_model(model)
    assert (result.status, result.value) == ("optimal", pytest.approx(right))
    assert model.value == result.value == pytest.approx(model.objective.value)
    fracopt.verify(model, result)


REFUSED = [
    ("at or above zero", lambda x, t: lowest(t * cp.exp(x / t), [t >= -1, x == 1])),
    ("at or above zero", lambda x, t: lowest(t * cp.exp(x / t), [t >= x, x >= -1e-9])),
    ("at or above zero", lambda x, t: highest(x, [x**2 / t + 1 / t + 1 / (t + 1) <= 1, t <= 4])),
    ("at or above zero", lambda x, t: lowest(cp.norm(cp.hstack([x, 1]) / t), [t <= 1, x >= 0])),
    ("at or above zero", lambda x, t: highest((x / t) ** 2, [x >= -5, x <= 1, t >= 1])),
    ("stay above zero", lambda x, t: lowest(cp.log(cp.abs(x) / t), [t >= 1, t <= 2])),
    ("every feasible point", lambda x, t: highest(t * cp.log(1 + x / t), [t == 0, x == 1])),
    ("multiplies|neither", lambda x, t: highest(t * cp.log(1 + x / (t + 1)), [t >= 0, x == 1])),
    ("not a convex", lambda x, t: lowest(t * cp.log(1 + x / t), [t >= 1, t <= 2, x == 1])),
]


@pytest.mark.parametrize(("reason", "make"), REFUSED)
def test_a_rewriting_without_its_sign_is_refused(reason, make):
    with pytest.raises(fracopt.UnsupportedError, match=reason):
        fracopt.solve_model(make(cp.Variable(), cp.Variable()))


def test_a_divisor_that_tends_to_zero_stays_positive():
    t, x = cp.Variable(nonneg=True), cp.Variable(nonneg=True)
    model = highest(1 + t * cp.log(1 + x / t) - 9 * t - x, [x <= 1])
    assert fracopt.solve_model(model).value == pytest.approx(1)
    assert t.value > 0
    assert model.objective.value == pytest.approx(1)


def test_a_whole_divisor_needs_a_positive_bound():
    t = cp.Variable(integer=True)
    objective = t * cp.log(1 + 3 / t) - t / 4
    with pytest.raises(fracopt.UnsupportedError, match="With integers"):
        fracopt.solve_model(highest(objective, [t >= 0, t <= 9]))
    best = max(k * np.log(1 + 3 / k) - k / 4 for k in range(1, 10))
    assert fracopt.solve_model(highest(objective, [t >= 1, t <= 9])).value == pytest.approx(best)


def test_an_infeasible_model():
    x, t = cp.Variable(), cp.Variable()
    rows = [t >= x, x >= 1, t + x <= 1]
    for objective in t * cp.log(1 + x / t), cp.log(cp.sqrt(x) / t), -((x / t) ** 2):
        assert fracopt.solve_model(highest(objective, rows)).status == "infeasible"


def test_the_proof_of_a_sign_keeps_to_the_time_limit():
    x, t = cp.Variable(), cp.Variable()
    result = fracopt.solve_model(lowest(t * cp.exp(x / t), [x >= 1, t >= x - 1]), time_limit=0)
    assert (result.status, result.x, result.bound) == ("limit", None, -np.inf)


def test_the_dual_is_that_of_the_row_as_typed():
    x, t = cp.Variable(), cp.Variable(nonneg=True)
    row = x**2 / t <= 1  # the best x is √(4·side)
    fracopt.solve_model(highest(x, [row, t <= 4]))
    assert row.dual_value == pytest.approx(1, rel=1e-4)
