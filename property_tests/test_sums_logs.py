"""Sums of logarithms against enumeration and a grid. A better feasible point is a fault."""

import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt._objectives.sums import enumeration as _enumeration
from fracopt._objectives.sums import root as _root
from property_tests.test_sums import seeds, senses, solve_within


def best_of(problem, points):
    """The best value among those that count, or None."""
    top, bottom = points @ problem.C.T + problem.alpha, points @ problem.D.T + problem.beta
    holds = (points @ problem.region.A.T <= problem.region.row_upper).all(axis=1)
    counts = holds & (top > 0).all(axis=1) & (bottom > 0).all(axis=1)
    values = np.log(top[counts] / bottom[counts]) @ problem.weights
    return {"min": min, "max": max}[problem.sense](values, default=None)


def drawn(random, n, least, **rest):
    p = random.integers(1, 5)
    (C, D), (alpha, beta) = random.integers(least, 7, (2, p, n)), random.integers(1, 6, (2, p))
    rows = {"A_ub": random.integers(-3, 4, (1, n)), "b_ub": random.integers(1, 5, 1)}
    weights = random.uniform(-2, 2, p).round(1)
    return fracopt.LogRatioProblem(C, D, alpha=alpha, beta=beta, weights=weights, **rows, **rest)


@given(seeds, senses, st.sampled_from([0, 8]))
def test_integer_problems_agree_with_enumeration(random, sense, few):
    n = random.integers(1, 5)
    problem = drawn(random, n, -2, bounds=(0, 3), integrality=1, sense=sense)
    best = best_of(problem, np.array([*itertools.product(range(4), repeat=n)]))
    # The search would list so few points itself. `few` decides on homogeneous variables.
    with mock.patch.object(_enumeration, "MOST_NUMBERS", 1), mock.patch.object(_root, "_FEW", few):
        result = solve_within(problem, best, slack=1e-13)
    assert (result.status, result.value) == ("optimal", pytest.approx(best)), result.message


@given(seeds, senses, st.sampled_from([0, [1, 0]]))
def test_no_point_of_a_fine_grid_is_better(random, sense, integrality):
    problem = drawn(random, 2, 0, bounds=(0, 2), integrality=integrality, sense=sense)
    steps = np.linspace(0, 2, 257)
    grid = np.stack(np.meshgrid(range(3) if integrality else steps, steps), axis=-1)
    best = best_of(problem, grid.reshape(-1, 2))
    result = solve_within(problem, best, slack=1e-13, rtol=1e-6)
    assert result.status == "optimal", result.message
    forms = problem.C @ result.x + problem.alpha, problem.D @ result.x + problem.beta
    assert result.value == pytest.approx(problem.weights @ np.log(forms[0] / forms[1]))
