"""Problems whose answers were worked out on paper, one for each trap."""

from __future__ import annotations

import math
from fractions import Fraction

from fracopt._problems.linear import Problem
from fracopt._run.trace import Status
from fracopt.testing._exact import ExactAnswer


def _optimal(numerator: int, denominator: int = 1) -> ExactAnswer:
    return ExactAnswer(Status.OPTIMAL, Fraction(numerator, denominator))


def _two_crops(sense: str) -> Problem:
    rows, sides = [[1, 1], [8, 16], [5, 9]], [44, 512, 300]
    return Problem(
        [1, 0], [0, 1], A_ub=rows, b_ub=sides, bounds=[(25, None), (16, None)], sense=sense
    )


def _knapsack(*, integrality: int) -> Problem:
    return Problem(
        [6, 10, 12],
        [1, 1, 1],
        beta=4,
        A_ub=[[1, 2, 3]],
        b_ub=[4],
        bounds=(0, 1),
        integrality=integrality,
        sense="max",
    )


CASES: dict[str, tuple[Problem, ExactAnswer]] = {
    "the example of Duarte (2019)": (
        Problem([3, 1], [1, 4], alpha=1, beta=1, A_ub=[[-1, 1], [1, 1], [1, 2]], b_ub=[2, 7, 10]),
        _optimal(1, 3),
    ),
    "the counterexample to Algorithm 7": (
        Problem([1, 8, 6], [5, 2, 5], alpha=5, beta=4, bounds=(0, 1), integrality=1),
        _optimal(2, 3),
    ),
    "no constants, least": (_two_crops("min"), _optimal(25, 19)),
    "no constants, greatest": (_two_crops("max"), _optimal(7, 4)),
    "a negative optimum": (
        Problem([-2, 1], [1, 3], alpha=2, beta=4, A_ub=[[-1, 1], [2, 1], [0, 1]], b_ub=[4, 14, 6]),
        _optimal(-12, 11),
    ),
    "an optimum of zero": (Problem([1, 2], [1, 1], beta=1, bounds=(0, 3)), _optimal(0)),
    "a negative denominator": (
        Problem([1], [-1], alpha=3, beta=-1, bounds=(0, 3)),
        _optimal(-3),
    ),
    "a free variable in an equation": (
        Problem([1, 0], [0, 1], beta=1, A_eq=[[1, 2]], b_eq=[1], bounds=[(None, None), (0, 2)]),
        _optimal(-1),
    ),
    "0/0 at the origin": (Problem([1, 2], [1, 1], bounds=(0, 1), sense="max"), _optimal(2)),
    "0/0 with nothing chosen": (
        Problem([4, 6, 5], [1, 1, 1], bounds=(0, 1), integrality=1, sense="max"),
        _optimal(6),
    ),
    "1/0 with nothing chosen": (
        Problem([4, 6], [1, 2], alpha=1, bounds=(0, 1), integrality=1, sense="max"),
        _optimal(5),
    ),
    "general integers": (
        Problem([6, 4], [1, 1], bounds=[(2, 3), (1, 2)], integrality=1, sense="max"),
        _optimal(11, 2),
    ),
    "a knapsack": (_knapsack(integrality=1), _optimal(3)),
    "a relaxed knapsack": (_knapsack(integrality=0), _optimal(54, 17)),
    "only a row makes D positive": (
        Problem([1, 0], [1, -1], alpha=1, A_ub=[[-1, 1], [1, 0]], b_ub=[-1, 5]),
        _optimal(6, 5),
    ),
    "both signs": (Problem([1], [1], alpha=1, beta=-2, bounds=(0, 5)), ExactAnswer(None)),
    "both signs, one chosen": (
        Problem([1], [1], alpha=1, beta=-2, bounds=(0, 5), denominator_sign="positive"),
        _optimal(2),
    ),
    "an optimum in an unbounded region": (Problem([2], [1], alpha=1, beta=1), _optimal(1)),
    "a ray that ties with a point": (
        Problem([1, 3], [1, 1], alpha=1, beta=1),
        _optimal(1),
    ),
    "not attained": (
        Problem([1], [1], beta=1, sense="max"),
        ExactAnswer(Status.NOT_ATTAINED, Fraction(1)),
    ),
    "zero, not attained": (
        Problem([0], [1], alpha=1, beta=1),
        ExactAnswer(Status.NOT_ATTAINED, Fraction(0)),
    ),
    "unbounded along a ray": (
        Problem([-1, 0], [0, 1], beta=1, A_ub=[[-1, 1]], b_ub=[1]),
        ExactAnswer(Status.UNBOUNDED, -math.inf),
    ),
    "unbounded near D = 0": (
        Problem([0], [1], alpha=1, bounds=(0, 1), sense="max"),
        ExactAnswer(Status.UNBOUNDED, math.inf),
    ),
    "infeasible, though the cone is not": (
        Problem([1, 1], [1, 1], beta=1, A_ub=[[1, -1], [-1, 1]], b_ub=[-1, -1]),
        ExactAnswer(Status.INFEASIBLE),
    ),
    "infeasible in integers only": (
        Problem([1, 1], [1, 1], beta=1, A_eq=[[2, 2]], b_eq=[3], bounds=(0, 3), integrality=1),
        ExactAnswer(Status.INFEASIBLE),
    ),
}
