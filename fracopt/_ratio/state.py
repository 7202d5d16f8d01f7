"""The best point, the best ray and the bound, and the status that follows from them."""

from __future__ import annotations

import math

import numpy as np

from fracopt._errors import ProblemError
from fracopt._plugins.protocols import Outcome
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._problems.linear import Problem
from fracopt._ratio.dual_bound import DualBound, HalfPlane
from fracopt._result import Status
from fracopt._subproblem.answer import CheckedAnswer, Point
from fracopt._tolerances import DENOMINATOR_SPREAD, ROUNDING, TIE


class SearchState:
    """All that is known where D has one sign, normalised so that the ratio is minimised and D ≥ 0.

    Only this class decides a status. `signs` multiply the problem's N and D to turn them.
    """

    def __init__(self, problem: RatioProblem, side: int, rtol: float) -> None:
        self._problem = problem
        self.signs = side * direction_of(problem.sense), side
        self.rtol = max(rtol, ROUNDING)
        self.point: Point | None = None
        self.ray: Point | None = None  # with D growing, so that the ratio has a limit along it
        self.escape: Point | None = None  # a ray on which D stays and N falls
        self.pole: Point | None = None  # a point with D = 0 and N < 0
        self.reaches_pole = False  # whether points that count come arbitrarily near it
        self.wrong_side: Point | None = None
        self.is_empty = False
        self.was_misled = False
        self.checked_below: Point | None = None
        self.planes = DualBound()
        self.least_denominator = min(side * end for end in problem.denominator_range())
        if self.least_denominator > 0:
            rows = problem.region.row_lower if isinstance(problem, Problem) else None
            no_duals = None if rows is None else np.zeros_like(rows)
            self.planes.add(HalfPlane(0.0, 1.0, self.least_denominator, no_duals))

    def above(self, floor: float) -> SearchState:
        """A new start with the same best point and ray, where D is at least the floor."""
        state = SearchState(self._problem, self.signs[1], self.rtol)
        state.point, state.ray = self.point, self.ray
        state.planes.add(HalfPlane(0.0, 1.0, floor))
        return state

    def normalised(self, point: Point) -> Point:
        """From the problem's own signs to these, or back."""
        return point.with_signs(*self.signs)

    def add_points(self, answer: CheckedAnswer) -> None:
        for point in answer.points:
            self.add_point(point)
        if answer.ray is not None:
            self.add_point(answer.ray)

    def add_bound(self, answer: CheckedAnswer) -> None:
        if answer.outcome is Outcome.INFEASIBLE:
            self.is_empty = self.point is None
        a, b = self.signs[0] * answer.a, self.signs[1] * answer.b
        plane = HalfPlane(a, b, answer.bound, answer.duals)
        if any(known and plane.excludes(known) for known in (self.point, self.ray)):
            self.was_misled = True
        else:
            self.planes.add(plane)

    def add_point(self, found: Point) -> None:
        point = self.normalised(found)
        self.was_misled |= self.planes.retract_any_that_exclude(point)
        if point.denominator < 0:
            self.wrong_side = point
        elif point.denominator == 0:
            if point.numerator < 0 and point.is_ray:
                self.escape = point
            elif point.numerator < 0:
                self.pole = point
        elif point.is_ray:
            if self.ray is None or point.ratio < self.ray.ratio:
                self.ray = _within_floats(point)
        elif self.point is None or point.ratio < self.point.ratio:
            self.point = _within_floats(point)

    @property
    def is_unbounded(self) -> bool:
        return self.point is not None and (self.escape is not None or self.reaches_pole)

    @property
    def leader(self) -> Point | None:
        """The best point, or the best ray if it is better beyond a tie."""
        point, ray = self.point, self.ray
        if point is None or ray is None:
            return point
        # Where a ray's terms cancel, its slope is less certain.
        rejection = min(TIE * ray.size(1, 0) / ray.denominator, self.rtol / 4 * abs(ray.ratio))
        return ray if ray.ratio < point.ratio - max(TIE * abs(ray.ratio), rejection) else point

    @property
    def value(self) -> float:
        """The best ratio that a point reaches or a ray approaches."""
        if self.is_unbounded:
            return -math.inf
        leader = self.leader
        return math.inf if leader is None else leader.ratio

    @property
    def bound(self) -> float:
        return math.inf if self.is_empty else min(self.planes.bound, self.value)

    def is_within_tolerance(self, value: float) -> bool:
        return value - self.bound <= self.rtol * abs(value) < math.inf

    @property
    def status(self) -> Status | None:
        """What has been proven; None while anything is open."""
        if self.is_empty:
            return Status.INFEASIBLE
        if self.is_unbounded:
            return Status.UNBOUNDED
        if self.point is None or not self.is_within_tolerance(self.value):
            return None
        if self.leader is self.ray and self.planes.keep_points_off(self.value):
            return Status.NOT_ATTAINED
        if self.is_within_tolerance(self.point.ratio) and not self._may_hide_a_better_point():
            return Status.OPTIMAL
        return None

    def _may_hide_a_better_point(self) -> bool:
        """Whether the proof trusts a solver's tolerance at a D far above that of its rivals."""
        point, proof = self.point, self.planes.proof
        assert point is not None
        assert proof is not None
        if proof.duals is not None or self.checked_below is point or point.ratio == 0:
            return False
        rivals = self.planes.least_denominator_below(point.ratio)
        return point.denominator > DENOMINATOR_SPREAD * rivals


def _within_floats(point: Point) -> Point:
    """Ratios that overflow or underflow all look equal, so the best cannot be told."""
    if point.numerator and not 0 < abs(point.ratio) < math.inf:
        raise ProblemError(
            f"A ratio of size {abs(point.numerator):g} / {point.denominator:g} is beyond floating "
            "point. State the numerator or the denominator in other units."
        )
    return point
