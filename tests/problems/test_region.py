"""The methods of `Region` and `SumProblem` that plugins build on."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import LinearConstraint

import fracopt
from fracopt import Problem, RatioConstraint, SumProblem
from fracopt.testing import problems
from fracopt.testing._polyhedra import slices


def points_of(region):
    return [[Fraction(a, g[-1]) for a in g[:-1]] for own in slices(region) for g in own if g[-1]]


def holds(region, x):
    activity = region.A.toarray().astype(int).astype(object) @ np.array(x, dtype=object)
    limits = np.r_[region.lower, region.row_lower], np.r_[region.upper, region.row_upper]
    return all(low <= v <= high for v, low, high in zip([*x, *activity], *limits, strict=True))


@given(problems(integer=False, any_denominator=False))
def test_the_homogeneous_region_has_the_same_points(problem):
    region, d, beta = problem.region, problem.d.astype(int).tolist(), int(problem.beta)
    cone, sources = region.homogenised(problem.d, problem.beta, 3)
    for x in points_of(region):
        t = Fraction(3) / (sum(a * v for a, v in zip(d, x, strict=True)) + beta)
        assert holds(cone, [t * v for v in (*x, 1)])
    for *y, t in points_of(cone):
        assert holds(region, [v / t for v in y]) if t else holds(region.recession_cone(), y)
    assert (cone.A[: len(sources), :-1] != region.A[sources]).nnz == 0


def test_crossed_sides_leave_the_homogeneous_region_no_point():
    region = Problem([1], [1], constraints=LinearConstraint([[1]], 3, 2), bounds=(0, 9)).region
    assert points_of(region.homogenised(np.ones(1), 1.0)[0]) == []


def test_new_columns_reach_the_rows_and_leave_ratio_constraints_as_they_were():
    """The most of x + s, with x + 2·s ≤ 4 and x/(x + 1) ≤ 1/2."""
    half = RatioConstraint([1], [1], beta=1, ub=0.5)
    region = Problem([1], [1], A_ub=[[1]], b_ub=[4], constraints=half, integrality=1).region
    wider = region.with_columns(np.zeros(1), np.full(1, 9.0), [[2]])
    assert fracopt.solve(Problem.linear([-1, -1], wider)).x == pytest.approx([1, 1.5])


@pytest.mark.parametrize(
    ("sign", "firsts"), [(None, [0, 0, 2, 0, 4, 4]), ("positive", [0, 0, 2, 3, 4, 4])]
)
def test_denominators_that_are_multiples_are_found(sign, firsts):
    """0.3/0.1 is not 3 in floating point, and 3.000001 is not 3 at all."""
    forms = np.array(
        [[1, 3, 7], [0.1, 0.3, 0.7], [1, 3.000001, 7], [-2, -6, -14], [0, 0, 2], [0, 0, -5]]
    )
    ratios = SumProblem(np.ones((6, 2)), forms[:, :2], beta=forms[:, 2], denominator_sign=sign)
    found, factors = ratios.multiples()
    assert found == firsts
    assert factors[:, None] * forms[found] == pytest.approx(forms)
