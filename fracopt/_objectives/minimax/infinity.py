"""The best that the largest ratio can do far along rays, or next to poles.

The level problem does not show these by itself: if even one ratio stays as it is along a ray, the
level has a minimum, and its minimisers only creep outward.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from fracopt._errors import BackendError
from fracopt._objectives.minimax.levels import Levels, Rows
from fracopt._objectives.minimax.state import MinimaxState
from fracopt._problems.arrays import Floats
from fracopt._problems.region import Region
from fracopt._sets.linear.checks.residuals import Residuals
from fracopt._tolerances import CANCELLED, FEASIBLE, LONGEST_RAY

_MOST_STEPS = 30  # on the cone, where convergence is superlinear


class Infinity:
    def __init__(self, levels: Levels, state: MinimaxState, region: Region) -> None:
        self._levels, self._state = levels, state
        cone = region.relaxed().recession_cone(LONGEST_RAY)
        self._cone = attrs.evolve(
            cone, lower=cone.lower * levels.columns, upper=cone.upper * levels.columns
        )
        # No ray does better than this, or than those that were found.
        self._searched_above = math.inf if (cone.lower < cone.upper).any() else -math.inf
        self._left_by_rays = levels.every

    def better_ray(self, q: float) -> Floats | None:
        """Of the rays that take the most ratios below q and none above, the one of least limit."""
        levels, limits_along = self._levels, self._state.limits
        if q >= self._searched_above:
            return None
        rows = Rows(levels.every, 1.0, -q, levels.top_units + abs(q) * levels.units, levels.every)
        ray = self._solve_cone([rows], (-1.0, 0.0))
        limits = limits_along(ray)
        if not (limits < q).any():
            self._searched_above = -math.inf
            return None
        if self._searched_above == math.inf:
            self._left_by_rays, stages = self._not_diverging(self._cone, levels.every, True)
            if len(stages) == 1 and not len(self._left_by_rays):
                return stages[0]
        limit = float(np.nanmax(limits))
        for _ in range(_MOST_STEPS if math.isfinite(limit) else 0):  # Dinkelbach's, on the cone
            growth = self._state.image(ray, is_ray=True)[1]
            candidate = self._solve_cone([Rows(levels.every, 1.0, -limit, growth)])
            lower = float(np.fmax.reduce(limits_along(candidate)))
            if not -math.inf < lower < limit - CANCELLED * abs(limit):
                break
            ray, limit = candidate, lower
        self._searched_above = min(limit, q)
        return ray

    def diverges(self, region: Region | None, least_denominators: Floats) -> bool:
        """Whether all the ratios can go to −∞: some along rays, and the rest near poles.

        `region` is continuous and holds a point that counts. `better_ray` must come first.
        """
        left = self._left_by_rays
        if len(left) and region is not None and (least_denominators[left] <= 0).all():
            left, poles = self._not_diverging(region, left, False)
            self._state.pole = None if len(left) else poles[0]
        return not len(left)

    def _not_diverging(
        self, region: Region, ratios: np.ndarray, is_cone: bool
    ) -> tuple[np.ndarray, list[Floats]]:
        """A ray or pole with D = 0 and N < 0 sends a ratio to −∞, and leaves one with 0/0 free.

        A second ray or pole may then do the same for those that are free, and so on: one goes much
        further along the first than the second. Returns the ratios left, and the rays or poles.
        """
        levels, stages = self._levels, []
        while len(ratios):
            blocks = [
                Rows(ratios, 1.0, 0.0, levels.top_units[ratios], np.arange(len(ratios))),
                Rows(ratios, 0.0, 1.0, np.zeros(len(ratios))),
            ]
            purpose = "ray" if is_cone else "sign"
            answer = levels.minimise(region, blocks, purpose, (-1.0, 0.0), is_cone=is_cone)
            if (found := levels.point_of(answer)) is None:
                break
            top, bottom = (part[ratios] for part in self._state.image(found, is_ray=is_cone))
            if bottom.any() or (top > 0).any() or not top.any():
                break
            ratios = ratios[top == 0]
            stages.append(found)
        return ratios, stages

    def _solve_cone(
        self, blocks: list[Rows], bounds: tuple[float, float] = (-math.inf, math.inf)
    ) -> Floats:
        try:
            answer = self._levels.minimise(self._cone, blocks, "ray", bounds, is_cone=True)
        except BackendError:  # no bound rests on the rays, so a missed one can only leave a gap
            return np.zeros(len(self._levels.columns))
        ray: Floats = answer.require_point().x[: len(self._levels.columns)]
        # It was checked as a point, and any direction that is short enough passes as one.
        is_short = np.abs(ray / self._levels.columns).max() < 1
        return 0 * ray if is_short and Residuals(self._cone).left_by(ray, FEASIBLE).any() else ray
