"""The assignment problem."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import ProblemError
from fracopt._problems import arrays
from fracopt._problems.arrays import Flags
from fracopt._problems.base import LinearModel
from fracopt.models._selection import Selection, one_for_each


@attrs.frozen(kw_only=True)
class Assignment(Selection):
    """At most one cell in each row and column, and as many as the shorter side is long."""

    def _holds(self, picked: Flags) -> bool:
        most = max(picked.sum(axis=0).max(), picked.sum(axis=1).max())
        return bool(most == 1 and picked.sum() == min(picked.shape))

    def chosen(self, x: Any) -> list[Any]:
        return list(map(tuple, np.argwhere(x).tolist()))

    def linear_model(self) -> LinearModel:
        m, n = self.c.shape
        rows = sp.kron(sp.eye_array(m), np.ones((1, n)))
        columns = sp.kron(np.ones((1, m)), sp.eye_array(n))
        return self._model([([rows], m <= n, 1), ([columns], n <= m, 1)])


def assignment(
    C: Any, D: Any, *, alpha: float = 0, beta: float = 0, sense: str = "min"
) -> Assignment:
    """The best ratio over the matchings of rows to columns. x is a 0/1 matrix."""
    for axis in (0, -1):
        arrays.require_same_order(axis, C=C, D=D)
    c = arrays.floats("C", C)
    d = arrays.floats("D", one_for_each("D", D, c))
    if c.ndim != 2 or c.shape != d.shape or not c.size:
        raise ProblemError(f"C and D must be matrices of one shape, not {c.shape} and {d.shape}.")
    for name, matrix in (("C", c), ("D", d)):
        arrays.require_finite(name, matrix)
        matrix.flags.writeable = False
    return Assignment(c=c, d=d, alpha=alpha, beta=beta, sense=sense)
