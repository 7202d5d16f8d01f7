"""Checks a backend's answer against the problem itself, for any kind of problem with one ratio."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from fracopt._plugins.protocols import Answer, Outcome, WeightedSum, has_ranges, ranges_of
from fracopt._problems.base import RatioProblem
from fracopt._problems.region import rounded
from fracopt._sets.answer import CheckedAnswer, Point, RejectedAnswer
from fracopt._tolerances import BARELY_FEASIBLE, CONTRADICTION, FEASIBLE


class Validator:
    """The backend gets the problem as it is, and the problem's `flaw` judges each point.

    An answer comes in the backend's units. Subproblems, and all that is returned, are in the
    problem's own.
    """

    def __init__(self, problem: RatioProblem) -> None:
        self.problem = problem
        self.for_backend = problem

    def to_backend(self, subproblem: WeightedSum) -> WeightedSum:
        return subproblem

    def check(
        self, subproblem: WeightedSum, answer: Answer, known: Iterable[Point]
    ) -> CheckedAnswer:
        """Raises `RejectedAnswer` if it fails a check, or if its bound cuts off a known point."""
        a, b = subproblem.a, subproblem.b
        if answer.outcome is Outcome.INFEASIBLE:
            return self._infeasible(subproblem, answer)
        if answer.outcome is Outcome.UNBOUNDED:
            return self._unbounded(subproblem, answer)
        point: Point | None
        if answer.outcome is Outcome.SOLVED:
            point = self._optimal_point(subproblem, answer)
        else:
            point = self._point_if_feasible(subproblem, answer.x)
        others = tuple(p for x in answer.others if (p := self._point_if_feasible(subproblem, x)))
        bound, duals = self._bound(subproblem, answer, point, (*others, *known))
        return CheckedAnswer(answer.outcome, a, b, point, None, bound, duals, others)

    def point(self, x: Any, tolerance: float) -> Point:
        flaw = self.problem.flaw(x)
        if flaw is not None:
            raise RejectedAnswer(f"its point is not feasible: {flaw}")
        return self._with_image(x)

    def offered_point(self, x: Any) -> Point:
        """A point, in the problem's own units, that was found without this backend."""
        return self.point(x, FEASIBLE)

    def offered_ray(self, direction: Any) -> Point:
        raise RejectedAnswer("this kind of problem has no rays")

    def certify(self, a: float, b: float, duals: Any) -> tuple[float, Any]:
        """The bound on a·N + b·D that the duals prove by weak duality, and the duals that do."""
        return -math.inf, None

    def _with_image(self, x: Any) -> Point:
        top, bottom = self.problem.image(x)
        sizes = self.problem.term_sizes(x)
        return Point(rounded(top, sizes[0]), rounded(bottom, sizes[1]), x, False, sizes)

    def _infeasible(self, subproblem: WeightedSum, answer: Answer) -> CheckedAnswer:
        return CheckedAnswer(answer.outcome, subproblem.a, subproblem.b)

    def _unbounded(self, subproblem: WeightedSum, answer: Answer) -> CheckedAnswer:
        point = self._point_if_feasible(subproblem, answer.x)
        return CheckedAnswer(answer.outcome, subproblem.a, subproblem.b, point)

    def _optimal_point(self, subproblem: WeightedSum, answer: Answer) -> Point:
        return self._point_in_ranges(subproblem, answer.x, tolerance_for(subproblem))

    def _point_in_ranges(self, subproblem: WeightedSum, x: Any, tolerance: float) -> Point:
        point = self.point(x, tolerance)
        if not is_in_ranges(subproblem, point):
            raise RejectedAnswer("its point is outside the range asked for")
        return point

    def _point_if_feasible(self, subproblem: WeightedSum, x: Any) -> Point | None:
        """For a point that the answer does not rest on: if it fails, it is only dropped."""
        try:
            return None if x is None else self._point_in_ranges(subproblem, x, FEASIBLE)
        except RejectedAnswer:
            return None

    def _bound(
        self, subproblem: WeightedSum, answer: Answer, point: Point | None, known: Iterable[Point]
    ) -> tuple[float, Any]:
        """The lower bound on a·N + b·D, and the duals that prove it if there are any."""
        return claimed_bound(subproblem, answer.bound, point, known), None


def tolerance_for(subproblem: WeightedSum) -> float:
    return BARELY_FEASIBLE if subproblem.careful else FEASIBLE


def is_in_ranges(subproblem: WeightedSum, point: Point) -> bool:
    """Whether the point's N and D are within the subproblem's ranges; for a ray, stay so."""
    if not has_ranges(subproblem):
        return True
    image = (point.numerator, point.size(1, 0)), (point.denominator, point.size(0, 1))
    for (value, size), (low, high) in zip(image, ranges_of(subproblem), strict=True):
        if point.is_ray:
            low, high = (side if math.isinf(side) else 0.0 for side in (low, high))
        if not low - FEASIBLE * size <= value <= high + FEASIBLE * size:
            return False
    return True


def claimed_bound(
    subproblem: WeightedSum,
    given: float | None,
    point: Point | None,
    known: Iterable[Point],
    unit: float = 0.0,
) -> float:
    """The solver's bound, lowered to any feasible point that is within tolerance below it.

    `unit` is 1 in the solver's objective. Its tolerances are absolute, so they apply even to a
    point whose terms are all zero.
    """
    a, b = subproblem.a, subproblem.b
    if given is not None:
        bound = float(given)
    else:
        bound = -math.inf if point is None else point.weighted(a, b)
    if math.isnan(bound) or bound == math.inf:
        raise RejectedAnswer(f"its bound is {bound}")
    for feasible in filter(None, (point, *known)):
        value = feasible.weighted(a, b)
        if bound > value and is_in_ranges(subproblem, feasible):
            if bound > value + CONTRADICTION * (feasible.size(a, b) + unit):
                raise RejectedAnswer("its bound cuts off a feasible point")
            bound = value
    return bound if point is None else rounded(bound, point.size(a, b))
