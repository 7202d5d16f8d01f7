"""Logarithms and products of ratios, as they are typed in CVXPY and Pyomo."""

import itertools
import math
import pickle

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

import fracopt
from fracopt._objectives.functions.transformed import TransformedDriver
from fracopt._problems.wrapping import Transformed
from fracopt._run.limits import Limits

GAINS = np.array([[9.0, 5, 1], [5, 4, 0.5], [0.3, 2, 6]])
OWN, CROSS = np.diag(GAINS), GAINS - np.diag(np.diag(GAINS))
WEIGHTS = np.array([1, 2.5, 0.5])
LEVELS = np.array(list(itertools.product(range(4), repeat=3)), dtype=float)
SINR = OWN * LEVELS / (LEVELS @ CROSS.T + 1)
RATES = np.log1p(SINR)
approx = lambda value: pytest.approx(value, rel=1e-6, abs=1e-12)  # noqa: E731


def in_cvxpy(objective, rows=lambda *_: [], unit=1.0, sense=cp.Maximize, integer=True):
    """Three links with a power of 0 to 3 each. The functions get the signal and the noise."""
    p = cp.Variable(3, integer=integer, name="p")
    parts = cp.multiply(unit * OWN, p), unit * CROSS @ p + unit
    model = cp.Problem(sense(objective(*parts)), [p >= 0, p <= 3, *rows(*parts, p)])
    return model, fracopt.solve_model(model)


SPELLINGS = {
    "log(1 + s/n)": lambda s, n: WEIGHTS @ cp.log(1 + s / n),
    "log1p": lambda s, n: cp.sum(cp.multiply(WEIGHTS, cp.log1p(s / n))),
    "log((s + n)/n)": lambda s, n: WEIGHTS @ cp.log((s + n) / n),
    "log - log": lambda s, n: WEIGHTS @ cp.log(s + n) - WEIGHTS @ cp.log(n),
    "-log(n/(s + n))": lambda s, n: -WEIGHTS @ cp.log(n / (s + n)),
    "both negative": lambda s, n: WEIGHTS @ cp.log((-s - n) / -n),
    "term by term": lambda s, n: sum(WEIGHTS[i] * cp.log(1 + s[i] / n[i]) for i in range(3)),
    "inv_pos": lambda s, n: WEIGHTS @ cp.log(1 + cp.multiply(s, cp.inv_pos(n))),
}


@pytest.mark.parametrize("unit", [1, 1e-13])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_sum_rate_in_any_spelling_and_unit(spelling, unit):
    model, result = in_cvxpy(SPELLINGS[spelling], unit=unit)
    assert (result.status, result.value) == ("optimal", approx((RATES @ WEIGHTS).max()))
    assert isinstance(result.problem, fracopt.LogRatioProblem)
    assert model.objective.value == approx(result.value)


OBJECTIVES = {
    "bits, with a bandwidth and a constant": (
        lambda s, n: 20e6 * cp.sum(cp.log1p(s / n)) / np.log(2) - 1e6,
        20e6 * RATES.sum(axis=1) / np.log(2) - 1e6,
    ),
    "secrecy": (lambda s, n: np.array([1, -1, 0]) @ cp.log1p(s / n), RATES[:, 0] - RATES[:, 1]),
    "a product": (lambda s, n: cp.prod(1 + s / n), (1 + SINR).prod(axis=1)),
    "a product by hand": (
        lambda s, n: 3 - 2 * ((1 + s[0] / n[0]) * (1 + s[1] / n[1])),
        3 - 2 * (1 + SINR[:, :2]).prod(axis=1),
    ),
    "the logarithm of a product": (
        lambda s, n: cp.log(2 * cp.prod(1 + s / n)),
        math.log(2) + RATES.sum(axis=1),
    ),
    "one rate": (lambda s, n: cp.log1p(s[1] / n[1]) / np.log(2), RATES[:, 1] / np.log(2)),
    "one rate, split": (lambda s, n: cp.log(s[1] + n[1]) - cp.log(n[1]) - 1, RATES[:, 1] - 1),
    "one rate, negated": (lambda s, n: 2 - cp.log1p(s[1] / n[1]), 2 - RATES[:, 1]),
}


@pytest.mark.parametrize("sense", [cp.Maximize, cp.Minimize])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_other_objectives_against_enumeration(name, sense):
    objective, values = OBJECTIVES[name]
    model, result = in_cvxpy(objective, lambda s, n, p: [cp.sum(p) >= 4], sense=sense)
    values = values[LEVELS.sum(axis=1) >= 4]
    best = values.max() if sense is cp.Maximize else values.min()
    assert (result.status, result.value) == ("optimal", approx(best))
    assert model.objective.value == approx(best)
    assert fracopt.verify(model, result).status == "optimal"
    assert pickle.loads(pickle.dumps(result)).variables == result.variables


WORST = {
    "rates": (lambda s, n: cp.min(cp.log1p(s / n)), RATES.min(axis=1)),
    "outside": (lambda s, n: cp.log(1 + cp.min(s / n)), RATES.min(axis=1)),
    "split": (lambda s, n: cp.min(cp.log(s + n) - cp.log(n)), RATES.min(axis=1)),
    "less demands": (
        lambda s, n: cp.min(2 * cp.log1p(s / n) - WEIGHTS),
        (2 * RATES - WEIGHTS).min(axis=1),
    ),
    "with a number": (lambda s, n: cp.minimum(cp.min(cp.log1p(s / n)), 0.25), np.array([0.25])),
}


@pytest.mark.parametrize("name", WORST)
def test_the_worst_of_several_rates(name):
    objective, values = WORST[name]
    _, result = in_cvxpy(objective)
    assert (result.status, result.value) == ("optimal", approx(values.max()))
    assert "logarithm" in result.message


@pytest.mark.parametrize(
    "rate", [lambda s, n: cp.log1p(s / n), lambda s, n: cp.log(s + n) - cp.log(n)]
)
def test_rates_in_rows(rate):
    def rows(s, n, p):
        return [rate(s, n) >= 0.4, -rate(s, n)[2] >= -1.1]

    holds = (RATES.min(axis=1) >= 0.4) & (RATES[:, 2] <= 1.1)
    _, result = in_cvxpy(lambda s, n: cp.sum(s), rows)
    assert result.value == (LEVELS @ OWN)[holds].max()


def test_a_logarithm_counts_only_where_it_has_a_value():
    x = cp.Variable(integer=True)
    goal, rows = cp.log((x - 2) / (x + 1)), [x >= 0, x <= 5]
    assert fracopt.solve_model(cp.Problem(cp.Minimize(goal), rows)).value == approx(math.log(1 / 4))
    result = fracopt.solve_model(cp.Problem(cp.Maximize(goal), [*rows, x <= 2]))
    assert (result.status, "never positive" in result.message) == ("infeasible", True)
    assert fracopt.solve_model(cp.Problem(cp.Minimize(x), [*rows, goal <= 0, x >= 1])).x == [3]


def test_one_rate_has_the_statuses_and_duals_of_its_ratio():
    p = cp.Variable(nonneg=True)
    goal = cp.Maximize(cp.log1p(3 * p / (p + 1)))
    free = fracopt.solve_model(cp.Problem(goal))
    assert (free.status, free.value) == ("not_attained", approx(math.log(4)))
    fracopt.solve_model(cp.Problem(goal, [budget := p <= 1]))
    assert budget.dual_value == approx(4 / 5 - 1 / 2)
    assert fracopt.solve_model(cp.Problem(cp.Maximize(cp.log(1 / p)))).status == "unbounded"


def test_a_tiny_rate_keeps_its_digits():
    p = cp.Variable(bounds=[0, 1])
    result = fracopt.solve_model(cp.Problem(cp.Maximize(cp.log1p(1e-15 * p / (p + 1)))))
    assert result.value == pytest.approx(5e-16, rel=1e-9, abs=0)


def test_a_gap_that_the_logarithm_magnifies_is_closed():
    """The best worst ratio is irrational, and its logarithm less the constant is near zero."""
    x, best = cp.Variable(bounds=[0, 1]), math.log(1.5 - 1.25**0.5)
    worst = cp.minimum(cp.log(x / (x + 1)), cp.log(1 - x)) - (best - 1e-3)
    result = fracopt.solve_model(cp.Problem(cp.Maximize(worst)), rtol=1e-3)
    assert (result.status, result.value) == ("optimal", pytest.approx(1e-3, rel=1e-3))


REFUSED = {
    "multiplies a logarithm": lambda s, n: cp.sum(cp.log1p(s / n)) * (1 + cp.sum(s)),
    "no ratio beside the rates": lambda s, n: cp.sum(cp.log1p(s / n)) - cp.sum(s / n),
    "different weights": lambda s, n: cp.min(cp.multiply(WEIGHTS, cp.log1p(s / n))),
    "not the worst": lambda s, n: cp.max(cp.log1p(s / n)),
    "other than a ratio": lambda s, n: cp.log(cp.sum(s / n)) + s[0],
    "each factor positive": lambda s, n: cp.prod(s / n - 1),
    "beamforming": lambda s, n: cp.sum(cp.log1p(s / (n + cp.sum_squares(s)))),
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_is_out_of_reach_is_refused_with_its_reason(words):
    with pytest.raises(fracopt.UnsupportedError, match=words):
        in_cvxpy(REFUSED[words], integer=False)


def test_a_denominator_of_both_signs_is_not_taken_for_positive():
    with pytest.raises(fracopt.DenominatorError, match="logarithm"):
        in_cvxpy(lambda s, n: cp.sum(cp.log((s - 2) / (n - 2))))


def in_pyomo():
    model = pyo.ConcreteModel()
    model.p = pyo.Var(range(3), within=pyo.Integers, bounds=(0, 3))
    model.extra = pyo.Var(range(3), within=pyo.NonNegativeReals)
    noise = [1 + sum(CROSS[i, j] * model.p[j] for j in range(3)) for i in range(3)]
    return model, [OWN[i] * model.p[i] / noise[i] for i in range(3)]


def best(model, expression):
    model.goal = pyo.Objective(expr=expression, sense=pyo.maximize)
    result = fracopt.solve_model(model)
    assert (result.status, pyo.value(model.goal)) == ("optimal", approx(result.value))
    return result.value


def test_pyomo_sums_and_products():
    model, sinr = in_pyomo()
    total = sum(pyo.log10(1 + each) for each in sinr)
    assert best(model, total) == approx(RATES.sum(axis=1).max() / math.log(10))
    model, sinr = in_pyomo()
    assert best(model, pyo.prod(sinr)) == approx(SINR.prod(axis=1).max())


@pytest.mark.parametrize("relation", [lambda a, b: a == b, lambda a, b: a <= b])
def test_pyomo_variables_that_stand_for_a_ratio_or_a_rate(relation):
    expected = approx((RATES @ WEIGHTS)[RATES[:, 0] >= 1].max())
    model, sinr = in_pyomo()
    model.define = pyo.Constraint(range(3), rule=lambda m, i: relation(m.extra[i], sinr[i]))
    model.demand = pyo.Constraint(expr=pyo.log(1 + model.extra[0]) >= 1)
    assert best(model, sum(WEIGHTS[i] * pyo.log(1 + model.extra[i]) for i in range(3))) == expected
    model, sinr = in_pyomo()
    model.define = pyo.Constraint(
        range(3), rule=lambda m, i: relation(m.extra[i], pyo.log(1 + sinr[i]))
    )
    model.extra[0].setlb(1)
    assert best(model, sum(WEIGHTS[i] * model.extra[i] for i in range(3))) == expected


def test_pyomo_worst_rate_by_a_variable_below_each():
    model, sinr = in_pyomo()
    model.extra[0].setub(1000)
    model.below = pyo.Constraint(range(3), rule=lambda m, i: m.extra[0] <= pyo.log(1 + sinr[i]))
    assert best(model, model.extra[0]) == approx(RATES.min(axis=1).max())


def test_a_logarithm_that_only_defines_a_variable_still_needs_its_domain():
    model, sinr = in_pyomo()
    model.free = pyo.Var()
    model.define = pyo.Constraint(expr=model.free == pyo.log(sinr[0] - 1.9))
    assert best(model, model.p[1]) == LEVELS[SINR[:, 0] > 1.9, 1].max()


def test_a_product_that_falls_to_zero_along_a_ray_is_not_attained():
    x = cp.Variable(nonneg=True)
    result = fracopt.solve_model(cp.Problem(cp.Minimize((1 / (x + 1)) * (2 / (x + 3)))))
    assert (result.status, result.value) == ("not_attained", 0)


@pytest.mark.parametrize("ratio", [lambda x: x / (2 - x), lambda x: 30 - 90 / (5 - x)])
def test_a_rate_that_is_capped_by_a_number_reaches_it_near_a_pole_or_along_a_ray(ratio):
    rate = cp.log(1 + ratio(x := cp.Variable()))
    model = cp.Problem(cp.Maximize(cp.minimum(rate, 3)), [x <= 2])
    result = fracopt.solve_model(model)
    assert (result.status, result.value, result.bound) == ("optimal", 3, 3)
    assert rate.value >= 3
    fracopt.verify(model, result)


@pytest.mark.parametrize("solves", range(4))
def test_a_stopped_logarithm_has_a_true_bound_and_no_point_outside_its_domain(solves):
    x = cp.Variable(2, integer=True)
    model = cp.Problem(
        cp.Maximize(cp.log((x[0] - 1) / (x[1] + 1))), [x >= 0, x <= 4, x[0] - x[1] <= 3]
    )
    result = fracopt.solve_model(model, max_solves=solves, strategy="bisection")
    assert result.bound >= math.log(2)
    assert result.x is None or math.isfinite(result.value)


def test_no_fraction_of_an_integer_is_taken_on_the_way_to_a_pole():
    """The pole is at k = 1 and x = 0, and the point that comes with it has k = 0."""
    inner = fracopt.MinimaxProblem(
        [[0, 1]], [[1, 0]], bounds=(0, 1), integrality=[0, 1], sense="max"
    )
    driver = TransformedDriver(fracopt.SolveContext(Limits()), Transformed(inner, 1, 0, 1, cap=3))
    found = fracopt.Solution("unbounded", math.inf, math.inf, np.r_[1.0, 0], pole=np.r_[0.0, 1])
    assert driver._moved_to_the_cap(found).x[1] in (0, 1)
