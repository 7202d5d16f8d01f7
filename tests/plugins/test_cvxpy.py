import cvxpy as cp
import numpy as np
import pytest

import fracopt_cvxpy
from fracopt import DenominatorError, ProblemError, SumProblem, UnsupportedError, solve_model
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
        cp.vstack([X, M, v[None]]).T[[2, 0, 0], 1:],
        cp.reshape(X + 1, (3, n), order="C")[::-1],
        M @ (v + v[::-1]) / M[0],
        X**1,
        v**0 + v,
        cp.real(v) + 2 * cp.imag(v) + cp.conj(v),
    ):
        assert Columns([X, v]).affine(expression).at(x) == pytest.approx(
            np.ravel(expression.value, order="F")
        )


def test_cvxpy_quotients_in_constraints_and_the_worst_of_several():
    x = cp.Variable(bounds=[0, 9])
    worst = cp.Problem(cp.Minimize(cp.maximum(x, 1 / (x + 1))))
    assert solve_model(worst).value == pytest.approx((5**0.5 - 1) / 2)
    limited = cp.Problem(cp.Maximize(2 * (x / (x + 1)) + 1), [x / (x + 2) <= 0.6])
    assert (solve_model(limited).value, x.value) == pytest.approx((2.5, 3))
    solve_model(cp.Problem(limited.objective, [x >= 10]))
    assert x.value is None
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
    mixed = cp.Problem(cp.Maximize(cp.real((1 + 2j) * y) / (y + 1)))
    assert solve_model(mixed).value == pytest.approx(3 / 4)


def test_cvxpy_is_given_no_point_for_a_limit_that_none_reaches():
    y = cp.Variable(nonneg=True)
    y.value, model = 5, cp.Problem(cp.Maximize(y / (y + 1)))
    solve_model(model)
    assert (model.status, model.value, y.value) == ("not_attained", 1, None)


x, y, z = (cp.Variable(name=name) for name in "xyz")
p, r = cp.Variable(2, nonneg=True, name="p"), cp.Variable(2, name="r")
BOX = [x >= 1, x <= 3, y >= 2, y <= 9, p <= 3]
LINKS = p / (p[::-1] / 2 + 1)


@pytest.mark.parametrize(
    ("goal", "rows", "best"),
    [
        (cp.Maximize(x * cp.inv_pos(y)), [], 1.5),
        (cp.Maximize(y**-1 * x + cp.inv_pos(2 * y)), [], 1.75),
        (cp.Maximize(1 / y * x), [], 1.5),
        (cp.Maximize((x / y) / (1 + x / y)), [], 0.6),
        (cp.Minimize(x * cp.inv_pos(z)), [z >= -1, z <= 4], 0.25),
        (cp.Maximize(z), [2 * z == x / y + 1], 1.25),
        (cp.Maximize(z), [z <= x / y, z <= (4 - x) / y], 1),
        (cp.Maximize(cp.min(r)), [r == LINKS], 1.2),
        (cp.Maximize(cp.min(cp.hstack([LINKS[0], LINKS[1]]))), [], 1.2),
        (cp.Maximize(cp.min(cp.min(cp.vstack([LINKS, LINKS / 2]), axis=0))), [], 0.6),
        (cp.Maximize(LINKS[1]), [], 3),
        (cp.Maximize([9, 2] @ (p / (1 + cp.sum(p)))), [], 27 / 4),
        (cp.Maximize(p @ cp.inv_pos(cp.hstack([y, 2 * y]))), [], 9 / 4),
        (cp.Minimize(cp.abs(x / y - 2)), [], 0.5),
        (cp.Minimize(cp.norm(x / y - 2)), [], 0.5),
        (cp.Minimize(cp.norm(cp.hstack([x / y - 2, 2 / y]), "inf")), [], 0.8),
        (cp.Maximize(x), [cp.abs(x / y - 0.2) <= 0.05], 2.25),
        (cp.Maximize(cp.sum(p)), [cp.max(LINKS) <= 1], 4),
    ],
)
def test_each_spelling_of_a_linear_ratio(goal, rows, best):
    result = solve_model(cp.Problem(goal, BOX + rows))
    assert (result.value, goal.value) == pytest.approx((best, best))
    assert all(row.value(1e-7) for row in BOX + rows)
    assert result.problem is not None


def test_positive_variables_are_linear():
    v = cp.Variable(2, pos=True)
    goal = cp.Maximize((v[0] + 2 * v[1]) / (cp.sum(v) + 1))
    model = cp.Problem(goal, [v <= 4, v[1] / cp.sum(v) <= 0.25])
    assert solve_model(model, backend="highs").value == pytest.approx(20 / 19)


def test_a_convex_ratio_plus_a_linear_term_is_a_sum():
    result = solve_model(cp.Problem(cp.Minimize(cp.square(x) / y + y), BOX))
    assert (result.status, result.value) == ("optimal", pytest.approx(1 / 2 + 2))


def test_a_sum_merges_shared_denominators_and_keeps_its_linear_term():
    goal = cp.Maximize(cp.sum(p / (x + 1)) + 4 * y / (2 * x + 2) + x / y - 2 * y + 7)
    problem = fracopt_cvxpy.fracopt_translate(cp.Problem(goal, BOX), None, None, None).problem
    p.value, x.value, y.value = [0.3, 0.7], 1.9, 4.1
    values = {"p[0]": 0.3, "p[1]": 0.7, "x": 1.9, "y": 4.1}
    point = [values[name] for name in problem.names]
    ratios = (problem.C @ point + problem.alpha) / (problem.D @ point + problem.beta)
    assert (type(problem), problem.sense, len(ratios)) == (SumProblem, "max", 3)
    assert ratios.sum() == pytest.approx(goal.value)


@pytest.mark.parametrize(
    ("goal", "rows", "words"),
    [
        (cp.Maximize(z), [z * y == x], r"multiplies .* r == N / D.* z [*@] y"),
        (cp.Minimize(x), [x / y <= y / x], r"x / y <= y / x is no limit on one ratio"),
        (cp.Minimize(x), [cp.abs(x / y - 1) >= 0.1], "once for each case"),
        (cp.Maximize(cp.maximum(x / y, y / x)), [], r"maximum\(x / y, y / x\) seeks the best"),
        (cp.Minimize(cp.square(x / y - 2) + x), [], r"use cp.abs.*x / y \+ -2"),
        (cp.Maximize(z), [z == x / y, cp.square(z) <= 1], "no limit on one ratio"),
    ],
)
def test_a_refusal_quotes_the_expression_and_says_how_to_state_it(goal, rows, words):
    with pytest.raises(UnsupportedError, match=words):
        solve_model(cp.Problem(goal, BOX + rows))


@pytest.mark.parametrize("term", [cp.sum, cp.norm, lambda v: cp.sum(cp.exp(v))])
def test_bad_constants_are_named_wherever_they_are(term):
    for constant, words in ((cp.Parameter(2, name="g"), "g has no value"), ([1, np.nan], "NaN")):
        with pytest.raises(ValueError, match=words) as raised:
            solve_model(cp.Problem(cp.Minimize(term(p + constant) / y), BOX))
        assert raised.type is ProblemError or words == "NaN"


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_have_cvxpy_s_signs_and_none_is_left_from_before(sign):
    rows = [cp.sum(p) <= 4, p[1] >= 0.5, x == 2, p[0] / (x + 1) <= [9, 8], cp.norm(p) <= 100]
    ratio, sense = (p[0] + 1) / (p[1] + x), cp.Maximize if sign > 0 else cp.Minimize
    # The ratio is (budget − floor + 1)/(floor + x), and each dual the gain as its row is eased.
    gains = [0.4, 0.4 + 4.5 / 2.5**2, -4.5 / 2.5**2, 0, 0]
    for own, expected in (rows[:4], gains), (rows, [*gains, 0]):
        solve_model(cp.Problem(sense(sign * ratio), own))
        assert np.hstack([row.dual_value for row in own]) == pytest.approx(expected, abs=1e-7)
    solve_model(cp.Problem(sense(sign * ratio), [*rows, x == cp.Variable(integer=True)]))
    assert [row.dual_value for row in rows] == [None] * 5


@pytest.mark.parametrize("bottom", [x + 1, cp.norm(cp.hstack([x, 1]))])
def test_solve_returns_the_problem_s_value(bottom):
    fracopt_cvxpy.register()
    model = cp.Problem(cp.Maximize(x / bottom), [x >= 3, x <= 2])
    assert model.solve(method="fracopt") == model.value == -np.inf


def test_a_variable_that_a_ratio_defines_is_never_zero_over_zero():
    fracopt_cvxpy.register()
    k = cp.Variable(2, integer=True)
    rows = [z == k[0] / cp.sum(k), z >= 0.5, k >= 0, k <= 3]
    assert cp.Problem(cp.Minimize(cp.sum(k)), rows).solve(method="fracopt") == 1
    assert z.value == 1
