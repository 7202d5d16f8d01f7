"""Choices of the integers that lie near the relaxation's optimum and meet the linear rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from fracopt._objectives.convex.state import ConicState
from fracopt._problems.affine import Affine
from fracopt._problems.cones import NO_ROWS, Cones

# A fraction above this is worth rounding up. With 0, as many go up as the rows allow, the largest
# first: in a portfolio of at most ten holdings, those are the relaxation's ten largest.
_THRESHOLDS = (0.0, 0.5)


def roundings(state: ConicState, relaxed: Any) -> Iterator[Any]:
    """Each comes from a small integer program, in which the other variables are free to move.

    There are none for a backend that takes integers, as every integer program is then its own.
    """
    if state.has_an_integer_backend:
        return
    program, columns = state.program, np.flatnonzero(state.program.whole)
    integers, below = Affine.picking(columns), np.floor(relaxed[columns])
    ceilings = integers.times(-1.0).plus(np.ceil(relaxed[columns]))
    linear = attrs.evolve(program, conic=NO_ROWS, cones=Cones())
    near = linear.with_rows(nonneg=Affine.stacked([integers.plus(-below), ceilings]))
    for threshold in _THRESHOLDS:
        costs = integers.times(threshold - (relaxed[columns] - below)).summed()
        yield state.over(near, is_part=False).solve(costs, near, state.units, "point").point
