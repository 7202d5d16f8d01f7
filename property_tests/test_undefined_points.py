"""A point at which something typed has no value does not count, as enumeration has it."""

import itertools
import math
from fractions import Fraction
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt

MOST = 3


def in_pyomo(build, sense, is_whole=True, **options):
    pyo = pytest.importorskip("pyomo.environ")
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), bounds=(0, MOST), domain=pyo.Integers if is_whole else pyo.Reals)
    model.zero = pyo.Param(initialize=0, mutable=True)  # Pyomo would fold a plain 0 away
    goal, rows = build(*model.x.values(), SimpleNamespace(log=pyo.log, zero=model.zero))
    model.goal = pyo.Objective(expr=goal, sense=pyo.minimize if sense == "min" else pyo.maximize)
    model.rows = pyo.ConstraintList()
    for row in rows:
        model.rows.add(row)
    return fracopt.solve_model(model, **options)


def in_cvxpy(build, sense, is_whole=True, **options):
    cp = pytest.importorskip("cvxpy")
    x = cp.Variable(2, integer=is_whole)
    goal, rows = build(x[0], x[1], SimpleNamespace(log=cp.log, zero=0))
    goal = cp.Minimize(goal) if sense == "min" else cp.Maximize(goal)
    return fracopt.solve_model(cp.Problem(goal, [x >= 0, x <= MOST, *rows]), **options)


def values_by_enumeration(build):
    """The objective at each point where Python can work out the whole model, and its rows hold."""
    values = {}
    for point in itertools.product(map(Fraction, range(MOST + 1)), repeat=2):
        try:
            goal, rows = build(*point, SimpleNamespace(log=math.log, zero=0))
        except (ZeroDivisionError, ValueError):
            continue
        if all(rows):
            values[point] = float(goal)
    return values


def assert_as_enumerated(library, build, sense):
    values, result = values_by_enumeration(build), library(build, sense)
    if not values:
        assert result.status == "infeasible"
        return
    best = min(values.values()) if sense == "min" else max(values.values())
    assert (result.status, result.value) == ("optimal", pytest.approx(best))


def dot(weights, a, b):
    return weights[0] * a + weights[1] * b


in_each_library = pytest.mark.parametrize("library", [in_pyomo, in_cvxpy])
senses = st.sampled_from(["min", "max"])
costs = st.tuples(st.integers(1, 4), st.integers(-2, 4))
weights = st.tuples(st.integers(0, 3), st.integers(0, 3)).filter(any)
eighths = st.integers(1, 16).map(lambda count: count / 8)


@in_each_library
@given(costs, st.lists(st.tuples(weights, weights, eighths, st.booleans()), max_size=2), senses)
def test_a_ratio_in_a_row_needs_its_denominator(library, cost, shares, sense):
    def build(a, b, _):
        rows = []
        for top, bottom, side, is_floor in shares:
            share = dot(top, a, b) / dot(bottom, a, b)
            rows.append(share >= side if is_floor else share <= side)
        return (dot(cost, a, b) + 1) / (a + 2), rows

    assert_as_enumerated(library, build, sense)


@in_each_library
@given(st.integers(51, 99), st.integers(50, 99), costs, senses)
def test_shares_that_add_up_to_more_than_all_are_infeasible(library, first, second, cost, sense):
    def build(a, b, _):
        return dot(cost, a, b), [a / (a + b) >= first / 100, b / (a + b) >= second / 100]

    assert library(build, sense, is_whole=False).status == "infeasible"


@in_each_library
@given(costs, weights, weights, st.sampled_from([1, -1, 0.3, -0.3]), st.integers(0, 3), senses)
def test_a_logarithm_in_a_row_needs_its_argument(library, cost, top, bottom, side, form, sense):
    def build(a, b, the):
        above, below = dot(top, a, b), dot(bottom, a, b)
        gain = the.log(above / below) if form % 2 else the.log(above) - the.log(below)
        return dot(cost, a, b), [gain >= side if form < 2 else gain <= side]

    assert_as_enumerated(library, build, sense)


@in_each_library
@given(costs, weights, weights, st.integers(1, 5), st.booleans(), senses)
def test_a_denominator_that_cancels_still_counts(
    library, top, bottom, units, fixed, is_in_a_row, sense
):
    def build(a, b, _):
        count = dot(units, a, b)
        ratio = ((dot(top, a, b) + 1) / count) / ((dot(bottom, a, b) + fixed) / count)
        return (a + 2 * b, [ratio <= 1]) if is_in_a_row else (ratio, [])

    assert_as_enumerated(library, build, sense)


@in_each_library
@given(costs, weights, st.booleans(), st.booleans(), senses)
def test_a_zero_numerator_still_needs_its_denominator(
    library, cost, bottom, cancels, is_in_a_row, sense
):
    def build(a, b, the):
        nothing = (3 * a - a - 2 * a if cancels else the.zero * a) / dot(bottom, a, b)
        goal = (dot(cost, a, b) + 1) / (b + 2)
        return (goal, [nothing + a <= 2]) if is_in_a_row else (goal + nothing, [])

    assert_as_enumerated(library, build, sense)


@in_each_library
@given(costs, st.integers(1, 3), st.integers(1, 24), st.sampled_from([1, -1]), senses)
def test_a_stated_sign_reaches_a_ratio_in_a_row(library, cost, slope, quarters, sign, sense):
    def build(a, b, _):
        margin = a - slope * b
        return (dot(cost, a, b) + 1) / margin, [sign * (a + 1) / margin <= quarters / 4]

    def with_the_sign_as_a_row(a, b, the):
        goal, rows = build(a, b, the)
        return goal, [*rows, sign * (a - slope * b) > 0]

    def solve(_, sense):
        return library(build, sense, denominator_sign="positive" if sign > 0 else "negative")

    assert_as_enumerated(solve, with_the_sign_as_a_row, sense)
