"""What a sum of ratios is. Its search is a plugin."""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt._problems.arrays import Floats
from fracopt._problems.direction import Direction
from fracopt._problems.ratios import Ratios


class SumProblem(Ratios):
    """Minimise or maximise the sum of the ratios (C[i]·x + alpha[i]) / (D[i]·x + beta[i]).

    Each denominator must keep one sign, and a point where any is zero does not count. A linear
    term is a ratio whose row of D is zero and whose beta is 1.

    Args:
        C: The numerators' coefficients, a row for each ratio.
        D: The denominators'.
        alpha: The numerators' constants: one for all, or one for each.
        beta: The denominators'.
        **rest: The rows, `bounds`, `integrality`, `sense` and names, as for `Problem`.
            `denominator_sign` is "positive" or "negative", and applies to every denominator
            that is not a constant.

    Raises:
        ProblemError: The data has the wrong shape, or is not finite.

    Examples:
        Share 5 machines between two jobs, which then take 12/x and 27/y hours, one after the other:

        >>> import fracopt
        >>> hours = fracopt.SumProblem(
        ...     [[0, 0], [0, 0]], [[1, 0], [0, 1]], alpha=[12, 27],
        ...     A_ub=[[1, 1]], b_ub=[5], integrality=1,
        ... )
        >>> result = fracopt.solve(hours)
        >>> result.value, result.x.tolist()
        (15.0, [2.0, 3.0])
    """

    __slots__ = ()

    objective_name = "sum of ratios"

    def value_at(self, x: Any) -> float:
        """The sum at x."""
        return float(self.ratios_at(x).sum())

    def multiples(self) -> tuple[list[int], Floats]:
        """For each ratio, the first whose denominator its own is a multiple of, and that factor.

        Under a stated `denominator_sign`, opposite denominators are two conditions and stay apart.
        """
        D, firsts, pivots = self.D, list[int](), np.ones(len(self.beta))
        seen: dict[Direction, int] = {}
        for i, own in enumerate(map(slice, D.indptr[:-1], D.indptr[1:])):
            entries = dict(zip(D.indices[own].tolist(), D.data[own].tolist(), strict=True))
            pivot = next(iter(entries.values()), self.beta[i]) or 1.0
            pivots[i] = abs(pivot) if self.denominator_sign and entries else pivot
            firsts.append(seen.setdefault(Direction(entries | {-1: self.beta[i]}, pivots[i]), i))
        return firsts, pivots / pivots[firsts]
