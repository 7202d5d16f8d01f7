"""The best point so far, and the cutoff that it sets for the search."""

from __future__ import annotations

import math

import attrs
import numpy as np

from fracopt._objectives.sums.arrays import MOST_NUMBERS, Flags, Floats, compact, dense, rounded
from fracopt._objectives.sums.terms import Terms
from fracopt._objectives.sums.tolerances import CANCELLED, LP_ERROR, ROUNDING, ZERO_GAP
from fracopt._run.context import SolveContext
from fracopt._sets.oracle import CheckedOracle

_SHARE_OF_RTOL = 0.9  # the rest is for rounding, when the value is recomputed from the user's data
_CANCELLING = 1e-3  # of its terms; a smaller value is too fine a unit for them
_CLEARLY = 1e-6  # relative; well beyond any tolerance that a point is checked to


@attrs.frozen(eq=False)
class _Best:
    """One record, so that Ctrl-C cannot come between a point and its value."""

    value: float = math.inf
    size: float = 0.0
    x: Floats | None = None
    ray: Floats | None = None
    pole: Floats | None = None


class Incumbent:
    """Keeps only points that the core has checked, at which every denominator is positive.

    No point at or above `cutoff` is worth finding. `first` is the first point that it kept.
    """

    def __init__(self, context: SolveContext, terms: Terms) -> None:
        self._terms, self._rtol = terms, max(context.rtol, ROUNDING)
        self._checker = CheckedOracle(context, terms.typical(), in_plane=False)
        self._A = compact(terms.region.A)
        self._magnitudes = abs(self._A)
        # A denominator of whole variables has only rounding error, and any other has an LP's.
        is_exact = terms.magnitudes.D @ ~terms.region.integrality == 0
        self._noise = np.where(is_exact, ROUNDING, LP_ERROR)
        self._best = _Best()
        self.first: Floats | None = None
        self.cutoff = math.inf

    @property
    def value(self) -> float:
        return self._best.value

    @property
    def x(self) -> Floats | None:
        return self._best.x

    @property
    def ray(self) -> Floats | None:
        return self._best.ray

    @property
    def pole(self) -> Floats | None:
        return self._best.pole

    @property
    def unit(self) -> float:
        """In which the terms must be measured to resolve the gap; 0 if nothing tells."""
        return 0.0 if self.x is None else max(abs(self.value), _CANCELLING * self._best.size)

    def is_proven_by(self, bound: float) -> bool:
        return self.x is not None and bound >= self._cutoff_for(self.value, self._best.size, 1.0)

    def offer(self, points: Floats) -> bool:
        """Take the best row that is feasible with its integers rounded, if it is an improvement."""
        region = self._terms.region
        if region.is_integer:
            points = np.where(region.integrality, points.round(), points)
        values = self._terms.values(points).sum(axis=1)
        better = np.flatnonzero(values < self.value)
        if not len(better):
            return False
        points = points[better[values[better].argsort()]].clip(region.lower, region.upper)
        # The core's check is slow, and most rounded points fail it by far.
        for x in points[~self._broken_rows(points, _CLEARLY, _CLEARLY).any(axis=1)]:
            found = self._evaluated(x) or self._evaluated_inside(x)
            if found is not None and found.value < self.value:
                self._best = found
                self.first = found.x if self.first is None else self.first
                self.approach(found.value, found.size)
                return True
        return False

    def settles(self, points: Floats) -> bool:
        """Offer them, and say whether all can then be dropped: not if too far out to be checked."""
        least = self._noise * self._terms.sizes_at(points)[1]
        values = self._terms.values(points, least).sum(axis=1)
        self.offer(points[values < self.cutoff])
        still_better = points[values < self.cutoff]
        return bool(self._broken_rows(still_better, ROUNDING, 0.0).any(axis=1).all())

    def checked(self, x: Floats) -> Floats | None:
        """The point, if it is feasible and counts."""
        found = self._evaluated(x)
        return None if found is None else found.x

    def approach(self, value: float, size: float) -> None:
        """Lower the cutoff to a value that points reach, or tend to."""
        self.cutoff = min(self.cutoff, self._cutoff_for(value, size, _SHARE_OF_RTOL))

    def escape(self, x: Floats, *, ray: Floats | None = None, pole: Floats | None = None) -> None:
        """Note that the sum falls without end from x: along the ray, or else towards a pole."""
        self._best = _Best(-math.inf, 0.0, x, ray, pole)
        self.cutoff = -math.inf

    def _cutoff_for(self, value: float, size: float, share: float) -> float:
        return value - share * (self._rtol * abs(value) if value else ZERO_GAP * size)

    def _evaluated(self, offered: Floats) -> _Best | None:
        if (point := self._checker.check(offered)) is None:
            return None
        size = self._terms.size(x := point.x, self._noise)
        if size == math.inf or self._owes_to_tolerance(x):
            return None
        size = size or self._least_change(x)
        return _Best(float(rounded(self._terms.values(x).sum(), np.array(size))), size, x + 0.0)

    def _evaluated_inside(self, x: Floats) -> _Best | None:
        """A far point passes the core's check only if it holds its rows by more than rounding."""
        region = self._terms.region
        activity, margin = self._A @ x, CANCELLED * (self._magnitudes @ abs(x))
        free = np.flatnonzero(~region.integrality & (region.lower < x) & (x < region.upper))
        push = activity.clip(region.row_lower + margin, region.row_upper - margin) - activity
        rows = np.flatnonzero(push)
        if not (margin[rows] > _CLEARLY).any() or not 0 < len(rows) * len(free) <= MOST_NUMBERS:
            return None
        moved = x.copy()
        moved[free] += np.linalg.lstsq(dense(self._A[rows][:, free]), push[rows])[0]
        return self._evaluated(moved)

    def _least_change(self, x: Floats) -> float:
        """Of the sum, by one variable's move. It is the only scale where every numerator is 0."""
        terms, region = self._terms, self._terms.region
        moves = np.where(
            region.integrality, 1.0, np.minimum(terms.reach(x), region.upper - region.lower)
        )
        changes = (1 / terms.at(x)[1]) @ terms.magnitudes.C * np.where(moves < np.inf, moves, 0.0)
        return float(changes[changes > 0].min()) if changes.any() else 0.0

    def _owes_to_tolerance(self, x: Floats) -> bool:
        """Whether a denominator rests on tiny entries of x that break a row of their own size.

        The core's check has an absolute part, which passes such entries. A ratio does not shrink
        with them, so it could take a value that no feasible point has.
        """
        broken = self._broken_rows(x[None], LP_ERROR, 0.0)[0]
        suspects = abs(x) * (broken @ self._magnitudes > 0)
        return bool((self._terms.magnitudes.D @ suspects > _CLEARLY * self._terms.at(x)[1]).any())

    def _broken_rows(self, points: Floats, relative: float, absolute: float) -> Flags:
        region = self._terms.region
        activity = (self._A @ points.T).T
        excess = np.maximum(region.row_lower - activity, activity - region.row_upper)
        broken: Flags = excess > (self._magnitudes @ (relative * abs(points.T) + absolute)).T
        return broken
