"""Data whose magnitudes differ in ways that no choice of units removes."""

import itertools

import numpy as np
import pytest

import fracopt
from fracopt import Problem
from tests.support import GENERAL_BACKENDS, strategies_for

FAR = 1e9
CASES = {
    "a tiny numerator": (
        Problem(
            [-2e-8, 1e-8],
            [1, 3],
            alpha=2e-8,
            beta=4,
            A_ub=[[-1, 1], [2, 1], [0, 1]],
            b_ub=[4, 14, 6],
        ),
        -12e-8 / 11,
    ),
    "a far corner, by a bound": (
        Problem([1], [1], alpha=2, beta=1, bounds=(0, FAR), sense="max"),
        2,
    ),
    "a far corner, by a row": (
        Problem([1], [1], alpha=2, beta=1, A_ub=[[1]], b_ub=[FAR], sense="max"),
        2,
    ),
    "a far corner, whole": (
        Problem([1, 3], [1, 4], alpha=2, beta=1, bounds=(0, FAR), integrality=1, sense="max"),
        2,
    ),
    "a stand-in for infinity": (
        Problem(
            [3, 1], [1, 4], alpha=1, beta=1, A_ub=[[-1, 1], [1, 2]], b_ub=[2, 10], bounds=(0, 1e15)
        ),
        1 / 3,
    ),
    "a penalty cost": (
        Problem(
            [3, 1, 1e10], [1, 4, 0], alpha=1, beta=1, A_ub=[[-1, 1, -1], [1, 2, 0]], b_ub=[2, 10]
        ),
        1 / 3,
    ),
    "a stray tiny entry": (
        Problem(
            [3, 1], [1, 4], alpha=1, beta=1, A_ub=[[-1, 1], [1, 2], [1e-17, 1]], b_ub=[2, 10, 9]
        ),
        1 / 3,
    ),
    "a tiny denominator": (
        Problem([0], [1], alpha=1, beta=1e-10, bounds=(0, 1), sense="max"),
        1e10,
    ),
    "a big-M switch": (
        Problem(
            [5, 1],
            [0, 1],
            alpha=4,
            beta=1,
            A_ub=[[-1e7, 1], [0, 1]],
            b_ub=[0, 3],
            bounds=[(0, 1), (0, None)],
            integrality=[1, 0],
        ),
        3,
    ),
}


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize("name", CASES)
def test_wide_ranges(name, backend):
    problem, value = CASES[name]
    for strategy in strategies_for(problem):
        result = fracopt.solve(problem, strategy, backend)
        assert (result.status, result.value) == ("optimal", pytest.approx(value, rel=1e-7)), (
            strategy
        )


def test_a_denominator_between_far_variables_is_not_lost_in_rounding():
    problem = Problem([0, 0], [1, -1], alpha=1, bounds=[(1e15 + 1, 1e15 + 2), (1e15, 1e15)])
    result = fracopt.solve(problem)
    assert (result.status, result.value, list(result.x)) == ("optimal", 0.5, [1e15 + 2, 1e15])


def test_a_numerator_lost_in_rounding_is_not_taken_for_zero():
    result = fracopt.solve(Problem([1e13, -1e13], [0, 0], alpha=3, beta=1, bounds=(1, 1)))
    assert (result.status, "numerator" in result.message) == ("limit", True)


@pytest.mark.parametrize("penalty", [10**12, 10**15, 10**18])
def test_a_huge_penalty_does_not_hide_the_other_costs_from_an_integer_solver(penalty):
    draw, points = np.random.default_rng(0), np.array(list(itertools.product((0, 1), repeat=8)))
    for _ in range(20):
        c, d = np.r_[penalty, draw.integers(-9, 30, 7)], draw.integers(1, 20, 8)
        A, b = draw.integers(-5, 10, (3, 8)), draw.integers(5, 15, 3)
        feasible = points[(points @ A.T <= b).all(axis=1)]
        best = ((feasible @ c + 70) / (feasible @ d + 5)).min()
        rows = {"A_ub": A, "b_ub": b, "bounds": (0, 1), "integrality": 1}
        result = fracopt.solve(Problem(c, d, alpha=70, beta=5, **rows))
        assert result.bound <= best * (1 + 1e-7)
        assert result.success or penalty > 10**15


@pytest.mark.parametrize("size", [1e9, 1e15])
@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_a_row_of_large_whole_numbers_is_not_broken_by_one(backend, size):
    rows = {"A_ub": [[size, size + 1]], "b_ub": [2 * size], "bounds": (0, 1), "integrality": 1}
    try:
        result = fracopt.solve(
            Problem([1, 1], [0, 0], beta=1, sense="max", **rows), backend=backend
        )
    except fracopt.BackendError as error:
        result = error.result
    assert not result.value > 1
    assert result.bound >= 1


@pytest.mark.parametrize("strategy", ["auto", "dinkelbach", "bisection", "weighted-sum"])
@pytest.mark.parametrize("unit", [1e200, 1e-200])
def test_a_ratio_that_no_float_holds_is_refused(strategy, unit):
    problem = fracopt.Problem([unit], [1 / unit], alpha=3 * unit, beta=1 / unit, bounds=(0, 1))
    with pytest.raises(fracopt.ProblemError, match="beyond floating point"):
        fracopt.solve(problem, strategy)


def test_a_stray_tiny_cost_does_not_keep_a_whole_optimum_of_zero_open():
    rows = {"A_ub": [[1, 1, 1], [1, -1, 0]], "b_ub": [4, 1], "integrality": 1}
    result = fracopt.solve(Problem([3, 5, 1e-30], [1, 2, 1], beta=1, **rows), "dinkelbach")
    assert (result.status, result.value) == ("optimal", 0)
