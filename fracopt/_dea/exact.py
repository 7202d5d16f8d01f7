"""The simplex method in whole numbers, for the rare small LP that floating point gets wrong."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from fracopt._problems.arrays import Flags, Floats


def minimise(A: Floats, b: Floats, c: Floats, is_equation: Flags) -> tuple[list[Fraction], Floats]:
    """The x ≥ 0 with A·x ≤ b and the least c·x, and the rows' weights.

    There must be a minimum, of at most Σ|b|, and at most one equation, whose side is positive.
    """
    height, width = len(b), len(c)
    # The start is b itself as a column, at a cost that drives it out of the basis.
    floats = np.r_[np.c_[A, b, b], [np.r_[c, 1 + 2 * np.abs(b).sum(), 0]]]
    tops, bottoms = np.vectorize(float.as_integer_ratio, otypes="OO")(floats)
    units = bottoms.max(axis=1)  # all are powers of two
    table = np.c_[np.eye(height + 1, height, dtype=object), tops * (units[:, None] // bottoms)]
    basis, divisor = list(range(height)), 1
    may_enter = np.r_[~is_equation, np.ones(width + 1, bool)]

    def pivot(row: int, column: int) -> None:
        nonlocal table, divisor
        kept = table[row]
        table = (table * kept[column] - np.outer(table[:, column], kept)) // divisor  # no remainder
        table[row], basis[row], divisor = kept, column, kept[column]

    if b.any():
        pivot(int(np.argmax(is_equation if is_equation.any() else b)), height + width)
    while len(gains := np.flatnonzero(may_enter & (table[-1, :-1] < 0))):
        column = int(gains[0])  # Bland's rule, which cannot cycle
        limits = np.flatnonzero(table[:-1, column] > 0).tolist()
        row = min(limits, key=lambda k: (Fraction(table[k, -1], table[k, column]), basis[k]))
        pivot(row, column)
    values = dict(zip(basis, table[:-1, -1], strict=True))
    x = [Fraction(values.get(height + k, 0), divisor) for k in range(width)]
    return x, np.array([table[-1, k] * units[k] / (divisor * units[-1]) for k in range(height)])
