import math

import numpy as np
import pytest

import fracopt
from fracopt import Problem
from tests.support import GENERAL_BACKENDS, is_feasible, strategies_for, thesis_example


def sign_solves(problem):
    return sum(step.purpose == "sign" for step in fracopt.solve(problem).trace)


def test_bounds_settle_the_sign_with_no_solve():
    assert sign_solves(thesis_example()) == 0
    assert sign_solves(Problem([1], [-2], beta=-1)) == 0
    assert sign_solves(Problem([1, 0], [1, -1], A_ub=[[-1, 1], [1, 0]], b_ub=[-1, 5])) == 1


def crossing(**options):
    return Problem([1], [1], alpha=1, beta=-2, bounds=(0, 5), **options)


@pytest.mark.parametrize(
    "problem", [crossing(), crossing(integrality=1), Problem([1], [1], bounds=(None, None))]
)
def test_both_signs_come_with_a_feasible_point_of_each(problem):
    with pytest.raises(fracopt.DenominatorError, match="denominator_sign") as caught:
        fracopt.solve(problem)
    error = caught.value
    assert problem.image(error.positive)[1] > 0 > problem.image(error.negative)[1]
    assert is_feasible(problem, error.positive)
    assert is_feasible(problem, error.negative)


def largest_reciprocal(d, **options):
    return Problem([0] * len(d), d, alpha=1, bounds=(0, 1), sense="max", **options)


SQRT2 = math.sqrt(2)
ANSWERS = {
    "negative side": (crossing(denominator_sign="negative"), "unbounded", -math.inf),
    "negative side, max": (crossing(denominator_sign="negative", sense="max"), "optimal", -0.5),
    "both, whole": (crossing(denominator_sign="both", integrality=1), "optimal", -2),
    "both, whole, max": (
        crossing(denominator_sign="both", integrality=1, sense="max"),
        "optimal",
        4,
    ),
    "no point of that sign": (thesis_example(denominator_sign="negative"), "infeasible", math.nan),
    "zero everywhere": (Problem([1], [0], bounds=(0, 1)), "infeasible", math.nan),
    "zero by a row": (Problem([1, 1], [1, -1], A_eq=[[1, -1]], b_eq=[0]), "infeasible", math.nan),
    "only integrality settles it": (
        Problem([1], [4], beta=-3, A_ub=[[-2]], b_ub=[-1], bounds=(0, 3), integrality=1),
        "optimal",
        1 / 3,
    ),
    "a pole among irrational steps": (
        Problem([1, 1], [1, SQRT2], alpha=1, bounds=(0, 1), integrality=1, sense="max"),
        "optimal",
        2,
    ),
    "a pole that a continuous variable approaches": (
        Problem([0, 0], [1, 1], alpha=1, bounds=(0, 1), integrality=[1, 0], sense="max"),
        "unbounded",
        math.inf,
    ),
    "a pole that a switch isolates": (  # y is 0, or between 2 and 5
        Problem(
            [0, 0],
            [0, 1],
            alpha=1,
            A_ub=[[2, -1], [-5, 1]],
            b_ub=[0, 0],
            bounds=[(0, 1), (0, None)],
            integrality=[1, 0],
            sense="max",
        ),
        "optimal",
        0.5,
    ),
    "a pole whose numerator is tiny beside the costs": (
        Problem([2e5, 3e5], [1, 1], alpha=-1, bounds=(0, 1), integrality=[0, 1]),
        "unbounded",
        -math.inf,
    ),
    "a pole approached by the smallest term of D": (
        largest_reciprocal([1, 1e7, 2e7, 3e7], integrality=[0, 1, 1, 1]),
        "unbounded",
        math.inf,
    ),
    "a step far below the others": (
        largest_reciprocal([1.5, 1e7, 2e7, 3e7], integrality=1),
        "optimal",
        1 / 1.5,
    ),
    "a pole met after the relaxation has given duals": (
        Problem(
            [25, 23],
            [18, 18],
            alpha=-3,
            A_ub=[[5, 2], [4, 0]],
            b_ub=[3, 8],
            bounds=(0, 1),
            integrality=1,
        ),
        "optimal",
        10 / 9,
    ),
    "a ray from 0/0": (Problem([1, 3], [1, 1]), "optimal", 1),
    "a ray from 0/0 in integers": (Problem([1, 3], [1, 1], integrality=1), "optimal", 1),
    "a ray from 1/0": (Problem([2], [1], alpha=1), "not_attained", 2),
}


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize("name", ANSWERS)
def test_points_that_do_not_count(name, backend):
    problem, status, value = ANSWERS[name]
    for strategy in strategies_for(problem):
        result = fracopt.solve(problem, strategy, backend)
        assert (result.status, result.value) == (status, pytest.approx(value, nan_ok=True))
        assert result.x is None or result.denominator != 0


def test_the_best_point_may_lie_below_the_first_floor():
    problem = largest_reciprocal(
        [1 + 2**-20, -1, SQRT2], integrality=1, denominator_sign="positive"
    )
    result = fracopt.solve(problem)
    assert (result.status, result.value) == ("optimal", 2**20)
    for most in range(result.solves):
        assert fracopt.solve(problem, max_solves=most).bound >= 2**20


def test_a_point_that_only_rests_on_the_floor_is_not_the_best():
    rows = {"A_ub": [[-3, -1, 2], [-4, -1, -3]], "b_ub": [0, 2], "bounds": (0, 1)}
    problem = Problem([-6, -3, -1], [6e6, 2, 4e6], alpha=-2, integrality=[1, 1, 0], **rows)
    assert fracopt.solve(problem).value == pytest.approx(-5 / 2)


def test_whole_steps_along_the_ray_stay_feasible():
    problem = Problem([1, 1], [1, 1], beta=1, A_eq=[[3, -7]], b_eq=[0], integrality=1, sense="max")
    result = fracopt.solve(problem)
    assert (result.status, result.value) == ("not_attained", pytest.approx(1))
    assert np.array_equal(result.ray, [7, 3])
