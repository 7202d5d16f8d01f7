"""Cohon's method: the supported points between two, found by weighted sums.

Cohon, "Multiobjective Programming and Planning", 1978; Duarte (2019), Algorithm 5.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator

import attrs

from fracopt._objectives.search import Reply
from fracopt._plugins.protocols import Parametric, WeightedSum
from fracopt._sets.answer import Point
from fracopt._tolerances import ROUNDING, TIE


@attrs.frozen
class Segment:
    """Two supported points, `left` with the lower D, and the chord between their images."""

    left: Point
    right: Point

    @property
    def is_open(self) -> bool:
        """Whether there is room between the two for another."""
        width = self.right.denominator - self.left.denominator
        return width > ROUNDING * max(self.left.size(0, 1), self.right.size(0, 1))

    @property
    def q(self) -> float:
        """The chord's slope, at which N − q·D is the same at both ends."""
        rise = self.right.numerator - self.left.numerator
        return rise / (self.right.denominator - self.left.denominator)

    def is_above(self, point: Point | None, tolerance: float = TIE) -> bool:
        """Whether this segment is above the point, with D across and N up.

        True means that the point's N − q·D is less than the chord's, by more than `tolerance`
        times its size. It is False for a ray and for None.
        """
        if point is None or point.is_ray:
            return False
        level = min(end.weighted(1.0, -self.q) for end in (self.left, self.right))
        return point.weighted(1.0, -self.q) < level - tolerance * point.size(1.0, self.q)


def supported_points(
    ask: Callable[[WeightedSum], Reply], ends: Segment, tolerance: float = TIE
) -> Iterator[Point]:
    """Every supported point strictly below the segment, those that span the most first."""
    waiting = deque([ends])
    while waiting:
        segment = waiting.popleft()
        if segment.is_open:
            point = ask(Parametric(segment.q)).point
            if point is not None and segment.is_above(point, tolerance):
                yield point
                waiting += Segment(segment.left, point), Segment(point, segment.right)
