"""Duals and reduced costs are the slopes of the best value, which solves nearby measure."""

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

import fracopt
from fracopt import Affine, Cones, ConicProblem, ConicSet, RatioConstraint, solve, solve_model

STEP = 2e-4


def slopes(value_at, count):
    """Central differences, in each of `count` shifts."""
    steps = STEP * np.eye(count)
    return np.array([value_at(step) - value_at(-step) for step in steps]) / (2 * STEP)


def near(expected):
    return pytest.approx(expected, rel=2e-3, abs=2e-5)


def drawn(kind, seed, shift):
    """The first two shifts move the rows, and the others both bounds of each of four variables."""
    random = np.random.default_rng(seed)
    C, D = random.uniform(-1, 5, (2, 4)), random.uniform(0.5, 3, (2, 4))
    data = {
        "A_ub": random.uniform(0.5, 2, (1, 4)),
        "b_ub": [5 + shift[0]],
        "bounds": np.c_[0.2 + shift[2:], 1.5 + shift[2:]],
        "sense": ("max", "min")[seed % 2],
    }
    if "share" in kind:
        data["constraints"] = [RatioConstraint([1, 1, 0, 0], np.ones(4), lb=0.6 + shift[1])]
    else:
        data |= {"A_eq": [[1, -1, 1, 0]], "b_eq": [0.9 + shift[1]]}
    if "minimax" in kind:
        problem = fracopt.MinimaxProblem(C, D, alpha=[1, 2], beta=[3, 4], **data)
    else:
        problem = fracopt.Problem(C[0], D[0], alpha=1, beta=3, **data)
    if "ball" not in kind:
        return problem
    rows = Affine.of(np.eye(5, 4, -1), [0.9, -0.8, -0.8, -0.8, -0.8])
    return ConicProblem(problem, ConicSet([False] * 4, conic=rows, cones=Cones(soc=(5,))))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("on", ["", " in a ball"])
@pytest.mark.parametrize("kind", ["ratio", "ratio with a share", "minimax", "minimax with a share"])
def test_problems_from_arrays(kind, on, seed):
    result = solve(drawn(kind + on, seed, np.zeros(6)))
    expected = slopes(lambda shift: solve(drawn(kind + on, seed, shift), rtol=1e-9).value, 6)
    assert np.r_[result.duals, result.reduced_costs] == near(expected)


MEAN, RISK = np.array([0.09, 0.05, 0.03, -0.08]), np.array([0.15, 0.2, 0.25, 0.1])
GOALS = {
    "sharpe": lambda w: cp.Maximize((MEAN @ w - 0.01) / cp.norm(cp.multiply(RISK, w))),
    "over a root": lambda w: cp.Minimize((1 - 9 * MEAN @ w) / cp.sum(cp.sqrt(w + 0.1))),
    "negative D": lambda w: cp.Maximize((cp.sum_squares(w - 9 * MEAN) + 1) / (-1 - w[0])),
    "logarithms": lambda w: cp.Maximize(cp.sum(cp.log(1 + w / RISK)) / (1 - 5 * MEAN @ w)),
    "polyhedral": lambda w: cp.Maximize(MEAN @ w / (cp.max(cp.multiply(RISK, w)) + 0.2)),
}


@pytest.mark.parametrize("strategy", ["charnes-cooper", "dinkelbach"])
@pytest.mark.parametrize("goal", GOALS.values(), ids=GOALS)
def test_convex_models(goal, strategy):
    """CVXPY's dual is the gain as a row is eased, and for an equation as its right side rises."""

    def model(shift):
        w = cp.Variable(4, bounds=[np.array([0, 0, 0, 0.05 + shift[3]]), np.ones(4)])
        rows = [w[0] <= 0.45 + shift[0], cp.sum(w) == 1 + shift[1]]
        return cp.Problem(goal(w), [*rows, cp.norm(w[:2]) <= 0.55 + shift[2]])

    expected = slopes(lambda shift: solve_model(model(shift), rtol=1e-9).value, 4)
    result = solve_model(own := model(np.zeros(4)), strategy=strategy)
    gains = expected[:3] if result.sense == "max" else -expected[:3]
    assert [row.dual_value for row in own.constraints] == near(gains)
    assert result.reduced_costs[3] == near(expected[3])


def test_the_logarithm_of_a_ratio():
    def model(shift):
        own = pyo.ConcreteModel()
        own.a, own.b = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(1 + shift[1], 9))
        own.power = pyo.Constraint(expr=own.a + own.b <= 5 + shift[0])
        own.rate = pyo.Objective(expr=3 * pyo.log(1 + own.a / (own.b + 1)), sense=pyo.maximize)
        return own

    result = solve_model(model([0, 0]))
    at_the_floor = slopes(lambda shift: solve_model(model(shift)).value, 2)
    assert [*result.duals, *result.reduced_costs] == near(np.insert(at_the_floor, 1, 0))


def test_a_cone_constraint_has_no_dual():
    X = cp.Variable((2, 2), symmetric=True)
    rows = [X >> 0, cp.trace(X) <= 1]
    solve_model(cp.Problem(cp.Maximize(cp.sum(X) / (cp.trace(X) + 1)), rows))
    assert [row.dual_value for row in rows] == [None, near(1 / 2)]  # the ratio is 2·t/(t + 1)


PLAN = fracopt.Problem(
    [3, 1], [1, 1], beta=1, bounds=[(0, 4), (1, 4)], sense="max", names=list("ab")
)


def test_a_frame_has_a_row_for_each_variable():
    frame = solve(PLAN).to_frame()
    assert (frame.index.name, list(frame.index)) == ("variable", ["a", "b"])
    assert list(frame) == ["value", "lower", "upper", "reduced_cost"]
    assert frame.to_numpy() == pytest.approx(np.array([[4, 0, 4, 5 / 36], [1, 1, 4, -7 / 36]]))


def test_a_frame_has_only_what_the_result_has():
    whole = solve(PLAN.replace(integrality=1))
    assert (whole.reduced_costs, list(whole.to_frame())) == (None, ["value", "lower", "upper"])
    along_a_ray = solve(PLAN.replace(bounds={"a": (0, None)})).to_frame()
    assert (along_a_ray["ray"] > 0).tolist() == [True, False]
    assert solve(PLAN.replace(bounds=(0.2, 0.8), integrality=1)).to_frame().empty


def test_a_frame_puts_each_entry_of_a_matrix_beside_its_own_reduced_cost():
    lower = np.array([[1.0, 2, 3], [4, 5, 6]])
    X = cp.Variable((2, 3), name="X", bounds=[lower, lower + 1])
    frame = solve_model(cp.Problem(cp.Minimize(cp.sum_squares(X) / 2))).to_frame()
    assert frame.loc["X[0, 2]", "value"] == pytest.approx(3)
    assert frame["reduced_cost"].tolist() == near(frame["value"].tolist())
