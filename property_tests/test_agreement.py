"""Every installed strategy on every installed backend. A new plugin is covered with no edit."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fracopt.testing import (
    check_against_charnes_cooper,
    check_against_exact,
    exact_answer,
    in_other_units,
    knapsacks,
    problems,
)
from fracopt.testing._check import linear_plugins, unless_refused

STRATEGIES, BACKENDS = linear_plugins()
pytestmark = pytest.mark.parametrize("backend", BACKENDS)


def drawn(integer):
    return problems(integer=integer) | knapsacks(integer=integer)


@given(drawn(integer=False))
def test_continuous_problems_agree_with_charnes_cooper(backend, problem):
    for strategy in STRATEGIES:
        unless_refused(check_against_charnes_cooper, problem, strategy, backend)


@given(drawn(integer=False))
def test_continuous_problems_agree_with_exact_vertices_and_rays(backend, problem):
    """This holds Charnes–Cooper itself to account, and every bound at every step."""
    expected = exact_answer(problem)
    for strategy in STRATEGIES:
        unless_refused(check_against_exact, problem, strategy, backend, expected=expected)


@given(drawn(integer=True))
def test_integer_problems_agree_with_enumeration(backend, problem):
    expected = exact_answer(problem)
    for strategy in STRATEGIES:
        unless_refused(check_against_exact, problem, strategy, backend, expected=expected)


@given(problems(), st.data())
def test_units_scale_the_answer_and_nothing_else(backend, problem, data):
    scaled, factor = data.draw(in_other_units(problem))
    expected = exact_answer(problem)
    for strategy in STRATEGIES:
        unless_refused(
            check_against_exact, scaled, strategy, backend, expected=expected, factor=factor
        )
