"""The variables in which the sum is relaxed, and the way back from their points."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from fracopt_sums._arrays import Floats
from fracopt_sums._local_search import descend
from fracopt_sums._state import State
from fracopt_sums._terms import homogenised
from fracopt_sums._tolerances import HORIZON

_SHARE_OF_GAP = 0.05  # that a point may give up when it is rebuilt from its ratios


class OwnSpace:
    """The problem's own variables. `usual` holds a typical value of each denominator."""

    far_ratio = None

    def __init__(self, state: State, usual: Floats) -> None:
        self.terms, self.usual, self._incumbent = state.terms, usual, state.incumbent
        self.denominator_box = state.floors, np.full(len(usual), np.inf)
        self._improve()

    def offer(self, points: Floats) -> None:
        if self._incumbent.offer(points):
            self._improve()

    def _improve(self) -> None:
        if self.terms.region.is_integer and (x := self._incumbent.x) is not None:
            self._incumbent.offer(descend(self.terms, x)[None])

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
        self.denominator_box = 0 * usual, len(usual) * usual
        self.far_ratio: int | None = None

    def offer(self, points: Floats) -> None:
        near = points[points[:, -1] * HORIZON > 1]
        self._state.incumbent.offer(near[:, :-1] / near[:, -1:])

    def offer_minimiser(self, point: Floats) -> None:
        """Where dividing by s gives no feasible point, an LP seeks one with the same ratios."""
        state, incumbent = self._state, self._state.incumbent
        self.offer(point[None])
        ratios = self.terms.ratios(point, self.usual / HORIZON)
        value = float(ratios.sum())
        if value >= incumbent.cutoff:
            return
        # On an unbounded region, any slack is met by some point far enough along a ray.
        slack = _SHARE_OF_GAP * state.context.rtol * abs(value) if self._is_bounded else 0.0
        x = state.probes.point(state.terms.region, ratios + slack / len(ratios))
        if x is not None and incumbent.offer(x[None]):
            return
        if not self._is_bounded and point[-1] * HORIZON <= 1:
            bottom = self.terms.at(point)[1]
            incumbent.approach(value, float((self.terms.sizes_at(point)[0] / bottom).sum()))
            self.far_ratio = int((bottom / self.usual).argmax())


Space: TypeAlias = OwnSpace | HomogeneousSpace
