import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import nnls

import fracopt_cvxpy
from fracopt import BackendError, DenominatorError, UnsupportedError, solve_model
from fracopt_cvxpy._affine import Columns


@pytest.mark.parametrize("n", [3, 200])
def test_cvxpy_affine_expressions_have_the_values_that_cvxpy_gives_them(n):
    random = np.random.default_rng(0)
    X, v, M = cp.Variable((n, 3)), cp.Variable(3), random.normal(size=(3, 3))
    X.value, v.value = random.normal(size=X.shape), random.normal(size=3)
    x = np.r_[X.value.ravel(order="F"), v.value]
    for expression in (
        M @ v - v @ M + 1,
        X @ M,
        M @ X.T,
        cp.sum(X, axis=0) / 2,
        cp.multiply(M, X[:3]) + v[0],
        cp.hstack([v, X[1], M[0]]),
        cp.trace(X[:3]),
        v @ M[0],
        cp.cumsum(v),
        X**1,
        v**0 + v,
        cp.real(v) + 2 * cp.imag(v) + cp.conj(v),
    ):
        matrix, offset = Columns([X, v]).affine(expression)
        assert matrix @ x + offset == pytest.approx(np.ravel(expression.value, order="F"))


@pytest.mark.parametrize("unit", [1, 1e-3])
def test_the_sharpe_ratio_of_a_long_only_portfolio(unit):
    random = np.random.default_rng(0)
    risk, returns = unit * random.normal(0, 0.02, (90, 30)), unit * random.normal(0.02, 0.05, 30)
    best = nnls(risk, np.linalg.lstsq(risk.T, returns)[0])[0]
    w = cp.Variable(30, nonneg=True)
    model = cp.Problem(cp.Maximize(returns @ w / cp.norm(risk @ w)), [cp.sum(w) == 1])
    result = solve_model(model)
    assert (result.status, model.status, result.solves <= 12) == ("optimal", "optimal", True)
    assert model.value == pytest.approx(returns @ best / np.linalg.norm(risk @ best), rel=2e-7)
    assert w.value == pytest.approx(best / best.sum(), abs=1e-3)


def test_cvxpy_quotients_in_constraints_and_the_worst_of_several():
    x = cp.Variable(bounds=[0, 9])
    worst = cp.Problem(cp.Minimize(cp.maximum(x, 1 / (x + 1))))
    assert solve_model(worst).value == pytest.approx((5**0.5 - 1) / 2)
    limited = cp.Problem(cp.Maximize(2 * (x / (x + 1)) + 1), [x / (x + 2) <= 0.6])
    assert (solve_model(limited).value, x.value) == pytest.approx((2.5, 3))
    solve_model(cp.Problem(limited.objective, [x >= 10]))
    assert x.value is None
    with pytest.raises(UnsupportedError, match="neither convex nor concave"):
        solve_model(cp.Problem(cp.Minimize(x / (x + 1) + 1 / (x + 2))))
    with pytest.raises(DenominatorError):
        solve_model(cp.Problem(cp.Maximize(cp.sqrt(x) / (x - 1))))


def test_cvxpy_first_powers_infinite_sides_and_complex_numbers():
    x, y, limits = cp.Variable(2, nonneg=True), cp.Variable(bounds=[0, 3]), np.array([3, np.inf])
    assert solve_model(cp.Problem(cp.Maximize(y**1 / (y + 1)))).value == pytest.approx(3 / 4)
    for row, best in (
        (x <= limits, 3),
        (-x >= -limits, 3),
        (x - limits <= 0, 3),
        (x / (x[::-1] + 2) <= limits, 6),
    ):
        model = cp.Problem(cp.Maximize(x[0] / (x[1] ** 1 * 9 + 1)), [row, y <= np.inf])
        assert solve_model(model).value == pytest.approx(best)
    with pytest.raises(UnsupportedError, match="complex numbers"):
        solve_model(cp.Problem(cp.Maximize(cp.real((1 + 2j) * y) / (y + 1))))


def test_cvxpy_is_given_no_point_for_a_limit_that_none_reaches():
    y = cp.Variable(nonneg=True)
    y.value, model = 5, cp.Problem(cp.Maximize(y / (y + 1)))
    solve_model(model)
    assert (model.status, model.value, y.value) == ("not_attained", 1, None)


def test_cvxpy_ratios_that_cannot_be_solved_say_why():
    w = cp.Variable(2)
    risk = cp.sqrt(cp.quad_form(w, np.eye(2)))
    for goal, rows, error, words in (
        (cp.Maximize([-3, -4] @ w / cp.norm(w)), [w >= 0], UnsupportedError, "negative.*not a con"),
        (cp.Minimize(-w[0] / cp.sqrt(w[1] + 1)), [w >= 0], UnsupportedError, "ratio is negative"),
        (cp.Maximize(cp.norm(w) / (w[0] + 1)), [w >= 0], UnsupportedError, "concave over convex"),
        (cp.Maximize([3, 4] @ w / cp.norm(w)), [], BackendError, "^The set must be bounded"),
        (cp.Maximize([3, 4] @ w / risk), [w >= 0], UnsupportedError, "Cholesky"),
        (cp.Maximize(w[0]), [risk <= 1], UnsupportedError, "Cholesky"),
    ):
        with pytest.raises(error, match=words):
            solve_model(cp.Problem(goal, [cp.sum(w) == 1, *rows]))


def test_cvxpy_solver_and_verbose(capsys):
    fracopt_cvxpy.register()
    w = cp.Variable(2, nonneg=True)
    model = cp.Problem(cp.Maximize([3, 4] @ w / cp.norm(w)), [cp.sum(w) == 1])
    assert model.solve(method="fracopt", solver="CLARABEL", verbose=True) == pytest.approx(5)
    assert capsys.readouterr().err
    with pytest.raises(BackendError, match="NOPE is not installed"):
        model.solve(method="fracopt", solver="NOPE")
    with pytest.raises(UnsupportedError, match="backend="):
        cp.Problem(cp.Minimize(w[0])).solve(method="fracopt", solver="CLARABEL")
