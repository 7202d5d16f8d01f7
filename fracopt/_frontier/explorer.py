"""Finds nondominated images, in a plane turned so that N should be low and D high."""

from __future__ import annotations

import math

import attrs

from fracopt._engine.checked import CheckedOracle, raise_if_stopped
from fracopt._engine.observation import Point
from fracopt._engine.search import Reply
from fracopt._frontier.cohon import Segment, supported_points
from fracopt._plugins.protocols import Parametric, WeightedSum, with_signs
from fracopt._result import Status
from fracopt._tolerances import TIE

_CURVE = 1e-6  # relative; a smooth frontier has no end of supported points


class NoFrontier(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


class Explorer:
    """Keeps all that it finds, so that a run that is stopped still has it."""

    def __init__(self, oracle: CheckedOracle, sign: int) -> None:
        self._oracle = oracle
        self._sign = sign
        self.found: list[Point] = []
        self.rays: list[Point] = []

    def _ask(self, subproblem: WeightedSum) -> Reply:
        seen = self._oracle.solve(with_signs(subproblem, self._sign, self._sign), "step")
        raise_if_stopped(seen)
        point = seen.ray or seen.point
        if point is None:
            raise NoFrontier(Status.INFEASIBLE)
        point = point.with_signs(self._sign, self._sign)
        if not point.is_ray:
            self.found.append(point)
        return Reply(point, point.weighted(subproblem.a, subproblem.b), point.ratio)

    def _point(self, subproblem: WeightedSum) -> Point:
        point = self._ask(subproblem).point
        assert point is not None
        return point

    def _end(self, objective: WeightedSum, heading: int) -> Point:
        """The best point for one objective or, past it, the point that the last ray leaves from."""
        end, ray = self._point(objective), None
        while end.is_ray:
            if heading * end.numerator <= 0 or heading * end.denominator <= 0:
                raise NoFrontier(Status.UNBOUNDED)
            ray, end = end, self._point(Parametric(end.ratio))
        if ray is not None:
            self.rays.append(ray)
        return end

    def find_ends(self) -> Segment:
        return Segment(self._end(WeightedSum(1.0, 0.0), -1), self._end(WeightedSum(0.0, -1.0), 1))

    def find_supported(self, ends: Segment, *, is_smooth: bool) -> None:
        for _ in supported_points(self._ask, ends, _CURVE if is_smooth else TIE):
            pass

    def sweep_denominator(self, ends: Segment, step: float, *, is_exact: bool) -> None:
        """The ε-constraint method: the least N for ever higher floors on D.

        If D moves in exact steps, a floor halfway to the next loses nothing to tolerances, and
        the next solve exposes a point that only ties on N. Otherwise a second solve must.
        """
        point = ends.left
        while True:
            if not is_exact:
                ceiling = (-math.inf, point.numerator)
                point = self._point(WeightedSum(0.0, -1.0, numerator_range=ceiling))
            floor = point.denominator + (step / 2 if is_exact else step)
            if floor >= ends.right.denominator:
                break
            point = self._point(WeightedSum(1.0, 0.0, denominator_range=(floor, math.inf)))
        if not is_exact:
            last = (ends.right.denominator, math.inf)
            self._point(WeightedSum(1.0, 0.0, denominator_range=last))

    def sweep_numerator(self, ends: Segment, step: float) -> None:
        """The same where it is N that moves in exact steps."""
        point = ends.right
        while (ceiling := point.numerator - step / 2) > ends.left.numerator:
            point = self._point(WeightedSum(0.0, -1.0, numerator_range=(-math.inf, ceiling)))

    def nondominated(self) -> list[Point]:
        """Sorted by D. This is what makes the ends lexicographic, with no solve of their own."""
        kept: list[Point] = []
        for point in sorted(self.found, key=lambda p: (-p.denominator, p.numerator)):
            if kept and point.numerator >= kept[-1].numerator - TIE * point.size(1, 0):
                continue
            if kept and point.denominator >= kept[-1].denominator - TIE * point.size(0, 1):
                kept.pop()
            kept.append(point)
        return kept[::-1]

    def extreme(self) -> list[Point]:
        """The corners of the lower hull, without the points that lie on an edge or a ray."""
        hull: list[Point] = []
        for point in self.nondominated():
            while len(hull) > 1 and not Segment(hull[-2], point).is_above(hull[-1]):
                hull.pop()
            hull.append(point)
        for ray in self.rays:
            end, inner = (-1, -2) if ray.denominator > 0 else (0, 1)
            while len(hull) > 1 and not _along(hull[inner], ray).is_above(hull[end]):
                hull.pop(end)
        return hull


def _along(point: Point, ray: Point) -> Segment:
    length = point.size(0, 1) / abs(ray.denominator) or 1.0
    further = attrs.evolve(
        point,
        numerator=point.numerator + length * ray.numerator,
        denominator=point.denominator + length * ray.denominator,
    )
    return Segment(point, further)
