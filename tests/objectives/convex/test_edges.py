"""Models at the edges of the conic path."""

import cvxpy as cp
import numpy as np
import pytest

import fracopt
from fracopt import Affine, Cones, ConicProblem, ConicSet, Problem, solve_model


def test_an_optimum_at_which_a_norm_is_zero():
    x = cp.Variable(2, bounds=[-3, 3])
    miss = cp.norm(np.array([[0.75, 1], [0.5, -0.75]]) @ x + [0.5, -0.75])
    result = solve_model(cp.Problem(cp.Minimize(miss / (x[0] + 9))))
    assert (result.status, result.value) == ("optimal", 0)


@pytest.mark.parametrize("is_whole", [False, True])
def test_a_convex_denominator_that_is_negative_everywhere(is_whole):
    x = cp.Variable(integer=is_whole)
    goal = cp.Maximize((cp.abs(x) + 1) / (cp.abs(x - 0.5) - 7))
    result = solve_model(cp.Problem(goal, [x >= -3, x <= 3]), max_solves=100)
    assert (result.status, result.value) == ("optimal", pytest.approx(-1 / 6.5))


def test_a_sum_on_a_far_disc():
    y = cp.Variable(2) - np.array([1e5, -2e5])
    goal = cp.Maximize((y[0] + 1) / (y[1] + 2) + (y[1] + 1) / (y[0] + 2.1))
    assert solve_model(cp.Problem(goal, [cp.norm(y) <= 1.5])).status == "optimal"


SLOPE = Problem([1, 0], [0, 1], beta=5, bounds=(None, None), sense="max")
A, B = [[0, 0], [1, 0], [0, 1]], [3, 0, 0]


def disc(inner=SLOPE, A=A, b=B, **cones):
    return ConicProblem(
        inner, ConicSet([False] * 2, conic=Affine.of(A, b), cones=Cones(**cones or {"soc": (3,)}))
    )


@pytest.mark.parametrize(
    "given",
    [
        {"inner": "x"},
        {"A": np.multiply(A, 1j)},
        {"A": A[1:]},
        {"b": B[1:]},
        {"general_power": ([0.5, 0.7],)},
        {"power": (2,)},
        {"soc": 3},
        {"soc": (3, 0)},
        {"soc": (3,), "rotated": (True, False)},
    ],
)
def test_bad_input(given):
    with pytest.raises(fracopt.ProblemError):
        disc(**given)


def test_a_row_on_a_nested_square_holds():
    random, X = np.random.default_rng(0), cp.Variable((2, 3))
    X.value, term = random.uniform(-0.8, 0.8, X.shape), cp.square(cp.norm(X, 1, axis=0))
    pull, slope = (cp.sum(cp.multiply(random.normal(size=X.shape), X)) for _ in range(2))
    row = term <= term.value + 0.1
    solve_model(cp.Problem(cp.Minimize((pull + 9) / (slope + 9)), [X >= -1, X <= 1, row]))
    assert np.max(row.violation()) <= 1e-7


def test_a_node_that_a_strategy_does_not_branch_is_not_lost():
    class Forgetful:
        name, problem_types = "forgetful", (fracopt.SumProblem,)

        def rejects(self, problem):
            return None

        def run(self, search):
            while search.next_node():
                search.relax()

    r = np.random.default_rng(5)
    C, D, alpha = r.uniform(-3, 3, (4, 4)), r.uniform(0, 3, (4, 4)), r.uniform(-1, 1, 4)
    problem = fracopt.SumProblem(
        C, D, alpha=alpha, beta=0.3, A_ub=r.uniform(0, 1, (2, 4)), b_ub=[2, 2], bounds=(0, 3)
    )
    assert (
        fracopt.solve(problem, Forgetful(), max_solves=200).bound
        <= fracopt.solve(problem).value + 1e-6
    )


def test_a_step_that_runs_far_out_proves_nothing():
    """At (0, 1) the ratios are 1/2 and 2."""
    a, b = cp.Variable(), cp.Variable(integer=True)
    first = b / cp.norm(cp.hstack([1.5 * a + 1.5 * b - 1.5, -1.5 * a + b + 1]))
    second = cp.sqrt(1.5 * a + 1) / cp.abs(-1.5 * a + b - 0.5)
    model = cp.Problem(
        cp.Maximize(cp.minimum(first, second)), [-1.5 * a - 1.01 <= 0, a >= 0, b >= 0]
    )
    assert solve_model(model, max_solves=300).bound >= 0.5


def assert_right_or_a_limit(result, best):
    assert result.status == "limit" or result.value == pytest.approx(best)
    assert not result.value > best
    assert result.bound >= best


def test_a_whole_number_in_an_atom_cannot_near_zero():
    a, b = cp.Variable(integer=True), cp.Variable(integer=True)
    model = cp.Problem(cp.Maximize(a / cp.abs(b) + 1 / (a + 1)), [a >= 0, a <= 3, b >= 0, b <= 3])
    assert_right_or_a_limit(solve_model(model), 3.25)


@pytest.mark.parametrize("solver", [None, "CLARABEL"])
def test_nor_in_one_ratio(solver):
    a, b = cp.Variable(integer=True), cp.Variable(integer=True)
    model = cp.Problem(cp.Maximize(a / cp.abs(b)), [a >= 0, a <= 3, b >= 0, b <= 3])
    assert_right_or_a_limit(solve_model(model, solver=solver), 3)


def test_verify_takes_a_polyhedral_model_that_a_conic_solver_solved():
    x = cp.Variable(2, bounds=[0, 2])
    model = cp.Problem(cp.Minimize((cp.norm1(x - 0.5) + 1) / (x[0] + 1)))
    assert fracopt.verify(model, solve_model(model, solver="CLARABEL")).status == "optimal"


def test_a_pole_of_a_column_is_no_pole_of_its_atom():
    a, b = cp.Variable(integer=True), cp.Variable()
    rows = [
        0.5 * a + b >= 0.99,
        cp.maximum(0.5 * a - 0.5 * b + 1.5, b + 0.5) <= 3.01,
        a >= 0,
        b >= 0,
    ]
    result = solve_model(
        cp.Problem(cp.Maximize(cp.minimum(0.5 * a + 0.5, 2) / cp.abs(1.5 * a)), rows)
    )
    assert result.status in ("optimal", "limit")


@pytest.mark.parametrize("is_a_row", [False, True])
@pytest.mark.parametrize(
    ("tail", "supremum"),
    [
        (lambda t: -cp.rel_entr(t, t + 1), 1),
        (lambda t: t * cp.log(1 + 5 / t), 5),
        (lambda t: 2 + t - cp.norm(cp.hstack([t, 1])), 2),
    ],
)
def test_a_function_that_levels_off_is_not_unbounded(tail, supremum, is_a_row):
    t, level = cp.Variable(), cp.Variable()
    goal, rows = (level, [level <= tail(t)]) if is_a_row else (tail(t), [])
    result = solve_model(cp.Problem(cp.Maximize(goal), [t >= 1, *rows]))
    assert result.status != "unbounded"
    assert 0.99 * supremum <= result.value <= supremum * (1 + 1e-7)
    assert result.bound >= supremum * (1 - 1e-7)


@pytest.mark.parametrize("risk", [cp.norm2, cp.norm1, cp.norm_inf])
def test_variables_have_the_same_names_whatever_the_atoms(risk):
    w = cp.Variable(3, nonneg=True, name="w")
    result = solve_model(cp.Problem(cp.Maximize(w[0] / risk(w + 1)), [cp.sum(w) == 1]))
    assert list(result.variables) == ["w"]
    assert result.variables["w"] == pytest.approx([1, 0, 0], abs=1e-6)


def test_a_frame_gives_each_entry_of_a_matrix_its_own_reduced_cost():
    pytest.importorskip("pandas")
    X, costs = cp.Variable((2, 2), name="X", bounds=[0, 1]), np.array([[1.0, 2.0], [3.0, -4.0]])
    goal = cp.sum(cp.multiply(costs, X)) + 10
    frame = solve_model(cp.Problem(cp.Minimize(goal), [cp.norm(X, "fro") <= 5])).to_frame()
    by_name = {name.replace(" ", ""): cost for name, cost in frame["reduced_cost"].items()}
    assert [by_name["X[0,1]"], by_name["X[1,0]"]] == pytest.approx([2, 3], rel=1e-5)


def test_omega_as_it_is_defined_gets_a_hint_at_its_usual_form():
    w, returns = cp.Variable(2, nonneg=True), np.array([[0.1, -0.1], [-0.05, 0.2], [0.02, -0.03]])
    gains, losses = cp.sum(cp.pos(returns @ w)), cp.sum(cp.neg(returns @ w))
    with pytest.raises(fracopt.UnsupportedError, match="1 plus the excess return over the losses"):
        solve_model(cp.Problem(cp.Maximize(gains / losses), [cp.sum(w) == 1]))
