"""A model whose atoms are all polyhedral is solved as a linear problem, to the same optimum."""

import itertools

import cvxpy as cp
import numpy as np
import pytest

import fracopt
from fracopt import solve_model

Max, Min = cp.Maximize, cp.Minimize


def drawn(name, seed, is_whole=False):
    """Each `u` is a vector of three affine terms, within ±6."""
    random, x = np.random.default_rng(seed), cp.Variable(2, integer=is_whole, name="x")

    def u():
        return random.uniform(-1, 1, (3, 2)) @ x + random.uniform(-2, 2, 3)

    rows = [x >= -2, x <= 2, cp.norm1(x - random.uniform(-1, 1, 2)) <= 2.5]
    return cp.Problem(GOALS[name](u), rows)


GOALS = {
    "convex over affine": lambda u: Min((cp.norm1(u()) + 1) / (u()[0] + 7)),
    "a negative best": lambda u: Min((cp.max(u()) - 9) / (u()[0] + 7)),
    "over concave": lambda u: Min((cp.norm_inf(u()) + 1) / (cp.min(u()) + 7)),
    "over convex": lambda u: Max((cp.min(u()) + 3) / (cp.norm1(u()) + 1)),
    "over a negative D": lambda u: Max((cp.norm1(u()) + 1) / (u()[0] - 7)),
    "with a constant": lambda u: Max(-5 + (u()[0] + 7) / (cp.sum_largest(u(), 1.5) + 10)),
    "minimax": lambda u: Min(cp.max((cp.abs(u()) + 1) / (u() + 7))),
    "minimax over concave": lambda u: Min(cp.max((cp.abs(u()) + 1) / (cp.minimum(u(), 0) + 7))),
    "a sum": lambda u: Min(cp.sum(cp.abs(u()) / (u() + 7))),
    "a sum over concave": lambda u: Min(cp.sum((cp.abs(u()) + 1) / (cp.minimum(u(), 0) + 7))),
}


def best_of(model, points):
    (x,), values = model.variables(), []
    for point in points:
        x.value = np.array(point, dtype=float)
        if all(row.value() for row in model.constraints):
            values.append(model.objective.value)
    return max(values) if isinstance(model.objective, Max) else min(values)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", GOALS)
def test_it_agrees_with_the_conic_solver(name, seed):
    model = drawn(name, seed)
    conic, linear = solve_model(model, solver="CLARABEL"), solve_model(model)
    assert (linear.status, conic.status) == ("optimal", "optimal")
    assert (linear.value, model.objective.value) == pytest.approx([conic.value] * 2)
    assert "clarabel" not in {step.backend for step in linear.trace}
    assert linear.x[:2] == pytest.approx(model.variables()[0].value)


@pytest.mark.parametrize("name", GOALS)
def test_with_integers_it_agrees_with_enumeration(name):
    model = drawn(name, 2, is_whole=True)
    best = best_of(model, itertools.product(range(-2, 3), repeat=2))
    result = solve_model(model)
    assert result.status == "optimal"
    assert (result.value, model.objective.value) == pytest.approx((best, best))


@pytest.mark.parametrize("name", ["over concave", "over convex", "minimax", "a sum"])
def test_a_stopped_run_has_its_point_s_own_value_and_a_true_bound(name):
    model = drawn(name, 3, is_whole=True)
    best = best_of(model, itertools.product(range(-2, 3), repeat=2))
    sign = 1 if isinstance(model.objective, Min) else -1
    for allowed in range(min(solve_model(model).solves, 12)):
        result = solve_model(model, max_solves=allowed)
        assert sign * result.bound <= sign * best + 1e-9
        assert result.x is None or result.value == pytest.approx(model.objective.value)


def test_a_negative_best_over_a_convex_denominator_is_refused():
    """The column of |x| could rise without end, which would make the ratio look like 0."""
    x = cp.Variable(bounds=[-1, 2])
    with pytest.raises(fracopt.UnsupportedError, match="negative"):
        solve_model(cp.Problem(Max((x - 5) / (cp.abs(x) + 1))))


def test_any_linear_backend_takes_it_and_it_can_be_proven():
    returns = np.array([[4, -1], [-2, 3], [5, 1], [-1, -2], [3, 2], [-3, 1]]) / 100
    w, grid = cp.Variable(2, nonneg=True), np.linspace(0.1, 0.9, 80001)
    goal = Max(returns.mean(0) @ w / cp.cvar(-returns @ w, 2 / 3))
    model = cp.Problem(goal, [cp.sum(w) == 1, cp.norm1(w - 0.5) <= 0.8])
    result, gains = solve_model(model, backend="scipy"), returns @ [grid, 1 - grid]
    best = (gains.mean(0) / -np.sort(gains, 0)[:2].mean(0)).max()
    assert (type(result.problem), result.value) == (fracopt.Problem, pytest.approx(best, rel=1e-4))
    assert float(fracopt.prove(result.problem, result).value) == pytest.approx(result.value)
