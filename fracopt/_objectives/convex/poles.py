"""Whether an objective truly runs off toward a zero of a denominator that has atoms.

The column of a convex atom can come ever nearer to zero where the atom itself is zero all along, as
max(x, 0) is, or where integers let it only jump there, as |k| does. No point counts there.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from fracopt._objectives.convex.ratios import ConvexRatios

_HALVINGS, _EARLY = 50, 6
_GROWTH = 100  # times; from an early halving of the distance to the last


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
