"""Loose limits: bounds and sides, such as 1e9, that only stand for infinity."""

from __future__ import annotations

import attrs
import numpy as np

from fracopt._problems.arrays import Flags, row_extremes
from fracopt._problems.region import Region
from fracopt._sets.answer import CUT_SHORT, CheckedAnswer, Point, RejectedAnswer
from fracopt._sets.linear.numerics.limits import levels_at, limits_of, without_limits
from fracopt._sets.linear.scaling import Scaling
from fracopt._tolerances import LOOSE

_SMALLEST_UNIT = 2.0**-10  # of a scaled row; with no limit above `LOOSE` times this, none is loose


class LooseLimits:
    """`flags` mark those of `limits_of` the region that lie far beyond the rest of its data."""

    def __init__(self, region: Region, scaling: Scaling) -> None:
        self._region, scaled = region, scaling.problem.region
        limits = limits_of(scaled)
        self.flags: Flags = np.zeros(len(limits), dtype=bool)
        if limits.max(where=limits < np.inf, initial=0.0) > LOOSE * _SMALLEST_UNIT:
            rows = row_extremes(scaled.A, np.maximum, np.abs(scaled.A.data))
            units = np.concatenate([np.ones(2 * len(scaled.lower)), rows, rows])
            self.flags = (limits > LOOSE * units) & (limits < np.inf)
        self.exist = bool(self.flags.any())

    def left_out_of(self, region: Region) -> Region:
        return without_limits(region, self.flags)

    def broken_by(self, *found: Point | None) -> Flags:
        """The loose limits that one of these points breaks, or one of these rays runs into."""
        broken, limits = np.zeros_like(self.flags), limits_of(self._region)
        for point in filter(None, found):
            broken |= levels_at(self._region, point.x) > (0.0 if point.is_ray else limits)
        return broken & self.flags

    def respected_by(self, answer: CheckedAnswer) -> CheckedAnswer:
        """An answer that was found without the loose limits, as one for the region with them."""
        if self.broken_by(answer.point, answer.ray).any():
            if answer.outcome not in CUT_SHORT:
                raise RejectedAnswer("its answer breaks a loose limit")
            answer = attrs.evolve(answer, point=None)
        others = tuple(point for point in answer.others if not self.broken_by(point).any())
        return attrs.evolve(answer, others=others)
