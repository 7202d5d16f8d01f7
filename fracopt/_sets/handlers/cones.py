"""A conic set, held by the cuts that the duals of its nearest points give."""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.arrays import Floats
from fracopt._problems.cones import ConicSet
from fracopt._problems.region import Region
from fracopt._run.solution import Solution
from fracopt._sets.conic.certificates import recession_rays
from fracopt._sets.conic.oracle import ConeAnswer, ConicOracle, as_one_row
from fracopt._sets.conic.outer import ConeCuts
from fracopt._sets.conic.points import Membership
from fracopt._sets.conic.rows import as_region
from fracopt._sets.conic.scaling import scaled
from fracopt._tolerances import FAR, IN_ROW, NOISE, VANISHING

_MOST_RANGES = 30  # columns whose range is found at the start, by two solves each


class ConeHandler:
    """`columns` are those that the objective depends on. `box` holds the set's best points."""

    def __init__(
        self,
        oracle: ConicOracle,
        members: Membership,
        points: ConicSet,
        units: Any,
        columns: Any,
        box: tuple[Any, Any],
    ) -> None:
        self._oracle, self._members, self._set = oracle, members, points
        self._units, self._columns, self._box = units, columns, box
        self._cuts = ConeCuts(points, units)
        self._projected: Any = None  # the last point that was projected
        self._distance = 0.0  # scaled, from that point to the set
        self.region = self._as_region()

    def cut_at_the_least_of(self, rows: Affine) -> None:
        """Where the greatest of these rows is least."""
        self._minimise(rows, self._set.relaxed(), "setup")

    def enclose(self, rows: Affine) -> None:
        """Add the cuts that give these rows their least values, and the columns their ranges."""
        picked = Affine.picking(self._columns[:_MOST_RANGES])
        rows = Affine.stacked([rows, picked, picked.times(-1.0)])
        for i in range(len(rows)):
            answer = self._minimise(rows.taken([i]), self._set.relaxed(), "setup")
            if answer.bound == np.inf:
                self._cuts.add_rows(Affine.constant(-np.ones(1)))
                break
            if np.isfinite(answer.bound):
                self._cuts.add_rows(rows.taken([i]).plus(answer.noise - answer.bound))
        self.region = self._as_region()

    def _as_region(self) -> Region:
        region, n = as_region(self._cuts.program), self._set.n
        region.lower[:n] = np.maximum(region.lower[:n], self._box[0])
        region.upper[:n] = np.minimum(region.upper[:n], self._box[1])
        return region

    def _minimise(self, rows: Affine, points: ConicSet, purpose: str) -> ConeAnswer:
        answer = self._oracle.minimise(*as_one_row(rows, points, self._units), purpose)
        if answer.duals is not None and len(points.conic):
            self._cuts.add_cuts(answer.duals()[2])
        return answer

    def _nearest(self, x: Floats) -> Any:
        """With the same integers, if they are whole. The cuts at that point are added."""
        x, whole, own = x[: self._set.n], self._set.whole, self._columns
        is_whole = whole.any() and (x[whole] == np.round(x[whole])).all()
        points = self._set.on_slice(x) if is_whole else self._set.relaxed()
        miss = Affine.picking(own).plus(-x[own]).times(1 / self._units[own])
        answer = self._minimise(Affine.stacked([miss, miss.times(-1.0)]), points, "point")
        self._distance = answer.bound
        if answer.point is None or (whole.any() and not is_whole):
            return None
        return np.where(whole, x, answer.x[: self._set.n])

    def feasible_near(self, x: Floats) -> Floats | None:
        self._projected = x
        if (nearest := self._nearest(x)) is None:
            return None
        for candidate in self._members.candidates(nearest, self._set, self._units):
            point: Floats = self._members.completed(candidate)
            if np.isfinite(point).all() and self._members.excess(point, self._units) <= IN_ROW / 10:
                return point
        return None

    def violation(self, x: Floats) -> float:
        return 0.0  # its points lie inside the cones, and the value is their own

    def has_the_end(self, found: Solution) -> bool:
        if found.ray is not None:
            ray = found.ray[: self._set.n] / self._units
            return bool(ray.any() and recession_rays(scaled(self._set, self._units), ray))
        if found.pole is None:
            return False
        self._nearest(found.pole)
        return self._distance <= NOISE / 100

    def cut_off(self, found: Solution) -> bool:
        if found.x is None:
            return False
        if found.ray is not None:
            reach = np.abs(found.ray[: self._set.n] / self._units).max()
            self._nearest(found.x + FAR / max(reach, VANISHING) * found.ray)
        elif found.pole is not None or found.x is not self._projected:
            self._nearest(found.x if found.pole is None else found.pole)
        self.region = self._as_region()
        return self._distance > 0
