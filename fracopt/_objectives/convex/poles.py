"""Whether an objective with atoms truly runs off: along a ray, or toward a zero of D.

The column of a convex atom can come ever nearer to zero where the atom itself is zero all along, as
max(x, 0) is, or where integers let it only jump there, as |k| does. No point counts there.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fracopt._objectives.convex.points import ConePoint, PointChecker
from fracopt._objectives.convex.ratios import ConvexRatios
from fracopt._problems.affine import Affine
from fracopt._tolerances import ROUNDING

_HALVINGS, _EARLY = 50, 6
_GROWTH = 100  # times; from an early halving of the distance to the last
_FAR = 1e3  # times its size at the start, by which a numerator is to fall
_SHARE = 0.01


def runs_off(
    ratios: ConvexRatios, completed: Callable[[Any], Any], whole: Any, start: Any, pole: Any
) -> bool:
    """Whether some ratio falls without end on the way from a point that counts to the pole."""
    if (start != pole)[whole].any():
        return False
    values = []
    for _ in range(_HALVINGS):
        middle = completed((start + pole) / 2)
        bottoms = ratios.bottoms.at(middle)
        if (bottoms > 0).all():
            start = middle
            values.append(float((ratios.tops.at(middle) / bottoms).min()))
        else:
            pole = middle
    return len(values) > _EARLY and min(values) < _GROWTH * min(values[_EARLY], -math.ulp(0))


def falls_along(checker: PointChecker, start: ConePoint, ray: Any, units: Any) -> bool:
    """Whether the atoms themselves keep the promise of their columns, far along the ray.

    A ray may leave a cone by a solver's tolerance. That is enough to lift the column of
    t·log(1 + 1/t) without end, while the atom stays below 1.
    """
    tops = checker.ratios.tops
    slopes = tops.linear().at(ray)
    if not (falls := slopes < 0).any():
        return False
    sizes = np.maximum(tops.sizes(start.x), tops.in_units(units).largest())
    length = _FAR * float((sizes[falls] / -slopes[falls]).max())
    far = checker.members.completed(start.x + length * ray)
    if not np.isfinite(far).all():
        return False
    zero, nonneg = checker.members.zero, checker.members.nonneg
    if _lose_a_term(Affine.stacked([zero, zero.times(-1.0), nonneg]), start.x, far):
        return False
    return bool((tops.at(far) - tops.at(start.x) <= length * slopes / 2)[falls].all())


def _lose_a_term(rows: Affine, start: Any, far: Any) -> bool:
    """Whether the move breaks a row by about as much as one of its terms has moved.

    A true ray is off by a solver's tolerance. A false one hides a term beside far larger ones.
    """
    moves = np.abs(rows.values * (far - start)[rows.columns])
    least = np.full(len(rows), np.inf)
    np.minimum.at(least, rows.rows[moves > 0], moves[moves > 0])
    broken = np.minimum(rows.at(start), 0.0) - rows.at(far)
    return bool((broken > np.maximum(_SHARE * least, ROUNDING * rows.sizes(far))).any())
