"""Measures a point or a direction against a region's rows."""

from __future__ import annotations

import functools

import numpy as np

from fracopt._problems.arrays import Flags, Floats, Matrix, with_entries
from fracopt._problems.region import Region, at_infinity


class Residuals:
    def __init__(self, region: Region) -> None:
        self.region = region

    @functools.cached_property
    def _magnitudes(self) -> Matrix:
        return with_entries(self.region.A, np.abs(self.region.A.data))

    def sizes(self, x: Floats) -> Floats:
        """For each row, the sum of the magnitudes of its terms."""
        sizes: Floats = self._magnitudes @ np.abs(x)
        return sizes

    def excess(self, x: Floats) -> Floats:
        """By how much each row is broken; negative where it has slack."""
        return self.excess_of(self.region.A @ x)

    def excess_of(self, activity: Floats) -> Floats:
        return _excess(activity, self.region.row_lower, self.region.row_upper)

    def left_by(self, ray: Floats, tolerance: float) -> Flags:
        """The rows that break far along the ray, each measured against its own terms alone."""
        sides = map(at_infinity, (self.region.row_lower, self.region.row_upper))
        return _excess(self.region.A @ ray, *sides) > tolerance * self.sizes(ray)


def _excess(activity: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.maximum(lower - activity, activity - upper)
