"""A region's rows, for a solver that takes no row with two sides."""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt._problems.arrays import Floats
from fracopt._problems.region import Region


class OneSidedRows:
    """Each finite side of a row as a constraint of its own. An equation stays one constraint.

    Attributes:
        A: The constraints' coefficients, as a CSR array.
        senses: "<", ">" or "=" for each constraint.
        sides: Their right-hand sides.
        sources: The row of the region that each comes from.

    Examples:
        >>> import fracopt
        >>> from scipy.optimize import LinearConstraint
        >>> problem = fracopt.Problem([1], [1], constraints=LinearConstraint([[2]], 1, 5))
        >>> rows = fracopt.OneSidedRows(problem.region)
        >>> rows.senses.tolist(), rows.sides.tolist(), rows.duals([0, 0.5]).tolist()
        (['<', '>'], [5.0, 1.0], [0.5])
    """

    def __init__(self, region: Region) -> None:
        equal = region.row_lower == region.row_upper
        above = np.flatnonzero(np.isfinite(region.row_upper))
        below = np.flatnonzero(np.isfinite(region.row_lower) & ~equal)
        self.sources = np.concatenate([above, below])
        self.senses = np.concatenate([np.where(equal[above], "=", "<"), np.full(len(below), ">")])
        self.sides = np.concatenate([region.row_upper[above], region.row_lower[below]])
        self._region = region

    @property
    def A(self) -> Any:
        return self._region.A[self.sources]

    def duals(self, prices: Any) -> Floats:
        """The duals of the region's rows, from those of the constraints."""
        return np.bincount(self.sources, prices, len(self._region.row_lower)).astype(float)
