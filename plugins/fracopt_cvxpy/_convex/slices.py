"""The choices of integers that have been solved as continuous problems."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt_cvxpy._convex.cones import NO_ROWS, ConeProgram
from fracopt_cvxpy._entries import Affine


class Slices:
    """Where all integers are 0 or 1, `cuts` exclude the slices whose ratios are at least `bound`.

    A solver takes 1e-7 for zero, and with a big M it would find such a slice better time and again.
    """

    def __init__(self, program: ConeProgram) -> None:
        self._columns = np.flatnonzero(program.whole)
        lower, upper = (side[self._columns] for side in program.bounds())
        self._is_binary = (lower > -1).all() and (upper < 2).all()
        self._seen: set[bytes] = set()
        self.cuts, self.bound = NO_ROWS, math.inf

    def __len__(self) -> int:
        return len(self._seen)

    def is_new(self, x: Any) -> bool:
        """From now on, it is not."""
        known = len(self)
        self._seen.add(x[self._columns].tobytes())
        return len(self) > known

    def exclude(self, x: Any, bound: float) -> None:
        if self._is_binary:
            ones = x[self._columns]
            differences = Affine.picking(self._columns).plus(-ones).times(1 - 2 * ones)
            self.cuts = Affine.stacked([self.cuts, differences.summed().plus(-1)])
            self.bound = min(self.bound, bound)
