"""Where a model has a value."""

from __future__ import annotations

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._problems.arrays import Flags, Floats, Matrix, same_array, same_matrix
from fracopt._tolerances import ROUNDING


@attrs.frozen
class Domain:
    """A point counts only where no entry of G·x + h is zero.

    Each entry is something that the model divides by or takes the logarithm of, and that the
    problem no longer shows: the denominator of a ratio in a row, or one that has cancelled.
    `places` say in words where each was typed.
    """

    G: Matrix = attrs.field(eq=same_matrix)
    h: Floats = attrs.field(eq=same_array)
    places: tuple[str, ...] = attrs.field(eq=False)

    def zeros_at(self, x: Floats) -> Flags:
        """Which entries are zero at x, or only what rounding left of their terms."""
        sizes = abs(self.G) @ np.abs(x) + np.abs(self.h)
        is_zero: Flags = np.abs(self.G @ x + self.h) <= ROUNDING * sizes
        return is_zero

    def widened(self, more: int) -> Domain:
        """The same conditions, for a region with this many more variables."""
        empty = sp.csr_array((len(self.h), more))
        return attrs.evolve(self, G=sp.hstack([self.G, empty], format="csr"))
