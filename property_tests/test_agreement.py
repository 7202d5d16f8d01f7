"""Every installed strategy on every installed backend. A new plugin is covered with no edit."""

import attrs
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import fracopt
from fracopt.testing import (
    check_against_charnes_cooper,
    check_against_exact,
    exact_answer,
    in_other_units,
    knapsacks,
    problems,
)
from fracopt.testing._charnes_cooper import charnes_cooper
from fracopt.testing._check import linear_plugins, unless_refused

STRATEGIES, BACKENDS = linear_plugins()
each_backend = pytest.mark.parametrize(
    "backend",
    [pytest.param(b, marks=[pytest.mark.slow] * (b in ("scipy", "cbc", "scip"))) for b in BACKENDS],
)


THESIS_SIZES = {
    "LP 60x40": lambda seed: fracopt.models.random_lp(60, 40, 100, seed),
    "LP 100x120": lambda seed: fracopt.models.random_lp(100, 120, 100, seed),
    "knapsack 160": lambda seed: fracopt.models.random_knapsack(160, 1000, seed, relaxed=True),
}
each_size = pytest.mark.parametrize("size", THESIS_SIZES)
seeds = st.integers(0, 2**32)
a_few = settings(max_examples=settings().max_examples // 20, phases=[Phase.generate])


def drawn(integer):
    return problems(integer=integer) | knapsacks(integer=integer)


@each_backend
@given(drawn(integer=False))
def test_continuous_problems_agree_with_charnes_cooper(backend, problem):
    for strategy in STRATEGIES:
        unless_refused(check_against_charnes_cooper, problem, strategy, backend)


@each_backend
@given(drawn(integer=False))
def test_continuous_problems_agree_with_exact_vertices_and_rays(backend, problem):
    """This holds every bound at every step to account."""
    expected = exact_answer(problem)
    for strategy in STRATEGIES:
        unless_refused(check_against_exact, problem, strategy, backend, expected=expected)


@each_backend
@given(drawn(integer=True))
def test_integer_problems_agree_with_enumeration(backend, problem):
    expected = exact_answer(problem)
    for strategy in STRATEGIES:
        unless_refused(check_against_exact, problem, strategy, backend, expected=expected)


@each_backend
@given(problems(), st.data())
def test_units_scale_the_answer_and_nothing_else(backend, problem, data):
    scaled, factor = data.draw(in_other_units(problem))
    expected = exact_answer(problem)
    for strategy in STRATEGIES:
        unless_refused(
            check_against_exact, scaled, strategy, backend, expected=expected, factor=factor
        )


@given(drawn(integer=False), st.data())
def test_the_reference_agrees_with_exact_arithmetic_in_any_units(problem, data):
    scaled, factor = data.draw(in_other_units(problem))
    (status, value), expected = charnes_cooper(scaled), exact_answer(problem)
    assert status == (expected.status or "DenominatorError")
    assert value / factor == pytest.approx(float(expected.value), rel=1e-9, abs=0, nan_ok=True)


@each_size
@a_few
@given(seeds, st.sampled_from([None, "highs", "scip"]))
def test_problems_of_the_thesis_agree_with_charnes_cooper(size, seed, backend):
    problem = THESIS_SIZES[size](seed)
    for strategy in STRATEGIES:
        unless_refused(check_against_charnes_cooper, problem, strategy, backend)


def assert_one_lp_is_enough(problem):
    """Its fallback, Dinkelbach's method, would mend any fault of the transformation unseen."""
    status, value = charnes_cooper(problem)
    if status == "optimal":
        result = fracopt.solve(problem, "charnes-cooper", "highs")
        assert (result.status, result.iterations) == ("optimal", 0)
        assert result.value == pytest.approx(value, rel=1e-7)


@given(knapsacks(integer=False) | problems(integer=False, any_denominator=False))
def test_our_charnes_cooper_takes_no_parametric_step_on_a_bounded_region(problem):
    region = problem.region
    boxed = attrs.evolve(region, lower=region.lower.clip(-9), upper=region.upper.clip(max=9))
    assert_one_lp_is_enough(attrs.evolve(problem, region=boxed))


@each_size
@a_few
@given(seeds)
def test_our_charnes_cooper_takes_no_parametric_step_on_problems_of_the_thesis(size, seed):
    assert_one_lp_is_enough(THESIS_SIZES[size](seed))
