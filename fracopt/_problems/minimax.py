"""What a minimax problem is."""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt._problems.ratios import Ratios
from fracopt._tolerances import CONTRADICTION


class MinimaxProblem(Ratios):
    """Minimise the largest of the ratios (C[i]·x + alpha[i]) / (D[i]·x + beta[i]).

    With `sense="max"`, maximise the smallest. Each denominator must keep one sign, and a point
    where any is zero does not count.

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
        Share 6 nurses so that the worse of two wards, of 10 and 20 beds, has the most per bed:

        >>> import fracopt
        >>> wards = fracopt.MinimaxProblem(
        ...     [[1, 0], [0, 1]], [[0, 0], [0, 0]], beta=[10, 20],
        ...     A_ub=[[1, 1]], b_ub=[6], integrality=1, sense="max",
        ... )
        >>> fracopt.solve(wards).x.tolist()
        [2.0, 4.0]
    """

    __slots__ = ()

    objective_name = "worst ratio"

    def terms_at(self, x: Any) -> dict[str, Any]:
        """The worst first, and marked."""
        table, worst = Ratios.terms_at(self, x), self.value_at(x)
        distances = np.abs(table["ratio"] - worst)
        table[""] = np.where(distances <= CONTRADICTION * abs(worst), "worst", "")
        order = np.argsort(distances * (table[""] == ""), kind="stable")
        return {name: np.asarray(column)[order].tolist() for name, column in table.items()}

    def value_at(self, x: Any) -> float:
        """The worst ratio at x."""
        return float(self.ratios_at(x).max() if self.sense == "min" else self.ratios_at(x).min())
