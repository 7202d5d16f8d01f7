"""The rare small LP that floating point gets wrong, in exact arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fracopt._problems.arrays import Flags, Floats
from fracopt._sets.linear.numerics.factors import Exact
from fracopt._sets.linear.numerics.simplex import Limits, Simplex, over_one_denominator


def minimise(
    A: Floats, b: Sequence[float | Exact], c: Floats, is_equation: Flags
) -> tuple[list[Exact], Floats]:
    """The x ≥ 0 with A·x ≤ b and the least c·x, which must exist, and the rows' weights."""
    exact = ({j: Fraction(a) for j, a in enumerate(row) if a} for row in [c.tolist(), *A.tolist()])
    (costs, *rows), unit = over_one_denominator(*exact)
    limits: list[Limits] = [(0, None)] * len(c)
    for side, is_equal in zip(b, is_equation, strict=True):
        limits.append((unit * Fraction(side) if is_equal else None, unit * Fraction(side)))
    vertex = Simplex(rows, len(c)).minimise(costs, limits)
    assert vertex is not None
    assert vertex.x is not None
    weights = np.array([-float(vertex.duals.get(i, 0)) for i in range(len(b))])
    return [vertex.x.get(j, 0) for j in range(len(c))], weights + 0.0
