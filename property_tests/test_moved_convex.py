"""A convex ratio has its known optimum wherever its variables lie, and in any unit."""

import pytest

from fracopt import solve_model
from property_tests.convex_models import FAMILIES, drawn

PLACES = [(0, 1), (0, 1e-4), (0, 1e5), (1e3, 1), (1e3, 1e3), (1e6, 1), (1e6, 1e-2)]
each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)


def is_optimal(family, seed, distance, unit):
    """Whatever the status, the value is not beyond the best and the bound is not short of it."""
    model, best = drawn(family, seed, distance, unit)
    result = solve_model(model)
    # At 1e6 from the origin, the model's own constants are rounded in their tenth digit.
    slack, sign = 1e-6 * abs(best), 1 if result.sense == "min" else -1
    case = seed, distance, unit, result.message
    assert result.status in ("optimal", "limit"), case
    assert not sign * result.value < sign * best - slack, case
    assert sign * result.bound <= sign * best + slack, case
    assert not result.success or abs(result.value - best) <= slack, case
    return result.success


@each_family
def test_a_few_models_are_all_solved(family):
    assert [own for seed, own in enumerate(PLACES) if not is_optimal(family, seed, *own)] == []


@pytest.mark.slow
def test_many_models_have_no_wrong_answer_and_few_limits():
    solved = [
        is_optimal(family, seed, *PLACES[seed % len(PLACES)])
        for family in FAMILIES
        for seed in range(100, 170)
    ]
    assert solved.count(False) <= 0.01 * len(solved)
