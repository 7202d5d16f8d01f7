"""What a sum of logarithms of ratios is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from fracopt._errors import ProblemError
from fracopt._problems import arrays
from fracopt._problems.arrays import Floats, same_array
from fracopt._problems.changes import changed_vector
from fracopt._problems.ratios import Ratios
from fracopt._tolerances import LOSES_DIGITS


@attrs.frozen(init=False, repr=False, getstate_setstate=False)
class LogRatioProblem(Ratios):  # type: ignore[override]
    """Minimise or maximise the sum of weights[i]·log((C[i]·x + alpha[i]) / (D[i]·x + beta[i])).

    The logarithms are natural. A point counts where every numerator and denominator is positive.
    For log(1 + S/I), the numerator is S + I and the denominator is I.

    Args:
        C: The numerators' coefficients, a row for each ratio.
        D: The denominators'.
        alpha: The numerators' constants: one for all, or one for each.
        beta: The denominators'.
        weights: Of either sign: one for all, or one for each. For bits, divide them by log(2).
        **rest: The rows, `bounds`, `integrality`, `sense` and names, as for `Problem`.

    Raises:
        ProblemError: The data has the wrong shape, or is not finite.

    Examples:
        Two radio links that disturb each other so much that only the stronger should send:

        >>> import fracopt
        >>> rates = fracopt.LogRatioProblem(
        ...     [[9, 5], [5, 4]], [[0, 5], [5, 0]], alpha=1, beta=1, bounds=(0, 1), sense="max"
        ... )
        >>> fracopt.solve(rates).x.round(6).tolist()
        [1.0, 0.0]
    """

    weights: Floats = attrs.field(eq=same_array, kw_only=True)

    _REPLACEABLE: ClassVar[tuple[str, ...]] = (*Ratios._REPLACEABLE, "weights")

    def __init__(
        self, C: Any, D: Any, *, alpha: Any = 0.0, beta: Any = 0.0, weights: Any = 1.0, **rest: Any
    ) -> None:
        ratios = Ratios(C, D, alpha=alpha, beta=beta, **rest)
        if ratios.denominator_sign == "negative":
            raise ProblemError(
                "In a LogRatioProblem only positive numerators and denominators count. "
                "Multiply both by -1, and leave denominator_sign out."
            )
        weights = arrays.spread("weights", weights, len(ratios.beta), "ratio")
        arrays.require_finite("weights", weights)
        self.__attrs_init__(**attrs.asdict(ratios, recurse=False), weights=weights)

    objective_name = "sum of logarithms"

    def value_at(self, x: Any) -> float:
        """The weighted sum of the logarithms at x."""
        return float(self.weights @ self._logarithms_at(x))

    def _logarithms_at(self, x: Any) -> Floats:
        """Near 1, a ratio has lost the digits that its logarithm is made of. N − D has them."""
        ratios, x = self.ratios_at(x), np.asarray(x, dtype=float)
        with np.errstate(divide="ignore", invalid="ignore"):
            logarithms: Floats = np.log(ratios)
        if (is_near_one := abs(logarithms) < LOSES_DIGITS).any():
            excess = (self.C - self.D) @ x + (self.alpha - self.beta)
            bottom = self.D @ x + self.beta
            logarithms[is_near_one] = np.log1p(excess[is_near_one] / bottom[is_near_one])
        return logarithms

    def terms_at(self, x: Any) -> dict[str, Any]:
        """With each weight times its logarithm."""
        return Ratios.terms_at(self, x) | {"weighted log": self.weights * self._logarithms_at(x)}

    def size_at(self, x: Any) -> float:
        """The size of the terms behind the objective, which its rounding scales with."""
        ratios = self.ratios_at(x)
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(abs(self.weights) @ (abs(np.log(ratios)) + self._ratio_sizes(x) / ratios))

    def replace(self, **changes: Any) -> Self:
        """As `SumProblem.replace`, and with `weights`, whole or by the ratios' positions."""
        if isinstance(given := changes.get("weights"), Mapping):
            positions = [str(i) for i in range(len(self.weights))]
            changes["weights"] = changed_vector("weights", self.weights, given, lambda: positions)
        return Ratios.replace(self, **changes)
