"""Between a `Region`, whose rows have two sides, and the rows of a `ConicSet`."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._problems.affine import Affine
from fracopt._problems.atoms import Atoms, curvature_of
from fracopt._problems.cones import ConicSet
from fracopt._problems.region import Region


@attrs.frozen(eq=False)
class OneSided:
    """lower ≤ body ≤ upper as zero = 0 and nonneg ≥ 0.

    `sources` has the row of the body that each comes from, and `signs` what that was multiplied by.
    """

    zero: Affine
    nonneg: Affine
    sources: Any
    signs: Any

    @classmethod
    def of(cls, body: Affine, lower: Any, upper: Any) -> OneSided:
        equal = np.flatnonzero(lower == upper)
        above, below = (np.flatnonzero(np.isfinite(s) & (lower != upper)) for s in (lower, upper))
        unequal, sides = np.append(above, below), np.append(lower[above], upper[below])
        signs = np.repeat([1.0, 1.0, -1.0], [len(equal), len(above), len(below)])
        return cls(
            body.taken(equal).plus(-lower[equal]),
            body.taken(unequal).plus(-sides).times(signs[len(equal) :]),
            np.append(equal, unequal),
            signs,
        )

    def slopes(self, zero_duals: Any, nonneg_duals: Any, count: int) -> Any:
        """For each row of the body, the change in the minimum as its active side rises by 1."""
        return np.bincount(self.sources, self.signs * np.append(zero_duals, nonneg_duals), count)


def require_convex(body: Affine, lower: Any, upper: Any, atoms: Atoms, names: Any) -> None:
    curvature = curvature_of(body, atoms)
    is_convex = (np.isinf(lower) | (curvature <= 0)) & (np.isinf(upper) | (curvature >= 0))
    if not is_convex.all():
        raise UnsupportedError(
            "A constraint is not convex. Limit a convex term, or convex over concave, from above, "
            "and a concave term, or concave over convex, from below. "
            f"It is {atoms.quoted(names[is_convex.argmin()])}."
        )


def as_region(points: ConicSet) -> Region:
    """Without its cones. A row with one entry becomes a bound, which tells the variable's size."""
    rows = Affine.stacked([points.zero, points.nonneg])
    upper = np.where(np.arange(len(rows)) < len(points.zero), -rows.offset, np.inf)
    kept = np.flatnonzero(np.bincount(rows.rows, minlength=len(rows)) != 1)
    A = rows.taken(kept).matrix(points.n)
    return Region(A, -rows.offset[kept], upper[kept], *points.bounds(), points.whole)
