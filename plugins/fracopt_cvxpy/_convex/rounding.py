"""Choices of the integers that lie near the relaxation's optimum and meet the linear rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from fracopt_cvxpy._convex.cones import NO_ROWS, Cones
from fracopt_cvxpy._convex.search import ConeSearch
from fracopt_cvxpy._entries import Affine

# A fraction above this is worth rounding up. With 0, as many go up as the rows allow, the largest
# first: in a portfolio of at most ten holdings, those are the relaxation's ten largest.
_THRESHOLDS = (0.0, 0.5)


def roundings(search: ConeSearch, relaxed: Any) -> Iterator[Any]:
    """Each comes from a small integer program, in which the other variables are free to move.

    There are none with a named solver, as every integer program is then that solver's to solve.
    """
    if search.solver is not None:
        return
    program, columns = search.program, np.flatnonzero(search.program.whole)
    integers, below = Affine.picking(columns), np.floor(relaxed[columns])
    ceilings = integers.times(-1.0).plus(np.ceil(relaxed[columns]))
    linear = attrs.evolve(program, conic=NO_ROWS, cones=Cones())
    near = linear.with_rows(nonneg=Affine.stacked([integers.plus(-below), ceilings]))
    for threshold in _THRESHOLDS:
        costs = integers.times(threshold - (relaxed[columns] - below)).summed()
        yield search.over(near, is_part=False).solve(costs, near, search.units, False).point
