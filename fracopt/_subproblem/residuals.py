"""Measures a point or a direction against a region's rows."""

from __future__ import annotations

import functools

import numpy as np

from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.region import Region


class Residuals:
    def __init__(self, region: Region) -> None:
        self.region = region

    @functools.cached_property
    def _magnitudes(self) -> Matrix:
        return abs(self.region.A)

    def sizes(self, x: Floats) -> Floats:
        """For each row, the sum of the magnitudes of its terms."""
        sizes: Floats = self._magnitudes @ np.abs(x)
        return sizes

    def excess(self, x: Floats) -> Floats:
        """By how much each row is broken; negative where it has slack."""
        return _excess(self.region.A @ x, self.region.row_lower, self.region.row_upper)

    def recedes(self, ray: Floats, tolerance: float) -> bool:
        """Whether every row holds along the ray, each measured against its own terms alone."""
        sides = map(at_infinity, (self.region.row_lower, self.region.row_upper))
        return bool((_excess(self.region.A @ ray, *sides) <= tolerance * self.sizes(ray)).all())


def at_infinity(sides: Floats) -> Floats:
    """The sides of the recession cone: zero where the region has one."""
    return np.where(np.isfinite(sides), 0.0, sides)


def _excess(activity: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.maximum(lower - activity, activity - upper)
