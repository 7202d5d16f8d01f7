"""A side of 1e20 or more is judged against its own row."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt

KINDS = {fracopt.Problem: min, fracopt.MinimaxProblem: min, fracopt.SumProblem: sum}
MOST = 20
pairs = st.tuples(st.integers(1, 9), st.integers(1, 9))


def best_of(kind, gains, points):
    rows = gains[:1] if kind is fracopt.Problem else gains
    return float(
        max(
            KINDS[kind](
                Fraction(a * x + b * y, x + (i + 1) * y + 10) for i, (a, b) in enumerate(rows)
            )
            for x, y in points
        )
    )


def problem_of(kind, gains, **rows):
    hours = [[1, 1], [1, 2]]
    ratios = (gains[0], hours[0]) if kind is fracopt.Problem else (gains, hours)
    return kind(*ratios, beta=10, bounds=(0, MOST), sense="max", **rows)


@pytest.mark.parametrize("kind", KINDS)
@given(
    gains=st.tuples(pairs, pairs),
    costs=pairs,
    budget=st.integers(10, 150),
    unit=st.sampled_from([1e19, 1e20, 2.0**64, 1e24, 1e30]),
    is_replaced=st.booleans(),
)
def test_a_huge_budget_of_huge_costs_is_held_or_refused(
    kind, gains, costs, budget, unit, is_replaced
):
    """The budget ends in a half, so that the rounding of the data decides no point."""
    side, row = (budget + 0.5) * unit, [cost * unit for cost in costs]
    try:
        problem = problem_of(
            kind, gains, A_ub=[row], b_ub=[1 if is_replaced else side], integrality=1
        )
        result = fracopt.solve(problem.replace(b_ub=[side]) if is_replaced else problem)
    except fracopt.ProblemError:
        return
    grid = itertools.product(range(MOST + 1), repeat=2)
    points = [(x, y) for x, y in grid if costs[0] * x + costs[1] * y <= budget]
    assert (result.status, result.value) == ("optimal", pytest.approx(best_of(kind, gains, points)))


@given(pairs, pairs, st.integers(10, 39), st.sampled_from([1e19, 1e21, 1e27]), st.booleans())
def test_a_huge_total_is_held_or_refused(gain, costs, total, unit, is_floor):
    """The variables are continuous, and the row is an equation or a floor on their sum."""
    ends = [(x, total - x) for x in (max(0, total - MOST), min(MOST, total))]
    if is_floor:
        rows = {"A_ub": [[-unit, -unit]], "b_ub": [-total * unit]}
        ends += [point for point in [(0, MOST), (MOST, 0), (MOST, MOST)] if sum(point) >= total]
    else:
        rows = {"A_eq": [[unit, unit]], "b_eq": [total * unit]}
    try:
        result = fracopt.solve(fracopt.Problem(costs, gain, beta=10, bounds=(0, MOST), **rows))
    except fracopt.ProblemError:
        return
    best = min(
        Fraction(costs[0] * x + costs[1] * y, gain[0] * x + gain[1] * y + 10) for x, y in ends
    )
    assert (result.status, result.value) == ("optimal", pytest.approx(float(best)))


@given(pairs, pairs, st.sampled_from([1e20, 1e30, 1e100]), st.booleans())
def test_a_huge_side_of_an_ordinary_row_limits_nothing(gain, costs, side, is_whole):
    problem = problem_of(fracopt.Problem, [gain], A_ub=[costs], b_ub=[side], integrality=is_whole)
    best = best_of(fracopt.Problem, [gain], itertools.product([0, MOST], repeat=2))
    assert fracopt.solve(problem).value == pytest.approx(best)
