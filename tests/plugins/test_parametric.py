"""Each strategy is its own method, as its trace shows."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import fracopt
from fracopt.models import random_lp
from tests.support import Tampered, small_knapsack, thesis_example


def steps(result):
    return [step for step in result.trace if step.purpose == "step"]


def test_dinkelbach_starts_at_zero_and_follows_the_ratios():
    result = fracopt.solve(thesis_example(), "dinkelbach")
    assert [step.q for step in result.trace] == pytest.approx([0, 1, 11 / 19, 1 / 3])
    assert result.iterations == 4


@pytest.mark.parametrize("sense", ["min", "max"])
def test_newton_starts_at_q0_in_the_users_sense(sense):
    trace = fracopt.solve(thesis_example(sense=sense), "newton", q0=1.5).trace
    assert trace[0].q == 1.5
    for last, step in itertools.pairwise(trace):
        assert step.q == pytest.approx(last.numerator / last.denominator)


def test_bisection_halves_its_bracket():
    qs = [
        step.q
        for step in steps(fracopt.solve(random_lp(30, 50, 100, 0), "bisection", bracket=(0, 8)))
    ]
    assert qs[0] == 4
    assert len(qs) > 5
    assert abs(np.diff(qs)).tolist() == [2 / 2**k for k in range(len(qs) - 1)]


@pytest.mark.parametrize("strategy", ["bisection", "modified-bisection"])
@pytest.mark.parametrize("bracket", [(0, 1), (-9, -8), (50, 60), (0.3, 0.31), np.array([-1, 7])])
def test_a_bracket_that_misses_the_optimum_is_widened(strategy, bracket):
    for sense, value in (("min", 1 / 3), ("max", 22 / 8)):
        result = fracopt.solve(thesis_example(sense=sense), strategy, bracket=bracket)
        assert (result.status, result.value) == ("optimal", pytest.approx(value))


def test_bisection_ends_on_an_optimum_of_zero_that_it_never_asks():
    result = fracopt.solve(thesis_example(alpha=0), "bisection", bracket=(-1, 2))
    assert (result.status, result.value) == ("optimal", 0)


@pytest.mark.parametrize(
    ("growth", "d"), [("linear", lambda k: k + 1), ("exponential", lambda k: 2**k)]
)
def test_modified_bisection_splits_at_one_over_d_of_k(growth, d):
    trace = fracopt.solve(random_lp(40, 20, 100, 3), "modified-bisection", growth=growth).trace
    k = 1
    for last, step in itertools.pairwise(trace):
        if step.purpose == "step":
            assert step.q == pytest.approx(last.value - (last.value - last.bound) / d(k), rel=1e-12)
            k += step.outcome == "solved" and step.numerator >= step.q * step.denominator
    assert k > 3


@pytest.mark.parametrize(
    ("bounds", "q"),
    [([(0, 1), (0, 4)], 5 / 17), ([(1, 2), (0, None)], 1 / 4), ([(None, None), (0, 1)], 0)],
)
def test_warm_dinkelbach_starts_at_the_best_ratio_without_the_rows(bounds, q):
    problem = thesis_example(bounds=bounds, constraints=LinearConstraint([[1, 0]], 0))
    assert steps(fracopt.solve(problem, "warm-dinkelbach"))[0].q == pytest.approx(q)


def test_warm_dinkelbach_starts_at_the_relaxation_and_passes_incumbents_on():
    starts = []
    backend = Tampered(lambda n, problem, sub, answer: starts.append(sub.start) or answer)
    problem = fracopt.Problem(
        [10, 9, 8],
        [1, 1, 1],
        beta=10,
        A_ub=[[5, 4, 4]],
        b_ub=[8],
        bounds=(0, 1),
        integrality=1,
        sense="max",
    )
    result = fracopt.solve(problem, "warm-dinkelbach", backend)
    relaxed = (9 + 10 * 4 / 5) / (11 + 4 / 5)
    assert steps(result)[0].q == pytest.approx(relaxed)
    fracopt.solve(small_knapsack(), "dinkelbach", backend)
    assert starts[-1].tolist() == [1, 1, 1, 0, 0, 0]


@pytest.mark.parametrize(
    ("strategy", "most"),
    [
        ("dinkelbach", 12),
        ("bisection", 40),
        ("modified-bisection", 15),
        ("modified-weighted-sum", 28),
    ],
)
def test_mean_oracle_calls_on_the_lps_of_the_thesis(strategy, most):
    results = [fracopt.solve(random_lp(60, 80, 100, seed), strategy) for seed in range(30)]
    assert all(result.status != "limit" for result in results)
    assert np.mean([result.solves for result in results]) <= most


def covering(costs, *, blocked=0):
    """300 demands, each met by any 4 of the 600 variables. The first `blocked` are held to 1."""
    A = np.zeros((300, 600))
    for row in A:
        row[np.random.default_rng(int(A.sum())).choice(600, 4, replace=False)] = 1
    bounds = [(0, 1)] * blocked + [(0, None)] * (600 - blocked)
    return fracopt.Problem(
        costs, np.ones(600), alpha=900, beta=1, A_ub=-A, b_ub=-np.ones(300), bounds=bounds
    )


@pytest.mark.parametrize("first_cost", [1, -1])
def test_a_ray_that_costs_nothing_settles_a_covering_problem_in_two_solves(first_cost):
    problem = covering(np.r_[first_cost, np.full(598, 2), 0], blocked=400).replace(alpha=0.5)
    result = fracopt.solve(problem, "warm-dinkelbach")
    assert (result.status, result.value) == ("not_attained", 0)
    assert [step.purpose for step in result.trace] == ["rewrite", "proof"]


@pytest.mark.parametrize(("blocked", "last_cost"), [(599, 1e4), (0, 1)])
def test_no_lp_is_spent_on_a_dear_ray_or_a_large_cone(blocked, last_cost):
    result = fracopt.solve(
        covering(np.r_[np.full(599, 2), last_cost], blocked=blocked), "warm-dinkelbach"
    )
    assert result.status in ("optimal", "not_attained")
    assert "rewrite" not in [step.purpose for step in result.trace]
