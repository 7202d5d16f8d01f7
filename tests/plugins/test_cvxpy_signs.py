"""A concave denominator's sign is proven, or asked for."""

import math

import cvxpy as cp
import numpy as np
import pytest

from fracopt import DenominatorError, solve_model

Max, Min = cp.Maximize, cp.Minimize
x, y = cp.Variable(name="x"), cp.Variable(name="y")
v, w = cp.Variable(3, name="v"), cp.Variable(30, name="w")
MIXING = np.array([[1, -1, 0], [0, 1, -1], [1, 0, -1]])

# Each has a denominator, its rows, and its greatest value.
POSITIVE = {
    "a root": (cp.sqrt(x) + 1, [x <= 9], 4),
    "log1p": (cp.log1p(x), [x >= 0, x <= 9], math.log(10)),
    "a rate": (cp.sum(cp.log(1 + 2 * w)), [w >= 0, cp.sum(w) <= 30], 30 * math.log(3)),
    "nested atoms": (cp.log(1 + cp.sqrt(x)), [x <= 9], math.log(4)),
    "the least rate": (cp.min(cp.log1p(v)), [v >= 0, cp.sum(v) <= 3], math.log(2)),
    "its own row": (cp.log(x) - y, [cp.log(x) - y >= 0.1, x <= 9, y >= 0], math.log(9)),
    "a row on its argument": (cp.log(x - y), [x - y >= 2, x - y <= 9], math.log(9)),
    "a row on its atom": (3 - cp.norm(w), [cp.norm(w) <= 2], 3),
    "a chord": (cp.sum(cp.sqrt(w) - w / 4), [w >= 0, w <= 9], 30),
    "a chord and a row": (cp.sqrt(x) - y + 1, [x <= 9, y <= x / 3, y >= 0], 4),
    "a simplex": (1.1 - cp.sum_squares(w), [w >= 0, cp.sum(w) == 1], 1.1 - 1 / 30),
    "a box": (2.1 - cp.sum_squares(MIXING @ v), [v >= 0, v <= 1], 2.1),
    "a reciprocal": (3 - cp.inv_pos(x), [x >= 0.5, x <= 4], 2.75),
    "entropy": (cp.sum(cp.entr(v)), [v >= 0, cp.sum(v) == 1], math.log(3)),
}

# Each has a denominator that takes both signs, its rows, and its greatest value.
BOTH = {
    "a root": (6 * cp.sqrt(x) - y + 2, [x >= 0, x <= 9, y >= 0, y <= 9], 20),
    "a logarithm": (cp.log(x), [x <= 9], math.log(9)),
    "one corner": (1 - 1.1 * cp.square(v[0] - v[1]), [v >= 0, v <= 1], 1),
    "a simplex": (0.99 - cp.sum_squares(w), [w >= 0, cp.sum(w) == 1], 0.99 - 1 / 30),
    "a box": (1.99 - cp.sum_squares(MIXING @ v), [v >= 0, v <= 1], 1.99),
    "a pole within the bounds": (3 - cp.inv_pos(x), [x >= -1, x <= 4], 2.75),
    "far away": (1 + cp.sqrt(x) - x / 1000, [], 251),
}


@pytest.mark.parametrize("name", POSITIVE)
def test_a_positive_one_needs_no_help(name):
    denominator, rows, greatest = POSITIVE[name]
    result = solve_model(cp.Problem(Min(0), rows), 1, denominator)
    assert result.status == "optimal"
    assert result.value == pytest.approx(1 / greatest, rel=1e-6)
    assert "assume" not in result.message


@pytest.mark.parametrize("name", BOTH)
def test_one_of_both_signs_is_refused_until_a_sign_is_stated(name):
    denominator, rows, greatest = BOTH[name]
    model = cp.Problem(Min(0), rows)
    with pytest.raises(DenominatorError, match='denominator_sign="positive"'):
        solve_model(model, 1, denominator)
    result = solve_model(model, 1, denominator, denominator_sign="positive")
    assert result.value == pytest.approx(1 / greatest, rel=1e-6)


@pytest.mark.parametrize("cap", [1, 1e6, 1e12])
def test_a_loose_bound_does_not_hide_a_small_negative_value(cap):
    with pytest.raises(DenominatorError):
        solve_model(cp.Problem(Min((1 + x) / (cp.sqrt(x) - 1e-3)), [x >= 0, x <= cap]))


def test_the_same_holds_in_a_constraint():
    """Where the denominator is positive, the row says 2·y ≤ 6·√x − x − 3."""
    denominator, rows, _ = BOTH["a root"]
    model = cp.Problem(Max(y), [*rows, (x + y + 5) / denominator <= 1])
    with pytest.raises(DenominatorError, match=r"constraints\[4\]"):
        solve_model(model)
    assert solve_model(model, denominator_sign="positive").value == pytest.approx(3, rel=1e-6)


def test_the_error_has_a_point_of_each_sign():
    with pytest.raises(DenominatorError, match=r"can be -0\.69") as caught:
        solve_model(cp.Problem(Min(1 / cp.log(x)), [x >= 0.5, x <= 5]))
    assert caught.value.negative[0] < 1 < caught.value.positive[0]


def test_one_that_is_always_negative_is_solved():
    result = solve_model(cp.Problem(Max(-x / cp.log(x)), [x >= 0.1, x <= 0.5]))
    assert result.value == pytest.approx(0.5 / math.log(2), rel=1e-6)


def test_an_integer_s_bound_is_rounded_first():
    k = cp.Variable(integer=True)
    result = solve_model(cp.Problem(Min(k / (cp.log(k) + 0.1)), [k >= 0.5, k <= 9]))
    assert result.value == pytest.approx(3 / (math.log(3) + 0.1), rel=1e-6)


def test_a_model_with_no_point_is_infeasible():
    model = cp.Problem(Min(y / cp.log(x)), [x + y <= 1, x >= 0.5, y >= 1])
    assert solve_model(model).status == "infeasible"
