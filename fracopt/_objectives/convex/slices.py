"""The choices of integers that have been solved as continuous problems."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.cones import NO_ROWS, ConicSet


class Slices:
    """Where all integers are 0 or 1, `cuts` exclude the slices whose ratios are at least `bound`.

    A solver takes 1e-7 for zero, and with a big M it would find such a slice better time and again.
    """

    def __init__(self, program: ConicSet, cuts: Affine = NO_ROWS) -> None:
        self._columns = np.flatnonzero(program.whole)
        lower, upper = (side[self._columns] for side in program.bounds())
        self._is_binary = (lower > -1).all() and (upper < 2).all()
        self._seen: set[bytes] = set()
        self._lower, self._upper = lower, upper
        self.cuts, self.bound = cuts, math.inf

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

    def around(self, x: Any) -> Iterator[Affine]:
        """Sets of cuts, which together hold every other choice of the integers."""
        fixed = self.cuts
        for j, lower, upper in zip(self._columns, self._lower, self._upper, strict=True):
            above = Affine.picking(np.array([j])).plus(-x[j])
            below = above.times(-1.0)
            if x[j] + 1 <= upper:
                yield Affine.stacked([fixed, above.plus(-1.0)])
            if x[j] - 1 >= lower:
                yield Affine.stacked([fixed, below.plus(-1.0)])
            fixed = Affine.stacked([fixed, above, below])
