"""The variables in which the sum is relaxed, and the way back from their points."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from fracopt._objectives.sums.arrays import Floats, entries_of
from fracopt._objectives.sums.state import State
from fracopt._objectives.sums.terms import homogenised, least_on_box
from fracopt._objectives.sums.tolerances import HORIZON

_SHARE_OF_GAP = 0.05  # that a point may give up when it is rebuilt from its ratios
_ROOM = 1.001  # the mean of the denominators is 1 only to within rounding


class OwnSpace:
    """The problem's own variables. `usual` holds a typical value of each denominator."""

    far_ratio, scaled_integers = None, np.zeros(0, np.intp)

    def __init__(self, state: State, usual: Floats) -> None:
        self.terms, self.usual, self._state = state.terms, usual, state
        region, (i, j, d) = self.terms.region, entries_of(self.terms.D)
        greatest = -least_on_box((i, j, -d), -self.terms.beta, region.lower, region.upper)
        self.denominator_box = state.floors, greatest

    def usual_at_incumbent(self) -> Floats:
        x = self._state.incumbent.x
        return self.usual if x is None else self.terms.at(x)[1]

    def offer(self, points: Floats) -> None:
        self._state.offer(points)

    def offer_minimiser(self, point: Floats) -> None:
        self.offer(point[None])


class HomogeneousSpace:
    """Charnes and Cooper's variables (y, s), in which the mean of D/usual is 1.

    That takes one dimension from the search, and puts the far ends of rays within it. If the sum
    tends to its best value along one, `far_ratio` is the ratio whose denominator grows fastest.
    """

    def __init__(self, state: State, usual: Floats, *, is_bounded: bool) -> None:
        self.terms = homogenised(state.terms, 1 / (len(usual) * usual))
        self.usual, self._state, self._is_bounded = usual, state, is_bounded
        self.denominator_box = 0 * usual, _ROOM * len(usual) * usual
        self.scaled_integers = np.flatnonzero(state.terms.region.integrality)
        self.far_ratio: int | None = None

    def usual_at_incumbent(self) -> Floats:
        return self.usual

    def offer(self, points: Floats) -> None:
        near = points[points[:, -1] * HORIZON > 1]
        self._state.offer(near[:, :-1] / near[:, -1:])

    def offer_minimiser(self, point: Floats) -> None:
        """Where dividing by s gives no feasible point, an LP seeks one with the same ratios."""
        state, incumbent = self._state, self._state.incumbent
        self.offer(point[None])
        if len(self.scaled_integers):
            return
        values = self.terms.values(point, self.usual / HORIZON)
        value = float(values.sum())
        if value >= incumbent.cutoff:
            return
        # On an unbounded region, any slack is met by some point far enough along a ray.
        slack = _SHARE_OF_GAP * state.context.rtol * abs(value) if self._is_bounded else 0.0
        x = state.probes.point(
            state.terms.region, self.terms.ratios_for(values + slack / len(values))
        )
        if x is not None and incumbent.offer(x[None]):
            return
        if not self._is_bounded and point[-1] * HORIZON <= 1:
            incumbent.approach(value, self.terms.size(point))
            self.far_ratio = int((self.terms.at(point)[1] / self.usual).argmax())


Space: TypeAlias = OwnSpace | HomogeneousSpace
