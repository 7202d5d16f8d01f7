"""Puts tangents in place of exponential cones that are nearly flat, as log(1 + 1e-6·p) makes one.

A solver resolves such a cone to about 1e-10 of the 1, which is far from `rtol` of the logarithm.
In a tangent the 1 cancels. Tangents only enlarge the set, so its bounds hold for the original.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.cones import ConicSet

_FLAT = 0.1  # a logarithm below this loses too many digits beside its 1
_SPREAD = 1 + np.array([-1, -0.1, -0.01, -0.001, 0, 0.001, 0.01, 0.1, 1])  # times the logarithm


def with_tangents(program: ConicSet, points: list[Any]) -> ConicSet | None:
    """With tangents around each point, if any cone is flat at the first."""
    firsts = program.cones.starts["exp"]
    with np.errstate(all="ignore"):
        logs = np.array(
            [np.log(s[firsts + 2] / s[firsts + 1]) for s in map(program.conic.at, points)]
        )
    is_flat = np.abs(logs[0]) < _FLAT
    if not is_flat.any():
        return None
    places = np.outer(_SPREAD, np.nan_to_num(logs[:, is_flat]).clip(-1, 1)).ravel()
    rows = np.resize(firsts[is_flat], len(places))
    x, y, z = (program.conic.taken(rows + k) for k in range(3))
    cuts = Affine.total([x.times(-1.0), y.times(places - 1), z.times(np.exp(-places))]).merged()
    others = np.setdiff1d(np.arange(len(program.conic)), firsts[is_flat, None] + np.arange(3))
    cones = attrs.evolve(program.cones, exp=int((~is_flat).sum()))
    return attrs.evolve(program, conic=program.conic.taken(others), cones=cones).with_rows(
        nonneg=cuts
    )
