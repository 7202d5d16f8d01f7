"""One subproblem on its way to a backend, and the scrutiny of the answer that comes back."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from fracopt._plugins.protocols import Answer, Outcome, WeightedSum, has_ranges
from fracopt._problems.region import rounded
from fracopt._subproblem.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer
from fracopt._subproblem.noise import clean_duals
from fracopt._subproblem.validator import LinearValidator, Validator
from fracopt._tolerances import (
    BARELY_FEASIBLE,
    CONTRADICTION,
    FAINT_COST,
    FEASIBLE,
    ROUNDING,
    UNSEEN_COST,
)


class Question:
    """`translated` is what the backend is asked; everything else is in the problem's own units."""

    def __init__(self, validator: Validator, subproblem: WeightedSum, is_general: bool) -> None:
        self._validator = validator
        self._subproblem = subproblem
        self._is_general = is_general  # whether the backend is a solver with tolerances
        self._weights = subproblem.a, subproblem.b
        self._tolerance = BARELY_FEASIBLE if subproblem.careful else FEASIBLE
        self.translated, self._factor = validator.translate(subproblem)
        # A solver's tolerances are absolute, so they apply even where all terms are zero.
        self._unit = 1 / self._factor if isinstance(validator, LinearValidator) else 0.0

    def read(self, answer: Answer, known: Iterable[Point]) -> CheckedAnswer:
        """Raises `RejectedAnswer` if it fails a check or contradicts a known point."""
        if not isinstance(answer, Answer):
            raise RejectedAnswer(f"it returned {answer!r}, which is not a fracopt.Answer")
        if answer.outcome is Outcome.INFEASIBLE:
            return CheckedAnswer(answer.outcome, *self._weights)
        if answer.outcome is Outcome.UNBOUNDED:
            point, ray = self._point_if_feasible(answer.x), self.ray_if_descending(answer.ray)
            return CheckedAnswer(answer.outcome, *self._weights, point, ray)
        if answer.outcome is Outcome.SOLVED:
            point = self._claimed_point(answer)
        else:
            point = self._point_if_feasible(answer.x)
        others = tuple(filter(None, map(self._point_if_feasible, answer.others)))
        bound = self._bound(answer, point, (*others, *known)) - self._overlooked(point)
        duals = None
        if point is not None and answer.duals is not None and not has_ranges(self._subproblem):
            bound, duals = self._certified(bound, point, answer.duals)
        return CheckedAnswer(answer.outcome, *self._weights, point, None, bound, duals, others)

    def admits(self, point: Point) -> bool:
        """Whether the point, or the ray for ever, is within the ranges asked for."""
        if not has_ranges(self._subproblem):
            return True
        for value, size, (low, high) in (
            (point.numerator, point.size(1, 0), self._subproblem.numerator_range),
            (point.denominator, point.size(0, 1), self._subproblem.denominator_range),
        ):
            if point.is_ray:
                low, high = (side if math.isinf(side) else 0.0 for side in (low, high))
            if not low - FEASIBLE * size <= value <= high + FEASIBLE * size:
                return False
        return True

    def ray_if_descending(self, direction: Any) -> Point | None:
        if direction is None or not isinstance(self._validator, LinearValidator):
            return None
        try:
            ray = self._validator.ray(direction, self._tolerance)
        except RejectedAnswer:
            return None
        a, b = self._weights
        # An N that was rounded to zero has no error left to drown a small b.
        descends = rounded(ray.weighted(a, b), ray.size(a if ray.numerator else 0.0, b)) < 0
        return ray if descends and self.admits(ray) else None

    def _point(self, x: Any, tolerance: float) -> Point:
        point = self._validator.point(x, tolerance)
        if not self.admits(point):
            raise RejectedAnswer("its point is outside the range asked for")
        return point

    def _claimed_point(self, answer: Answer) -> Point:
        try:
            return self._point(answer.x, self._tolerance)
        except RejectedAnswer as flaw:
            validator = self._validator
            if answer.bound is None or not isinstance(validator, LinearValidator):
                raise
            x = validator.with_whole_integers(answer.x)
            raise flaw if x is None else NearMiss(flaw, x, answer.bound) from None

    def read_mended(self, miss: NearMiss, point: Point, known: Iterable[Point]) -> CheckedAnswer:
        """The answer with this point for its own, if that is as near the bound as was asked."""
        assert isinstance(self._validator, LinearValidator)
        x = point.x / self._validator.scaling.columns
        seen = self.read(Answer.solved(x, miss.bound), known)
        slack = self._subproblem.gap + CONTRADICTION * point.size(*self._weights)
        if point.weighted(*self._weights) > seen.bound + slack:
            raise miss
        return seen

    def _point_if_feasible(self, x: Any) -> Point | None:
        """A point that the answer does not rest on is dropped if it fails."""
        try:
            return None if x is None else self._point(x, FEASIBLE)
        except RejectedAnswer:
            return None

    def _bound(self, answer: Answer, point: Point | None, known: Iterable[Point]) -> float:
        if answer.bound is None:
            bound = -math.inf if point is None else point.weighted(*self._weights)
        else:
            bound = float(answer.bound) / self._factor
        if math.isnan(bound) or bound == math.inf:
            raise RejectedAnswer(f"its bound is {bound}")
        for feasible in filter(None, (point, *known)):
            value = feasible.weighted(*self._weights)
            if bound > value and self.admits(feasible):
                if bound > value + CONTRADICTION * (feasible.size(*self._weights) + self._unit):
                    raise RejectedAnswer("its bound cuts off a feasible point")
                bound = value
        return bound if point is None else rounded(bound, point.size(*self._weights))

    def _overlooked(self, point: Point | None) -> float:
        """What may hide in costs that a far greater one pushed to an integer solver's tolerance."""
        validator, asked = self._validator, self.translated
        if not (self._is_general and isinstance(validator, LinearValidator)):
            return 0.0
        if not validator.region.is_integer:  # there the duals prove the bound
            return 0.0
        problem, region = validator.for_backend, validator.region
        top, bottom = asked.a * problem.c, asked.b * problem.d
        costs = np.abs(top) + np.abs(bottom)
        if point is not None and not point.size(*self._weights):  # a zero has no margin
            best = np.where(top + bottom > 0, region.lower, region.upper)
            costs[point.x / validator.scaling.columns == best] = 0.0
        return float(costs[costs < FAINT_COST].clip(max=UNSEEN_COST).sum()) / self._factor

    def _certified(self, claimed: float, point: Point, given: Any) -> tuple[float, Any]:
        """Where there are duals, the bound is what they prove and no more."""
        validator = self._validator
        if not isinstance(validator, LinearValidator) or validator.region.is_integer:
            return claimed, None
        proven, duals = validator.certify(*self._weights, given, self._factor)
        if proven < claimed == 0:
            second = validator.certify(*self._weights, clean_duals(given), self._factor)
            proven, duals = second if second[0] > proven else (proven, duals)
        slack = CONTRADICTION * point.size(*self._weights) + ROUNDING * self._unit
        if proven < claimed - slack and not self._subproblem.careful:
            raise RejectedAnswer("its duals do not prove its point optimal")
        return min(proven, claimed), duals
