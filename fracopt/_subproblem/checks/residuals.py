"""Measures a point or a direction against a region's rows."""

from __future__ import annotations

import functools

import numpy as np

from fracopt._problems.arrays import Flags, Floats, Matrix, with_entries
from fracopt._problems.region import Region

_BOX = 2.0**12  # around directions; the wider it is, the less a solver's absolute error matters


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


def boxed_cone(region: Region) -> Region:
    """The recession cone, within a box so that every objective has a minimum on it."""
    return Region(
        region.A,
        at_infinity(region.row_lower),
        at_infinity(region.row_upper),
        np.maximum(at_infinity(region.lower), -_BOX),
        np.minimum(at_infinity(region.upper), _BOX),
        np.zeros_like(region.integrality),
    )


def at_infinity(sides: Floats) -> Floats:
    """The sides of the recession cone: zero where the region has one."""
    return np.where(np.isfinite(sides), 0.0, sides)


def _excess(activity: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.maximum(lower - activity, activity - upper)
