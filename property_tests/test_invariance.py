"""Restatements of a problem that must not change its answer."""

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt.testing import exact_answer, problems
from tests.support import GENERAL_BACKENDS, strategies_for


def draw_solver(data, problem):
    strategy = data.draw(st.sampled_from(strategies_for(problem)))
    backend = data.draw(st.sampled_from(GENERAL_BACKENDS))

    def outcome(stated, sign=1):
        try:
            result = fracopt.solve(stated, strategy, backend)
        except fracopt.DenominatorError:
            return "both signs"
        return result.status, sign * result.value

    expected = outcome(problem)
    if expected != "both signs":
        expected = expected[0], pytest.approx(expected[1], rel=2e-7, nan_ok=True)
    return outcome, expected


@given(problems(), st.data())
def test_max_is_minus_min_of_the_opposite(problem, data):
    outcome, expected = draw_solver(data, problem)
    sense = {"min": "max", "max": "min"}[problem.sense]
    opposite = attrs.evolve(problem, c=-problem.c, alpha=-problem.alpha, sense=sense)
    assert outcome(opposite, sign=-1) == expected


@given(problems().filter(lambda problem: problem.region.A.shape[0]), st.data())
def test_reordering_and_repeating_rows_changes_nothing(problem, data):
    outcome, expected = draw_solver(data, problem)
    region, rows = problem.region, list(range(problem.region.A.shape[0]))
    order = data.draw(
        st.permutations(rows + data.draw(st.lists(st.sampled_from(rows), max_size=4)))
    )
    shuffled = attrs.evolve(
        region,
        A=region.A[order],
        row_lower=region.row_lower[order],
        row_upper=region.row_upper[order],
    )
    assert outcome(attrs.evolve(problem, region=shuffled)) == expected


@given(problems().filter(lambda problem: exact_answer(problem).status), st.integers(0, 12))
def test_verify_accepts_every_true_result(problem, allowed):
    result = fracopt.solve(problem, max_solves=allowed)
    assert fracopt.verify(problem, result).status == result.status
