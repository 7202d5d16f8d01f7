"""The bound on the ratio that the answers so far prove, when minimising with D positive.

Each answer gives a half-plane a·N + b·D ≥ level that holds every image. One whose level is not
negative bounds the ratio by itself. Otherwise it is added to one with a positive level so that
the levels cancel, which is the root of the chord between two values of F.
"""

from __future__ import annotations

import math

import attrs

from fracopt._problems.arrays import Floats
from fracopt._problems.region import rounded
from fracopt._sets.answer import Point
from fracopt._tolerances import CONTRADICTION, TIE

_KEPT = 32  # F is concave, so only the half-planes nearest its root can tighten the bound


@attrs.frozen(eq=False)
class HalfPlane:
    """a·N + b·D ≥ level, with a ≥ 0. `duals` are the weights of the rows that sum to it."""

    a: float
    b: float
    level: float
    duals: Floats | None = None

    @property
    def q(self) -> float:
        return -self.b / self.a if self.a else math.copysign(math.inf, -self.b)

    def excludes(self, point: Point) -> bool:
        level = 0.0 if point.is_ray and math.isfinite(self.level) else self.level
        slack = CONTRADICTION * (point.size(self.a, self.b) + abs(level))
        return point.weighted(self.a, self.b) < level - slack


def _chord(above: HalfPlane, below: HalfPlane) -> HalfPlane:
    u, v = -below.level, above.level
    duals = None
    if above.duals is not None and below.duals is not None:
        duals = u * above.duals + v * below.duals
    b = rounded(u * above.b + v * below.b, abs(u * above.b) + abs(v * below.b))
    return HalfPlane(u * above.a + v * below.a, b, 0.0, duals)


class DualBound:
    """The half-planes that are still of use, and `proof`, the one that gives `bound`."""

    def __init__(self) -> None:
        self._planes: list[HalfPlane] = []
        self.proof: HalfPlane | None = None
        self.bound = -math.inf

    def add(self, plane: HalfPlane) -> None:
        if plane.a < 0 or plane.level == -math.inf or plane.a == plane.b == 0:
            return
        if plane.level >= 0:
            self._consider(plane)
        for other in self._planes:
            below, above = sorted((plane, other), key=lambda p: p.level)
            if below.level < 0 < above.level:
                self._consider(_chord(above, below))
        self._planes.append(plane)
        if len(self._planes) > _KEPT and math.isfinite(self.bound):
            sloped = (p for p in self._planes if p.a)
            self._planes.remove(max(sloped, key=lambda p: abs(p.q - self.bound), default=plane))

    def _consider(self, plane: HalfPlane) -> None:
        if plane.a > 0 and plane.q >= self.bound:
            self.proof, self.bound = plane, plane.q + 0.0

    def retract_any_that_exclude(self, point: Point) -> bool:
        """Drop the half-planes that a feasible point disproves. Returns whether there were any."""
        sound = [plane for plane in self._planes if not plane.excludes(point)]
        if len(sound) == len(self._planes) and not (self.proof and self.proof.excludes(point)):
            return False
        self._planes, self.proof, self.bound = [], None, -math.inf
        for plane in sound:
            self.add(plane)
        return True

    def least_denominator_below(self, ratio: float) -> float:
        """A lower bound on D over the points that are better than this ratio."""
        return max(
            (
                p.level / (p.a * ratio + p.b)
                for p in self._planes
                if p.level > 0 and p.q < ratio and p.a * ratio + p.b > 0
            ),
            default=0.0,
        )

    def proves_all_points_worse_than(self, ratio: float) -> bool:
        """Whether F is strictly positive at this ratio, or within a tie of it."""
        reach = ratio - TIE * abs(ratio)
        return any(p.a > 0 and p.level > 0 and p.q >= reach for p in self._planes)
