"""What the drivers of one ratio and of minimax do only now and then."""

import itertools
import math

import numpy as np
import pytest

import fracopt
from fracopt import MinimaxProblem, Problem, RatioConstraint
from fracopt._objectives.minimax.state import MinimaxState
from tests.support import Tampered


def test_a_negative_denominator_that_turns_up_late_is_an_error():
    images = (1.0, 2.0), (2.0, 9.0), (-1.0, -1.0)
    problem = fracopt.OracleProblem(
        lambda a, b: min(range(3), key=lambda k: a * images[k][0] + b * images[k][1]),
        numerator=lambda k: images[k][0],
        denominator=lambda k: images[k][1],
        weight_signs=(1, None),
    )
    with pytest.raises(fracopt.DenominatorError, match="is 9 at x = 1 and -1 at x = 2"):
        fracopt.solve(problem)


def test_a_ratio_constraint_gets_its_sign_from_a_later_one():
    """x − 2 takes both signs until x/(x + 1) ≥ 3/4 has made x at least 3."""
    rows = [
        RatioConstraint([0], [1], alpha=1, beta=-2, ub=0.5),
        RatioConstraint([1], [1], beta=1, lb=0.75),
    ]
    assert fracopt.solve(Problem([1], [0], beta=1, constraints=rows)).value == pytest.approx(4)
    with pytest.raises(fracopt.DenominatorError, match="ratio constraint at row 0"):
        fracopt.solve(Problem([1], [0], beta=1, constraints=rows[:1]))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Problem([1, 1], [1, -1], A_eq=[[1, -1]], b_eq=[0], bounds=(0, 1)), "zero at all of them"),
        (
            Problem(
                [1, 1],
                [1, 1],
                beta=1,
                A_eq=[[2, 2], [1, 0]],
                b_eq=[3, 1],
                bounds=(0, 3),
                integrality=1,
            ),
            "fractional ones do",
        ),
    ],
)
def test_the_search_says_why_no_point_counts(problem, cause):
    assert cause in fracopt.solve(problem).message


def test_a_denominator_in_whole_steps_needs_no_search_below_its_floor():
    """D = x − y is 0 at poles, and else at least 1."""
    problem = Problem(
        [0, 1], [1, -1], alpha=-9, A_ub=[[-1, 1]], b_ub=[0], bounds=(0, 4), integrality=1
    )
    result = fracopt.solve(problem, "dinkelbach")
    purposes = [step.purpose for step in result.trace]
    assert (result.status, result.value) == ("optimal", -9)
    assert "sign" not in purposes[purposes.index("step") :]


def test_a_start_that_is_the_optimum_is_the_first_incumbent():
    problem = Problem([3, 1], [1, 4], alpha=1, beta=1, bounds=(0, 2), integrality=1)
    worst = MinimaxProblem([[3, 1], [1, 0]], [[1, 4], [0, 1]], alpha=1, beta=1, bounds=(0, 2))
    for each in problem, worst:
        first = fracopt.solve(each)
        assert fracopt.solve(each, start=first, max_solves=0).value == first.value


def test_whole_zeros_of_each_denominator_are_cut_off():
    """The first D is zero only at its bounds; the second moves in steps of 2."""
    ratios = fracopt.SumProblem(
        np.ones((2, 2)),
        [[0.3, 1e-7], [2, -2]],
        A_ub=[[-1, 1]],
        b_ub=[0],
        bounds=(0, 3),
        integrality=1,
    )
    region, least = fracopt.without_whole_zeros(ratios)
    points = np.array(list(itertools.product(range(4), repeat=2)))
    activity = points @ region.A.T
    holds = ((region.row_lower <= activity) & (activity <= region.row_upper)).all(axis=1)
    assert holds.tolist() == [x > y for x, y in points]
    assert least.tolist() == [1e-7, 1]
    assert region.A.toarray()[1].tolist() == [1, 1]  # and not a row with 1e-7 in it


def shares(count):
    """The worst of two ratios in binaries, with a fractional relaxation."""
    random = np.random.default_rng(0)
    C, D = random.integers(1, 20, (2, 2, count))
    return MinimaxProblem(
        C,
        D,
        alpha=30,
        beta=1,
        A_ub=[random.integers(3, 9, count)],
        b_ub=[17.5],
        bounds=(0, 1),
        integrality=1,
    )


def test_a_large_minimax_problem_has_a_bound_before_its_first_integer_level():
    targets = []

    def note(call, problem, subproblem, answer):
        targets.append(subproblem.target)
        return answer

    trace = fracopt.solve(shares(14), backend=Tampered(note)).trace
    first = next(step.index for step in trace if step.purpose == "step")
    assert 0 < trace[first - 1].bound < trace[-1].value
    assert targets[first] > -math.inf  # so a long level may end at a much better point


def test_a_negative_level_bounds_a_minimax_problem_whose_denominators_have_floors():
    result = fracopt.solve(shares(8))
    first = next(step for step in result.trace if step.purpose == "step")
    assert -math.inf < first.bound < result.value * (1 - 1e-3)


def test_a_stopped_minimax_run_has_the_value_of_its_point_and_not_of_its_ray():
    problem = MinimaxProblem([[1], [1]], [[1], [2]], alpha=3, beta=1)
    stopped = fracopt.solve(problem, callback=lambda step: step.value == 1)
    assert (stopped.status, stopped.value) == ("limit", problem.value_at(stopped.x))


def test_a_minimax_bound_that_a_point_beats_is_withdrawn():
    state = MinimaxState(MinimaxProblem([[1]], [[0]], beta=1), 1e-7)
    state.proven = 2.0
    state.add_point(np.array([1.0]))
    assert (state.bound, state.status) == (-math.inf, None)


def test_a_minimax_optimum_of_zero_has_a_numerator_of_zero():
    """In floating point, 0.3 − 0.1 − 0.2 is not."""
    problem = MinimaxProblem(
        [[-0.1, -0.2], [-1, -1]], np.ones((2, 2)), alpha=[0.3, 1], bounds=(0.5, 1)
    )
    result = fracopt.solve(problem)
    assert (result.status, result.value, result.numerator) == ("optimal", 0, 0)
