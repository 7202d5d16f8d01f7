"""A row in integers with short decimals holds exactly: no budget is overspent by a cent."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint

import fracopt

COUNT = 4
OBJECTIVES = {fracopt.Problem: min, fracopt.MinimaxProblem: min, fracopt.SumProblem: sum}


def vectors(low, high):
    return st.lists(st.integers(low, high), min_size=COUNT, max_size=COUNT)


def dot(row, x):
    return sum(a * b for a, b in zip(row, x, strict=True))


@pytest.mark.parametrize("kind", OBJECTIVES)
@given(
    size=st.sampled_from([10**7, 10**9, 10**8, 10**6, 10**5]),
    tenths=vectors(1, 9),
    cents=vectors(0, 99),
    tempting=vectors(0, 1).filter(any),
    miss=st.sampled_from([1, 0, 2]),
    relation=st.sampled_from(["<=", ">=", "=="]),
    most=st.integers(1, 2),
    gains=st.tuples(vectors(1, 3), vectors(1, 3)),
    hours=st.tuples(vectors(0, 2), vectors(0, 2)),
)
@example(  # HiGHS calls a minimax step of this one infeasible
    size=10**8,
    tenths=[1, 5, 2, 5],
    cents=[23, 39, 31, 73],
    tempting=[0, 0, 1, 0],
    miss=1,
    relation="<=",
    most=2,
    gains=([3, 2, 2, 1], [2, 1, 1, 3]),
    hours=([1, 2, 1, 1], [1, 0, 0, 1]),
)
def test_the_best_choice_misses_by_a_cent(
    kind, size, tenths, cents, tempting, miss, relation, most, gains, hours
):
    prices = [10 * size * a + b for a, b in zip(tenths, cents, strict=True)]  # in cents
    side = dot(prices, tempting) + (miss if relation == ">=" else -miss)
    low = -float("inf") if relation == "<=" else side
    high = float("inf") if relation == ">=" else side
    # The items of the tempting choice gain much, and the others lose.
    C = [[10 * a if t else -a for a, t in zip(row, tempting, strict=True)] for row in gains]
    count = 1 if kind is fracopt.Problem else 2

    def value_at(x):
        ratios = [Fraction(dot(C[i], x) + 1, dot(hours[i], x) + 10) for i in range(count)]
        return OBJECTIVES[kind](ratios)

    values = {
        x: value_at(x)
        for x in itertools.product(range(most + 1), repeat=COUNT)
        if low <= dot(prices, x) <= high and sum(x) <= COUNT - 1
    }
    problem = kind(
        *((C[0], hours[0]) if count == 1 else (C, hours)),
        alpha=1,
        beta=10,
        A_ub=[[1] * COUNT],
        b_ub=[COUNT - 1],
        constraints=LinearConstraint([[price / 100 for price in prices]], low / 100, high / 100),
        bounds=(0, most),
        integrality=1,
        sense="max",
    )
    result = fracopt.solve(problem)
    assert result.status == ("optimal" if values else "infeasible")
    if values:
        assert tuple(result.x) in values
        assert result.value == pytest.approx(float(max(values.values())))
