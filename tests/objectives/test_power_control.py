import math
import pickle

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.optimize import brentq, minimize

import fracopt
from fracopt.models import power_control

cp = pytest.importorskip("cvxpy")
pyo = pytest.importorskip("pyomo.environ")

G = np.array([[30.0, 2, 6], [1, 20, 3], [9, 0.5, 12]])
OWN, CROSS, NOISE, WEIGHTS = G.diagonal(), G - np.diag(G.diagonal()), 0.5, np.array([1, 2, 1.5])
GOALS = {
    "sum-rate": lambda rates, x, add: add(rates),
    "less a cost": lambda rates, x, add: add(rates) - 4 * add(x) + 3,
    "efficiency": lambda rates, x, add: add(rates) / (4 * add(x) + 1.5),
    "profit per watt": lambda rates, x, add: 2 + (add(rates) - add(x) - 1) / (4 * add(x) + 1.5),
    "sum-efficiency": lambda rates, x, add: add([rates[i] / (4 * x[i] + 0.5) for i in range(3)]),
}


def rates_at(x):
    return np.log2(1 + OWN * x / (CROSS @ x + NOISE))


def best_of(goal):
    """By SLSQP from 27 starts, with a budget of 1.5 and a rate of 1 for the last link."""
    rows = [{"type": "ineq", "fun": lambda x: [1.5 - x.sum(), rates_at(x)[2] - 1]}]
    found = [
        minimize(
            lambda x: -goal(WEIGHTS * rates_at(x), x, sum),
            start,
            bounds=[(0, 1)] * 3,
            constraints=rows,
            tol=1e-13,
        )
        for start in np.array([0.02, 0.2, 0.9])[np.indices((3, 3, 3)).reshape(3, -1).T]
    ]
    return max(-each.fun for each in found if each.success)


def in_cvxpy(goal, spelling):
    x = cp.Variable(3, nonneg=True)
    if spelling == "difference":
        nats = cp.log(G @ x + NOISE) - cp.log(CROSS @ x + NOISE)
    else:
        nats = cp.log(1 + cp.multiply(OWN, x) / (CROSS @ x + NOISE))
    rates = nats / np.log(2)
    total = goal(cp.multiply(WEIGHTS, rates), x, lambda parts: cp.sum(cp.hstack(list(parts))))
    return cp.Problem(cp.Maximize(total), [x <= 1, cp.sum(x) <= 1.5, rates[2] >= 1])


def in_pyomo(goal, spelling):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 1))
    x = list(model.x.values())
    sinr = [OWN[i] * x[i] / (NOISE + sum(CROSS[i] * x)) for i in range(3)]
    model.budget, model.least = (
        pyo.Constraint(expr=sum(x) <= 1.5),
        pyo.Constraint(expr=sinr[2] >= 1),
    )
    if spelling == "variables":
        model.sinr = pyo.Var(range(3))
        model.is_sinr = pyo.Constraint(range(3), rule=lambda _, i: model.sinr[i] == sinr[i])
        sinr = list(model.sinr.values())
    rates = [WEIGHTS[i] * pyo.log(1 + sinr[i]) / math.log(2) for i in range(3)]
    model.goal = pyo.Objective(expr=-goal(rates, x, sum))
    return model


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(
    ("make", "spelling"),
    [(in_cvxpy, "ratio"), (in_cvxpy, "difference"), (in_pyomo, "ratio"), (in_pyomo, "variables")],
)
def test_a_model_as_people_type_it_takes_the_search_on_boxes(goal, make, spelling):
    model, best = make(GOALS[goal], spelling), best_of(GOALS[goal])
    result = fracopt.solve_model(model)
    typed = model.objective.value if make is in_cvxpy else pyo.value(model.goal)
    assert (result.status, result.strategy) == ("optimal", "boxes")
    assert (abs(result.value), typed) == approx((best, result.value), rel=1e-7)
    assert fracopt.verify(model, result).status == "optimal"


def links(objective="sum-rate", **changes):
    given = {"weights": WEIGHTS, "budget": 1.5, "min_rate": [0, 0, 1], "inefficiency": 4}
    return power_control(
        G, NOISE, 1, objective=objective, **given | {"static_power": 0.5} | changes
    )


@pytest.mark.parametrize("objective", ["sum-rate", "efficiency", "sum-efficiency"])
def test_it_is_a_kind_like_any_other(objective):
    result = pickle.loads(pickle.dumps(fracopt.solve(links(objective))))
    assert (result.status, result.value) == ("optimal", approx(best_of(GOALS[objective]), rel=1e-7))
    assert "the value at the point" in fracopt.verify(result.problem, result).checked
    assert f"{rates_at(result.x)[2]:.8g}" in str(result).split("SINR")[1]
    assert result.plot().axes
    slower = result.problem.replace(min_rate={2: 0}, budget=None)
    assert fracopt.solve(slower, start=result).value > result.value


def test_other_shapes_keep_the_general_search():
    def rates(**more):
        return fracopt.LogRatioProblem(
            G, CROSS, alpha=1, beta=1, bounds=(0, 1), sense="max", **more
        )

    own, general = fracopt.solve(rates()), fracopt.solve(rates(), "branch-and-bound")
    assert (own.strategy, own.value) == ("boxes", approx(general.value, rel=2e-7))
    two_budgets = fracopt.solve(rates(A_ub=[[1, 1, 0], [0, 1, 1]], b_ub=[1, 1]))
    assert (two_budgets.status, two_budgets.strategy) == ("optimal", "branch-and-bound")


def test_very_weak_links_keep_their_digits():
    result = fracopt.solve(power_control(np.diag([1e-12, 3e-12]), 1, 1, budget=1))
    assert (result.status, result.value) == ("optimal", approx(3e-12 / math.log(2), 1e-7, 0))


@pytest.mark.parametrize(("objective", "nats"), [("efficiency", 60), ("sum-efficiency", 124)])
def test_without_static_power_the_best_is_only_approached(objective, nats):
    result = fracopt.solve(power_control(G, NOISE, 1, objective=objective))
    assert (result.status, result.value) == ("not_attained", approx(nats / math.log(2)))
    assert result.problem.value_at(result.x) == approx(result.value)


def test_a_cost_that_just_outweighs_every_rate_leaves_all_off():
    """log(1 + u) < u, so the best is 0, where the slope is 0 too."""
    x = cp.Variable(3, bounds=[0, 3])
    signal = cp.multiply(OWN, x)
    model = cp.Problem(cp.Maximize(cp.sum(cp.log1p(signal / (CROSS @ x + 1)) - signal)))
    result = fracopt.solve_model(model, max_solves=500)
    assert (result.status, result.value, result.x.any()) == ("optimal", 0, False)


def test_a_least_rate_keeps_the_power_from_zero():
    result = fracopt.solve(power_control([[8]], 1, 1, objective="efficiency", min_rate=2))
    assert (result.status, result.value) == ("optimal", approx(2 / (3 / 8)))


def test_least_rates_at_and_beyond_what_the_links_can_bear():
    edge = brentq(lambda rate: 2**rate - 1 - 9 / (1 + 2), 0, 9, xtol=1e-15)
    for rate, status in ((edge, "optimal"), (edge + 1e-9, "infeasible"), (9, "infeasible")):
        assert fracopt.solve(power_control([[9, 2], [2, 9]], 1, 1, min_rate=rate)).status == status


def test_a_stopped_run_has_a_good_point_and_a_true_bound():
    gains = 100 * np.random.default_rng(1).exponential(1, (16, 16))
    problem, x = power_control(gains, 1, 1), np.ones(16)
    for _ in range(400):  # the quadratic transform, as Shen and Yu state it
        sinr = problem.sinr_at(x)
        y = np.sqrt((1 + sinr) * gains.diagonal() * x) / (gains @ x + 1)
        x = np.minimum(1, y**2 * (1 + sinr) * gains.diagonal() / (gains.T @ y**2) ** 2)
    stopped, best = fracopt.solve(problem, max_solves=1), fracopt.solve(problem)
    assert (stopped.status, best.status) == ("limit", "optimal")
    assert problem.value_at(x) * (1 - 1e-9) <= stopped.value <= best.value < stopped.bound
    assert min(step.bound for step in best.trace) >= best.value


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gains": [[1, 2]]}, "a row and a column for each link"),
        ({"gains": [[-60, -90], [-80, -70]]}, "decibels"),
        ({"gains": np.eye(2) * 1j}, r"abs\(h\)\*\*2"),
        ({"gains": [[0, 1], [1, 1]]}, "link 0 cannot be heard"),
        ({"gains": [[1, np.nan], [1, 1]]}, r"gains\[0, 1\] is NaN"),
        ({"noise": 0}, "noise must be positive"),
        ({"weights": [1, 2, 3]}, "one a link"),
        ({"budget": -1}, "budget must not be negative"),
        ({"objective": "rate"}, "sum-rate"),
        ({"objective": "efficiency", "inefficiency": 0}, "consumes no power"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(fracopt.ProblemError, match=words):
        power_control(**{"gains": np.eye(2), "noise": 1, "max_power": 1} | changes)


def test_what_is_out_of_reach_is_refused_with_its_reason_first():
    x = cp.Variable(3, bounds=[0, 1])
    rates = cp.log(1 + cp.multiply(OWN, x) / (CROSS @ x + NOISE))
    model = cp.Problem(cp.Maximize(cp.sum(rates) / (1 + cp.sum(x))), [x[0] + x[1] == 1])
    with pytest.raises(fracopt.UnsupportedError, match=r"^[^\[]*one budget and least rates"):
        fracopt.solve_model(model)
    beams = [cp.Variable(2, complex=True) for _ in range(2)]
    heard = [[cp.square(cp.abs(h @ w)) for w in beams] for h in np.array([[1, 1j], [2, 1]])]
    total = sum(cp.log(1 + heard[k][k] / (heard[k][1 - k] + 1)) for k in range(2))
    with pytest.raises(fracopt.UnsupportedError, match=r"^[^\[]*beamforming"):
        fracopt.solve_model(cp.Problem(cp.Maximize(total), [cp.norm(w) <= 1 for w in beams]))
