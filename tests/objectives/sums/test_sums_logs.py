"""Sums of logarithms of ratios."""

import importlib
import math
import pickle

import numpy as np
import pytest

import fracopt
from benchmarks.sum_families import links
from benchmarks.sum_links import quadratic_transform
from fracopt import LogRatioProblem, solve
from tests.support import GENERAL_BACKENDS

SIX, BEST_OF_SIX = links(6, 0, 6, 1), 5.84650444  # SCIP's


def rate(**changes):
    """log((x + 1)/(y + 1)) on the unit square."""
    return LogRatioProblem(
        [[1, 0]], [[0, 1]], **{"alpha": 1, "beta": 1, "bounds": (0, 1)} | changes
    )


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_every_general_backend_proves_that_one_of_two_links_should_be_off(backend):
    gains = np.array([[9, 5], [5, 4]])
    problem = LogRatioProblem(
        gains, gains * (1 - np.eye(2)), alpha=1, beta=1, bounds=(0, 1), sense="max"
    )
    result = solve(problem, backend=backend)
    assert (result.status, result.value) == ("optimal", pytest.approx(math.log(10)))
    assert (result.numerator, result.denominator) == (pytest.approx([10, 6]), pytest.approx([1, 6]))


@pytest.mark.parametrize("unit", [1, 1e-14])
def test_six_links_close_with_little_work_in_any_unit(unit):
    problem = SIX.replace(C=unit * SIX.C, D=unit * SIX.D, alpha=unit, beta=unit)
    result = solve(problem, rtol=1e-6, max_solves=400)
    assert (result.status, result.value) == ("optimal", pytest.approx(BEST_OF_SIX, rel=2e-6))
    assert min(step.bound for step in result.trace) >= BEST_OF_SIX * (1 - 1e-8)
    assert pickle.loads(pickle.dumps(result)).problem == problem


def test_reference_links(reference):
    sums = importlib.import_module("sums")
    for name, arrays, value in sums.generated(sums.DATA / "links.csv"):
        bounds = np.c_[arrays.pop("lower"), arrays.pop("upper")]
        result = solve(LogRatioProblem(**arrays, bounds=bounds), rtol=1e-6)
        assert (result.status, result.value) == ("optimal", pytest.approx(value, rel=2e-6)), name


def test_water_filling_needs_no_split():
    noise = np.random.default_rng(0).exponential(1, 60)
    powers = (0.8 - noise).clip(min=0)
    budget = {"A_ub": [np.ones(60)], "b_ub": [powers.sum()], "sense": "max"}
    result = solve(
        LogRatioProblem(np.eye(60), np.zeros((60, 60)), alpha=noise, beta=noise, **budget)
    )
    assert (result.status, result.iterations) == ("optimal", 1)
    assert result.value == pytest.approx(np.log1p(powers / noise).sum())


@pytest.mark.parametrize(
    ("problem", "status", "value"),
    [
        (rate(weights=-2, sense="max"), "optimal", math.log(4)),
        (rate(weights=0), "optimal", 0),
        (rate(weights=0, alpha=-1), "infeasible", math.nan),
        (rate(alpha=-1), "infeasible", math.nan),
        (rate(alpha=-1.5, beta=-1, bounds=(0, 3), integrality=1), "optimal", math.log(0.25)),
        (rate(alpha=-0.5), "unbounded", -math.inf),
        (rate(bounds=(0, None), sense="max"), "unbounded", math.inf),
        (
            rate(constraints=fracopt.RatioConstraint([0, 1], [1, 0], beta=1, ub=0.5)),
            "optimal",
            -math.log(1.5),
        ),
    ],
)
def test_only_positive_numerators_and_denominators_count(problem, status, value):
    result = solve(problem)
    assert (result.status, result.value) == (status, pytest.approx(value, nan_ok=True))


def test_the_range_of_a_term_strengthens_its_cuts_far_out():
    """The best point is (1e9, 0). With the chord of log D alone, this takes 15 solves."""
    rest = {"alpha": [3, 5], "beta": 6, "weights": [1, 2], "bounds": (0, 1e9)}
    result = solve(LogRatioProblem([[4, 1], [0, 1]], [[2, 4], [2, 0]], **rest), max_solves=10)
    assert (result.status, result.value) == ("optimal", pytest.approx(math.log(2 * 2.5e-9**2)))


def test_restarts_beat_the_quadratic_transform_where_one_descent_does_not():
    problem = links(100, 0, 100, 2)
    result = solve(problem, callback=lambda step: step.purpose == "step")
    assert result.status == "limit"
    assert quadratic_transform(problem) < result.value < result.bound < math.inf
