"""Gives a solver's iterate its ratio, if it meets the user's rows and that ratio is no accident."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._objectives.convex.ratios import ConvexRatios
from fracopt._problems.cones import ConicSet
from fracopt._sets.conic.points import Membership, term_sizes
from fracopt._tolerances import CANCELLED, IN_ROW, NOISE, ROUNDING, SMALL_DENOMINATOR, VANISHING

_PRICE_OF_DUST = 1 / 8  # of rtol: by how much worse a point may be, to have its zeros exact


@attrs.frozen(eq=False)
class ConePoint:
    """`value` is the worst of tops / bottoms, plus what they may owe to rows that x breaks.

    If it `is_limit`, `value` is instead what the ratio tends to: along the `ray` from x, or with
    no ray as a denominator nears zero.
    """

    x: Any
    tops: Any
    bottoms: Any
    value: float
    is_limit: bool = False
    ray: Any = None
    owed: float = 0.0


@attrs.frozen(eq=False)
class PointChecker:
    members: Membership
    ratios: ConvexRatios
    rtol: float

    def point(self, iterate: Any, points: ConicSet, units: Any) -> ConePoint | None:
        candidates = list(self.members.candidates(iterate, points, units))
        if not candidates:
            return None
        point = self.exactly(candidates[-1], units)
        if point is None or self.is_nearly_zero(point.tops, point.x, units):
            sparser = self.members.without_tiny_entries(candidates[-1], points, units)
            other = None if sparser is None else self.exactly(sparser, units)
            if other is not None and (point is None or other.value < point.value):
                return other
        for x in candidates[:-1]:
            clean = self.exactly(x, units)
            if clean is not None and (point is None or self._is_as_good(clean, point)):
                return clean
        return point

    def pulled_inside(self, point: ConePoint, inside: Any, units: Any) -> ConePoint | None:
        """Toward a point inside the set, just far enough to meet the inequalities."""
        broken, room = (
            self.members.nonneg.at(x) for x in (point.x, self.members.completed(inside))
        )
        is_broken = (broken < 0) & (room > 0)
        if not is_broken.any():
            return None
        share = min(2 * float((-broken[is_broken] / room[is_broken]).max()), 1.0)
        return self.exactly(point.x + share * (inside - point.x), units)

    def _is_as_good(self, clean: ConePoint, point: ConePoint) -> bool:
        return clean.value - point.value <= _PRICE_OF_DUST * self.rtol * abs(point.value)

    def is_nearly_zero(self, tops: Any, x: Any, units: Any) -> bool:
        return bool((np.abs(tops) <= VANISHING * term_sizes(self.ratios.tops, x, units)).any())

    def exactly(self, x: Any, units: Any) -> ConePoint | None:
        """The point as it is, which must be in the cones."""
        x = self.members.completed(x)
        if not np.isfinite(x).all() or (excess := self.members.excess(x, units)) > IN_ROW:
            return None
        bottoms = self.ratios.bottoms.at(x)
        if (bottoms <= 0).any():
            return None
        tops = self._numerators(x, units)
        values = tops / bottoms
        top_sizes = term_sizes(self.ratios.tops, x, units)
        bottom_sizes = term_sizes(self.ratios.bottoms, x, units)
        # Near a zero of both N and D, what the rows were broken by can make any ratio at all.
        errors = max(excess, CANCELLED) * (top_sizes + np.abs(values) * bottom_sizes)
        is_noise = errors > max(self.rtol, NOISE) / 4 * np.abs(tops)
        if (is_noise & (bottoms < SMALL_DENOMINATOR * bottom_sizes)).any():
            return None
        owed = np.where(tops, errors / bottoms, 0.0) if excess > ROUNDING / 10 else 0.0
        return ConePoint(x, tops, bottoms, float((values + owed).max()), owed=float(np.max(owed)))

    def _numerators(self, x: Any, units: Any) -> Any:
        """Zero where moving the variables by the solver's error changes one by as much as it is."""
        rows = self.ratios.tops
        tops = rows.at(x)
        if not self.is_nearly_zero(tops, x, units):
            return tops
        shifts = np.random.default_rng(0).uniform(-1, 1, len(x)) * NOISE / 10
        moved = np.nan_to_num(self.members.completed(x * (1 + shifts)) - x, posinf=0, neginf=0)
        return np.where(np.abs(tops) <= rows.linear().sizes(moved), 0.0, tops)
