"""Finds nondominated images, with the signs chosen so that N should be low and D high."""

from __future__ import annotations

import attrs

from fracopt._analysis.frontier.cohon import Segment, supported_points
from fracopt._objectives.search import Reply
from fracopt._plugins.protocols import Parametric, WeightedSum, with_signs
from fracopt._problems.linear import Problem
from fracopt._problems.oracle import OracleProblem
from fracopt._run.limits import Stop
from fracopt._run.trace import Status
from fracopt._sets.answer import Point
from fracopt._sets.oracle import CheckedOracle
from fracopt._tolerances import CURVE_RESOLUTION, ROUNDING, TIE


class NoFrontier(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


class Explorer:
    """Keeps all that it finds, so that a run that is stopped still has it."""

    def __init__(self, oracle: CheckedOracle, signs: tuple[int, int]) -> None:
        self._oracle = oracle
        self._signs = signs
        # Only a continuous variable's value carries a solver's error; the rest is rounding.
        problem = oracle.problem
        is_continuous = isinstance(problem, Problem) and any(
            row[~problem.region.integrality].any() for row in (problem.c, problem.d)
        )
        self._tie = TIE if is_continuous else ROUNDING
        self.found: list[Point] = []
        self.rays: list[Point] = []

    def _ask(self, subproblem: WeightedSum) -> Reply:
        answer = self._oracle.solve(with_signs(subproblem, *self._signs), "step")
        answer.raise_if_stopped()
        point = answer.ray or answer.point
        if point is None and self.found:
            raise Stop("the solver found no point where one is known")
        if point is None:
            raise NoFrontier(Status.INFEASIBLE)
        point = point.with_signs(*self._signs)
        if not point.is_ray:
            self.found.append(point)
        return Reply(point, point.weighted(subproblem.a, subproblem.b), point.ratio)

    def point(self, subproblem: WeightedSum) -> Point:
        point = self._ask(subproblem).point
        assert point is not None
        return point

    def _end(self, objective: WeightedSum, heading: int) -> Point:
        """The best point for one objective or, past it, the point that the last ray leaves from."""
        end, ray = self.point(objective), None
        while end.is_ray:
            if heading * end.numerator <= 0 or heading * end.denominator <= 0:
                raise NoFrontier(Status.UNBOUNDED)
            ray, end = end, self.point(Parametric(end.ratio))
        if ray is not None:
            self.rays.append(ray)
        return end

    def find_ends(self) -> Segment:
        return Segment(self._end(WeightedSum(1.0, 0.0), -1), self._end(WeightedSum(0.0, -1.0), 1))

    def find_supported(self, ends: Segment) -> None:
        tolerance = self._tie
        if isinstance(self._oracle.problem, OracleProblem):  # its constants cannot be taken out
            tolerance = max(
                tolerance, CURVE_RESOLUTION * min(_extent(ends, 1, 0), _extent(ends, 0, 1))
            )
        for _ in supported_points(self._ask, ends, tolerance):
            pass

    def nondominated(self) -> list[Point]:
        """Sorted by D. This is what makes the ends lexicographic, with no solve of their own."""
        kept: list[Point] = []
        for point in sorted(self.found, key=lambda p: (-p.denominator, p.numerator)):
            if kept and point.numerator >= kept[-1].numerator - self._tie * point.size(1, 0):
                continue
            if kept and point.denominator >= kept[-1].denominator - self._tie * point.size(0, 1):
                kept.pop()
            kept.append(point)
        return kept[::-1]

    def extreme(self) -> list[Point]:
        """The corners of the lower hull, without the points that lie on an edge or a ray."""
        hull: list[Point] = []
        for point in self.nondominated():
            while len(hull) > 1 and not Segment(hull[-2], point).is_above(hull[-1], self._tie):
                hull.pop()
            hull.append(point)
        for ray in self.rays:
            end, inner = (-1, -2) if ray.denominator > 0 else (0, 1)
            while len(hull) > 1 and not _along(hull[inner], ray).is_above(hull[end], self._tie):
                hull.pop(end)
        return hull


def _extent(ends: Segment, a: float, b: float) -> float:
    """How far a·N + b·D moves between the ends, as a share of its size."""
    size = max(ends.left.size(a, b), ends.right.size(a, b))
    return abs(ends.right.weighted(a, b) - ends.left.weighted(a, b)) / (size or 1.0)


def _along(point: Point, ray: Point) -> Segment:
    length = point.size(0, 1) / abs(ray.denominator) or 1.0
    further = attrs.evolve(
        point,
        numerator=point.numerator + length * ray.numerator,
        denominator=point.denominator + length * ray.denominator,
    )
    return Segment(point, further)
