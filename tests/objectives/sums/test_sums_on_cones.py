"""Sums of ratios on convex sets, against grids and closed forms."""

import math

import cvxpy as cp
import numpy as np
import pytest

import fracopt
from fracopt import solve_model

Max, Min = cp.Maximize, cp.Minimize
EDGE = np.exp(1j * np.linspace(0, 2 * np.pi, 20_001))
DISC = np.outer(np.linspace(0, 1, 41), EDGE).ravel()


def check(goal, rows, values, rel=1e-6):
    """`values` are the objective's at feasible points, of which one is within `rel` of the best."""
    best, sign = (np.max(values), -1) if isinstance(goal, Max) else (np.min(values), 1)
    result = solve_model(cp.Problem(goal, rows))
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=rel))
    assert sign * result.bound <= sign * best + 1e-9 * abs(best)
    assert goal.value == pytest.approx(result.value)
    assert all(row.value(1e-6) for row in rows)


def two_peaks(a, b):
    return (a + 1) / (b + 2) + (b + 1) / (a + 2.1)


@pytest.mark.parametrize("sense", [Max, Min])
@pytest.mark.parametrize(("centre", "unit"), [(0, 1), (0, 1e-4), (1e3, 1e3)])
def test_linear_ratios_over_a_disc(sense, centre, unit):
    x = cp.Variable(2) / unit - np.array([centre, -2 * centre])
    values = two_peaks(1.5 * DISC.real, 1.5 * DISC.imag)
    check(sense(two_peaks(x[0], x[1])), [cp.norm(x) <= 1.5], values)


@pytest.mark.parametrize("sense", [Max, Min])
def test_with_a_negative_denominator_and_a_linear_term(sense):
    def total(a, b):
        return (a - 2 * b) / (b - 3) + (1 - a) / (a + b + 4) + a / 5

    x = cp.Variable(2)
    check(sense(total(x[0], x[1])), [cp.sum_squares(x) <= 1], total(DISC.real, DISC.imag))


@pytest.mark.parametrize("sense", [Max, Min])
@pytest.mark.parametrize("is_mixed", [False, True])
def test_with_integers(sense, is_mixed):
    a, b = cp.Variable(integer=True), cp.Variable(integer=not is_mixed)
    A, B = np.meshgrid(np.arange(-7, 8), np.arange(-7, 8))
    if is_mixed:
        A, B = np.arange(-7, 8), np.linspace(-1, 1, 20_001)[:, None]
        B = B * np.sqrt(7.3**2 - A**2)
    values = two_peaks(A / 5, B / 5)[A**2 + B**2 <= 7.3**2 + 1e-9]
    check(sense(two_peaks(a / 5, b / 5)), [cp.norm(cp.hstack([a, b])) <= 7.3], values)


def test_concave_over_affine_terms():
    def total(sqrt, a, b):
        return sqrt(a) / (a + 0.3 * b + 0.2) + sqrt(b) / (0.4 * a + b + 0.2)

    x, grid = cp.Variable(2), np.linspace(0, 1, 2001)
    values = total(np.sqrt, grid, grid[:, None])
    check(Max(total(cp.sqrt, x[0], x[1])), [x >= 0, x <= 1], values)


def test_convex_over_concave_terms():
    def total(sqrt, x):
        return (x**2 + 1) / sqrt(x) + (x - 3) ** 2 / (x + 1)

    x = cp.Variable(bounds=[0.5, 4])
    check(Min(total(cp.sqrt, x)), [], total(np.sqrt, np.linspace(0.5, 4, 100_001)))


def test_an_unbounded_set_with_an_optimum():
    x, grid = cp.Variable(2), np.linspace(0, 9, 200_001)
    goal = Min(x[1] / (x[0] + 1) + 4 / (x[0] + 2))
    check(goal, [cp.square(x[0]) <= x[1], x[0] >= 0], grid**2 / (grid + 1) + 4 / (grid + 2))


x = cp.Variable(2, nonneg=True)
HYPERBOLA = [cp.norm(cp.hstack([x[0], 1])) <= x[1]]


@pytest.mark.parametrize(
    ("goal", "rows", "status", "value"),
    [
        (Max(two_peaks(x[0], x[1])), [cp.norm(x) <= 1, cp.sum(x) >= 1.5], "infeasible", math.nan),
        (Max(two_peaks(x[0], x[1])), HYPERBOLA, "unbounded", math.inf),
        (Min(1 / (x[0] + 1) + 1 / (x[1] + 1) + 1), HYPERBOLA, "optimal", 1),  # within rtol
        (Max(1 / x[0] + x[0] / (x[1] + 1)), [cp.norm(x) <= 1], "unbounded", math.inf),
    ],
)
def test_the_other_statuses(goal, rows, status, value):
    result = solve_model(cp.Problem(goal, rows))
    assert (result.status, result.value) == (status, pytest.approx(value, nan_ok=True))


def test_a_disc_that_holds_no_whole_point():
    k = cp.Variable(2, integer=True)
    model = cp.Problem(Max(two_peaks(k[0], k[1])), [cp.norm(k - 0.5) <= 0.6])
    assert solve_model(model).status == "infeasible"


def test_a_denominator_that_takes_both_signs_on_the_set_is_refused():
    y = cp.Variable(2)
    with pytest.raises(fracopt.DenominatorError):
        solve_model(cp.Problem(Max(two_peaks(y[0], y[1])), [cp.norm(y) <= 2.05]))


def test_a_numerator_that_may_be_negative_over_a_curved_denominator_is_refused():
    y = cp.Variable(bounds=[1, 4])
    with pytest.raises(fracopt.UnsupportedError, match="from being negative"):
        solve_model(cp.Problem(Min((y - 2) / cp.sqrt(y) + 1 / (y + 1))))


def test_each_limit_leaves_a_true_point_and_bound():
    y = cp.Variable(2)
    model = cp.Problem(Max(two_peaks(y[0], y[1])), [cp.norm(y) <= 1.5])
    best = two_peaks(1.5 * EDGE.real, 1.5 * EDGE.imag).max()
    for allowed in np.linspace(0, solve_model(model).solves - 1, 8, dtype=int).tolist():
        result = solve_model(model, max_solves=allowed)
        assert result.bound >= best
        assert result.x is None or np.linalg.norm(result.x) <= 1.5 + 1e-7
        assert not result.value > best * (1 + 1e-6)
