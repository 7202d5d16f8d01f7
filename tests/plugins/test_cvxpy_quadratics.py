"""Ratios of quadratics in CVXPY: the spellings, each status, and the refusals."""

import pickle

import attrs
import numpy as np
import pytest

import fracopt

cp = pytest.importorskip("cvxpy")

A, B = np.array([[1.0, 2], [2, -2]]), np.diag([1.0, 4])
LOWEST, HIGHEST = -1, 1.5  # the roots of det(A − q·B) = 4q² − 2q − 6


def lowest(objective, rows=()):
    return cp.Problem(cp.Minimize(objective), list(rows))


def highest(objective, rows=()):
    return cp.Problem(cp.Maximize(objective), list(rows))


def outcome(model, *parts, **options):
    result = fracopt.solve_model(model, *parts, **options)
    return str(result.status), result.value


def rayleigh(x):
    return cp.quad_form(x, A) / cp.quad_form(x, B)


def test_each_spelling_of_a_form():
    x = cp.Variable(2)
    tops = [x @ A @ x, x.T @ (A @ x), x[0] ** 2 + 4 * x[0] * x[1] - 2 * cp.square(x[1])]
    bottoms = [np.diag(B) @ cp.square(x), cp.norm(B**0.5 @ x) ** 2, cp.sum(cp.multiply(x, B @ x))]
    for top, bottom in zip(tops, bottoms, strict=True):
        assert outcome(highest(top / bottom, [cp.norm(x) == 3])) == (
            "optimal",
            pytest.approx(HIGHEST),
        )
        assert np.linalg.norm(x.value) == pytest.approx(3)
        assert outcome(lowest(0), top, bottom) == ("optimal", pytest.approx(LOWEST))
        assert outcome(lowest(1 - 2 * (top / bottom))) == (
            "optimal",
            pytest.approx(1 - 2 * HIGHEST),
        )
        assert outcome(lowest(top / -bottom)) == ("optimal", pytest.approx(-HIGHEST))


@pytest.mark.parametrize(
    "strategy", ["dinkelbach", "newton", "bisection", "modified-bisection", "weighted-sum"]
)
def test_each_strategy(strategy):
    result = fracopt.solve_model(highest(rayleigh(cp.Variable(2))), strategy=strategy)
    assert (result.status, result.value, result.strategy) == (
        "optimal",
        pytest.approx(HIGHEST),
        strategy,
    )


def test_x_has_the_variables_side_by_side():
    w, s = cp.Variable(complex=True, name="w"), cp.Variable(name="s")
    model = highest((cp.real(w) + 2 * cp.imag(w)) / (1 + s**2), [cp.abs(w) == 5**0.5, s == 2])
    result = fracopt.solve_model(model)
    assert (result.value, result.x.tolist()) == (pytest.approx(1), pytest.approx([1, 2, 2]))
    assert result.variables["w"] == w.value == pytest.approx(1 + 2j)
    assert (model.status, pickle.loads(pickle.dumps(result)).value) == ("optimal", model.value)


def test_a_matrix_variable():
    X, M = cp.Variable((2, 2)), np.diag([3.0, 1])
    model = highest(cp.sum_squares(M @ X) / cp.sum_squares(X), [cp.norm(X, "fro") == 1])
    assert outcome(model) == ("optimal", pytest.approx(9))


ENDINGS = [
    ("infeasible", None, lambda x, y: lowest(x * y, [x**2 + y**2 <= -1])),
    ("infeasible", None, lambda x, y: lowest(x * y, [x**2 + y**2 <= 1, x == 2])),
    ("infeasible", None, lambda x, y: lowest(x * y, [x + y == 1, x + y == 2])),
    ("infeasible", None, lambda x, y: lowest(x * y / x**2, [x == 0])),
    ("infeasible", None, lambda x, y: lowest(x * y / (x**2 + y**2), [x**2 + y**2 <= 0])),
    ("optimal", 0, lambda x, y: lowest(x * y, [x**2 + y**2 <= 1, x == 1])),
    ("optimal", 6, lambda x, y: lowest(x * y, [x == 2, y == 3])),
    ("optimal", 0, lambda x, y: lowest((x - 3 * y - 1) ** 2 / (1 + x**2 + y**2))),
    ("optimal", 0, lambda x, y: lowest(x**2 / (x**2 + y**2))),
    ("optimal", 2, lambda x, y: lowest(x**2 + y**2, [x * y == 1])),
    ("optimal", -1, lambda x, y: lowest(y - x**2, [y == x**2 - 1])),
    ("optimal", 0.5, lambda x, y: highest(x**2 / (1 + x**2), [x**2 <= 1])),
    ("optimal", 0.5, lambda x, y: lowest(x**2 / (1 + x**2), [x >= 1])),
    ("optimal", -5e11, lambda x, y: lowest(x * y, [x**2 + y**2 <= 1e12])),
    ("optimal", -1e-12, lambda x, y: lowest(2 * x * y, [x**2 + y**2 <= 1e-12])),
    ("optimal", (1e8 + 1) ** 2, lambda x, y: highest(x**2, [(x - 1e8) ** 2 + y**2 <= 1])),
    ("optimal", -0.5, lambda x, y: lowest(x * y / (x**2 + y**2), [(x - 1) ** 2 + y**2 <= 1])),
    ("optimal", 1, lambda x, y: highest((1 + y**2) / (1 + (x - 1e8) ** 2 + 2 * y**2))),
    ("optimal", 1.5, lambda x, y: highest((3 - x**2) / (3 - x**2 - y**2), [x**2 + y**2 <= 1])),
    ("optimal", -1, lambda x, y: lowest((x**2 + 1) / (x - 3), [x**2 + y**2 <= 1])),
    ("optimal", 0, lambda x, y: lowest(x * y / (1 + y**2), [x * y == y, x == 2])),
    ("optimal", -1, lambda x, y: lowest((x * y - 1) / (1 + y**2), [x * y == x * y - x])),
    ("not_attained", 1, lambda x, y: highest(x**2 / (1 + x**2))),
    ("not_attained", 0, lambda x, y: lowest(1 / (1 + x**2))),
    ("not_attained", 0, lambda x, y: lowest(y**2 / (1 + x**2), [x * y == 1])),
    ("unbounded", np.inf, lambda x, y: highest(x**2)),
    ("unbounded", -np.inf, lambda x, y: lowest(x * y)),
    ("unbounded", -np.inf, lambda x, y: lowest(x + y**2, [x * y <= 1])),
    ("unbounded", np.inf, lambda x, y: highest((1 + y**2) / x**2, [x**2 + y**2 <= 1])),
    ("unbounded", np.inf, lambda x, y: highest(y / x**2, [x**2 + y**2 <= 1])),
    ("unbounded", np.inf, lambda x, y: highest((1 + y**2) / (x + 1), [x**2 + y**2 <= 1])),
]


@pytest.mark.parametrize(("status", "value", "make"), ENDINGS)
def test_each_status(status, value, make):
    model = make(cp.Variable(), cp.Variable())
    result = fracopt.solve_model(model)
    assert result.status == status
    if value is not None:
        assert result.value == pytest.approx(value, rel=1e-7, abs=0 if value else 1e-14)
    fracopt.verify(model, result)


def test_verify_finds_a_point_that_is_not_the_best():
    model = highest(rayleigh(cp.Variable(2)))
    result = fracopt.solve_model(model)
    with pytest.raises(fracopt.VerificationError):
        fracopt.verify(model, attrs.evolve(result, x=np.array([1.0, 0]), value=1.0, bound=1.0))


def test_terms_too_small_for_a_matrix_prove_nothing():
    x, y = cp.Variable(), cp.Variable()
    assert outcome(lowest(x * y + y**2, [1e-14 * y**2 - x**2 >= 1]))[0] != "infeasible"
    status, value = outcome(lowest((1e16 * (x - y) ** 2 - y**2) / (x**2 + y**2)))
    assert status == "limit" or value == pytest.approx(-0.5)


def test_limits():
    x = cp.Variable(2)
    model = highest(rayleigh(x), [cp.norm(x - 3) <= 1])
    best = fracopt.solve_model(model).value
    for limit in ({"time_limit": 0}, {"max_solves": 1}):
        result = fracopt.solve_model(model, **limit)
        assert result.status == "limit"
        assert not result.value > best
        assert result.bound >= best


def test_further_inequalities_are_refused_with_the_reason():
    x = cp.Variable(2)
    with pytest.raises(fracopt.UnsupportedError, match="further inequalities"):
        fracopt.solve_model(highest(rayleigh(x), [x >= 0, cp.sum_squares(x) == 1]))


def test_a_denominator_of_both_signs():
    x = cp.Variable(2)
    with pytest.raises(fracopt.DenominatorError, match="both signs") as caught:
        fracopt.solve_model(lowest(cp.quad_form(x, B) / cp.quad_form(x, A)))
    up, down = caught.value.positive, caught.value.negative
    assert up @ A @ up > 0 > down @ A @ down


@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_nan_is_named():
    x = cp.Variable(2)
    with pytest.raises(fracopt.ProblemError, match="NaN"):
        fracopt.solve_model(highest(x[0] * x[1] + np.array([np.inf, 1]) @ x, [cp.norm(x) <= 1]))


def test_a_convex_model_stays_with_the_conic_solver():
    x = cp.Variable(2)
    ball, square = [cp.norm(x) <= 1], cp.quad_form(x, B)
    for model in lowest((square + 1) / (x[0] + 2), ball), lowest((x[0] - 1) / (1 + square), ball):
        result = fracopt.solve_model(model)
        assert (result.status, result.backend) == ("optimal", "clarabel")
