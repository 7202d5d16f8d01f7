"""Nonlinear rows, each kind as a handler: it tells how far a point breaks them, and cuts it off."""

from __future__ import annotations

from typing import Protocol

from fracopt._problems.arrays import Floats
from fracopt._problems.region import Region
from fracopt._run.solution import Solution


class Handler(Protocol):
    """Stands for a convex set by a linear `region` that holds it, and may have more columns."""

    region: Region

    def feasible_near(self, x: Floats) -> Floats | None:
        """A point of the set, for a point of the region. None if it is too far from one."""

    def violation(self, x: Floats) -> float:
        """By how much a point that `feasible_near` gave breaks the rows, relatively."""

    def has_the_end(self, found: Solution) -> bool:
        """Whether the ray or the pole that the solution runs off to is the set's too."""

    def cut_off(self, found: Solution) -> bool:
        """Narrow the region so that it leaves out the solution. False if no cut does."""
