"""The incumbent, the best ray and the dual bound, and the status that follows from them."""

from __future__ import annotations

import math

import numpy as np

from fracopt._errors import ProblemError
from fracopt._objectives.ratio.dual_bound import DualBound, HalfPlane
from fracopt._plugins.protocols import Outcome
from fracopt._problems.base import RatioProblem, direction_of, least_denominator
from fracopt._problems.linear import Problem
from fracopt._run.solution import tie_margin
from fracopt._run.trace import Status
from fracopt._sets.answer import CheckedAnswer, Point
from fracopt._tolerances import CANCELLED, DENOMINATOR_SPREAD, ROUNDING, TIE


class SearchState:
    """All that is known where D has one sign, normalised: the ratio is minimised and D ≥ 0.

    Only this class decides a status. `signs` multiply the problem's N and D to normalise them.
    """

    def __init__(self, problem: RatioProblem, side: int, rtol: float) -> None:
        self._problem = problem
        self.signs = side * direction_of(problem.sense), side
        self.rtol = max(rtol, ROUNDING)
        self.incumbent: Point | None = None
        self.ray: Point | None = None  # with D growing, so that the ratio has a limit along it
        self.escape: Point | None = None  # a ray on which D stays and N falls
        self.pole: Point | None = None  # a point with D = 0 and N < 0
        self.reaches_pole = False  # whether points that count come arbitrarily near it
        self.wrong_side: Point | None = None  # a point with D < 0
        self.is_empty = False
        self.saw_a_zero = self.saw_a_relaxed_point = False  # which tell why it may be empty
        self.was_misled = False  # whether a backend's bound was disproved by a point
        self.checked_below: Point | None = None  # an incumbent that a solve at a lower q confirmed
        self._ray_tested: Point | None = None  # a ray at whose slope F is known
        self._ray_unreached: Point | None = None  # one at whose slope F is positive
        self.dual_bound = DualBound()
        self.least_denominator = least_denominator(problem, side)
        if self.least_denominator > 0:
            rows = problem.region.row_lower if isinstance(problem, Problem) else None
            no_duals = None if rows is None else np.zeros_like(rows)
            self.dual_bound.add(HalfPlane(0.0, 1.0, self.least_denominator, no_duals))

    def above(self, floor: float) -> SearchState:
        """A new start with the same incumbent and ray, where D is at least the floor."""
        state = SearchState(self._problem, self.signs[1], self.rtol)
        state.incumbent, state.ray = self.incumbent, self.ray
        state.dual_bound.add(HalfPlane(0.0, 1.0, floor))
        return state

    def normalised(self, point: Point) -> Point:
        """The point with N and D in normalised signs; applied again, in the problem's own."""
        return point.with_signs(*self.signs)

    def add_points(self, answer: CheckedAnswer) -> None:
        for point in answer.points:
            self.add_point(point)
        if answer.ray is not None:
            self.add_point(answer.ray)

    def add_bound(self, answer: CheckedAnswer) -> None:
        if answer.outcome is Outcome.INFEASIBLE:
            self.is_empty = self.incumbent is None
        a, b = self.signs[0] * answer.a, self.signs[1] * answer.b
        plane = HalfPlane(a, b, answer.bound, answer.duals)
        if any(known and plane.excludes(known) for known in (self.incumbent, self.ray)):
            self.was_misled = True
        else:
            self.dual_bound.add(plane)
            self._test_ray(plane, answer)

    def _test_ray(self, plane: HalfPlane, answer: CheckedAnswer) -> None:
        """Note whether a point reaches the best ray's limit q, which only F(q) can tell."""
        ray = self.ray
        if ray is None or answer.ray is not None or answer.point is None or plane.a <= 0:
            return
        if abs(plane.q - ray.ratio) <= TIE * abs(ray.ratio):
            self._ray_tested, best = ray, self.normalised(answer.point)
            if plane.level > 0 and not best.ratio <= ray.ratio + self._margin_of(ray):
                self._ray_unreached = ray

    def add_point(self, found: Point) -> None:
        point = self.normalised(found)
        self.was_misled |= self.dual_bound.retract_any_that_exclude(point)
        if point.denominator < 0:
            self.wrong_side = point
        elif point.denominator == 0:
            self.saw_a_zero |= not point.is_ray
            if point.numerator < 0 and point.is_ray:
                self.escape = point
            elif point.numerator < 0:
                self.pole = point
        elif point.is_ray:
            if self.ray is None or point.ratio < self.ray.ratio:
                self.ray = _within_floats(point)
        elif self.incumbent is None or point.ratio < self.incumbent.ratio:
            self.incumbent = _within_floats(point)

    @property
    def is_unbounded(self) -> bool:
        return self.incumbent is not None and (self.escape is not None or self.reaches_pole)

    @property
    def leader(self) -> Point | None:
        """The incumbent, or the best ray if it is better beyond a tie."""
        point, ray = self.incumbent, self.ray
        if point is None or ray is None:
            return point
        margin = self._margin_of(ray) * (-1 if self._ray_unreached is ray else 1)
        return ray if ray.ratio < point.ratio - margin else point

    @property
    def untested_ray(self) -> Point | None:
        """A ray that beats the incumbent, however slightly, if F is unknown at its slope."""
        point, ray = self.incumbent, self.ray
        if point is None or ray is None or ray is self._ray_tested:
            return None
        return ray if ray.ratio < point.ratio - CANCELLED * abs(ray.ratio) else None

    @property
    def tie_margin(self) -> float:
        """How much worse than `value` a point may be and still be preferred."""
        ray = self.ray
        leads = ray is not None and self.leader is ray and not self.is_unbounded
        return self._margin_of(ray) if ray is not None and leads else 0.0

    def _margin_of(self, ray: Point) -> float:
        return tie_margin(ray.ratio, ray.size(1, 0) / ray.denominator, self.rtol)

    @property
    def value(self) -> float:
        """The best ratio that a point reaches or a ray approaches."""
        if self.is_unbounded:
            return -math.inf
        leader = self.leader
        return math.inf if leader is None else leader.ratio

    @property
    def bound(self) -> float:
        return math.inf if self.is_empty else min(self.dual_bound.bound, self.value)

    def is_within_tolerance(self, value: float) -> bool:
        return value - self.bound <= self.rtol * abs(value) < math.inf

    @property
    def status(self) -> Status | None:
        """What has been proven; None while anything is open."""
        if self.is_empty:
            return Status.INFEASIBLE
        if self.is_unbounded:
            return Status.UNBOUNDED
        leader = self.leader
        if leader is None or not self.is_within_tolerance(leader.ratio):
            return None
        if leader is self.ray and self.dual_bound.proves_all_points_worse_than(leader.ratio):
            return Status.NOT_ATTAINED
        if self.untested_ray is not None:
            return None
        assert self.incumbent is not None
        is_proven = leader is self.incumbent or self.is_within_tolerance(self.incumbent.ratio)
        return Status.OPTIMAL if is_proven and not self._may_hide_a_better_point() else None

    def _may_hide_a_better_point(self) -> bool:
        """An error e in F(q) is e/D in the ratio, so a better point of far smaller D can hide."""
        point, proof = self.incumbent, self.dual_bound.proof
        assert point is not None
        assert proof is not None
        if proof.duals is not None or self.checked_below is point or point.ratio == 0:
            return False
        least = self.dual_bound.least_denominator_below(point.ratio)
        return point.denominator > DENOMINATOR_SPREAD * least


def _within_floats(point: Point) -> Point:
    """Ratios that overflow or underflow all look equal, so the best cannot be told."""
    if point.numerator and not 0 < abs(point.ratio) < math.inf:
        raise ProblemError(
            f"A ratio of size {abs(point.numerator):g} / {point.denominator:g} is beyond floating "
            "point. State the numerator or the denominator in other units."
        )
    return point
