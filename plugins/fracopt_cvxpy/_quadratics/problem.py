"""The data of a ratio of quadratics. A point x is written z = (x, 1), so each function is zᵀMz."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

_ROUNDING = 1e-12  # of the size of a function's terms
_SMALL_ENTRY = 1e-5  # of the largest; times `_FEASIBLE`, it is the error of an eigenvector
_FEASIBLE = 1e-9  # of the size of a row's terms


@attrs.frozen(eq=False)
class Quadratic:
    """The sum of (L·z)ᵀ·W·(R·z) over the `terms` (L, W, R), which are dense or sparse matrices.

    The factors are kept because a square such as (x − 1e6)² loses its digits when multiplied out.
    """

    terms: list[tuple[Any, Any, Any]]

    def matrix(self, basis: Any) -> Any:
        """The symmetric matrix of the function u ↦ its value at z = basis·u."""
        total = np.zeros((basis.shape[1],) * 2)
        for left, weights, right in self.terms:
            moved = right @ basis
            total += (moved if left is right else left @ basis).T @ (weights @ moved)
        return np.asarray(total + total.T) / 2

    def at(self, z: Any) -> float:
        return float(sum((L @ z) @ (W @ (R @ z)) for L, W, R in self.terms))

    def size(self, z: Any, floor: float = 0.0) -> float:
        """What the rounding of `at` scales with, if no entry of z counts as less than `floor`."""
        sizes = _raised(z, floor)
        return float(
            sum(
                abs(L @ z) @ (abs(W) @ (abs(R) @ sizes)) + (abs(L) @ sizes) @ (abs(W) @ abs(R @ z))
                for L, W, R in self.terms
            )
        )

    def is_zero_at(self, z: Any, unit: float) -> bool:
        """As it was typed, and not only beside `unit`, the largest entry of its matrix."""
        unit = min(unit, self.expanded_size(_raised(z, abs(z).max())))
        return abs(self.at(z)) <= _ROUNDING * (self.size(z) + _ROUNDING * unit)

    def expanded_size(self, z: Any) -> float:
        """The same for the function multiplied out."""
        return float(
            sum((abs(L) @ abs(z)) @ (abs(W) @ (abs(R) @ abs(z))) for L, W, R in self.terms)
        )


@attrs.frozen(eq=False)
class QuadraticRatio:
    """The best top/bottom with equations·z = 0, and with row ≤ 0, or row = 0 if `is_equation`."""

    top: Quadratic
    bottom: Quadratic
    equations: Any
    row: Quadratic | None
    is_equation: bool
    sense: str
    variables_at: Callable[[Any], dict[str, Any]]
    denominator_sign: str | None = None

    objective_name = "ratio"
    holds_user_objects = True

    def image(self, x: Any) -> tuple[float, float]:
        z = np.append(x, 1.0)
        return self.top.at(z), self.bottom.at(z)

    def value_at(self, x: Any) -> float:
        top, bottom = self.image(x)
        return top / bottom if bottom else math.nan

    def size_at(self, x: Any) -> float:
        z = np.append(x, 1.0)
        size = self.top.size(z) + abs(self.value_at(x)) * self.bottom.size(z)
        return size / abs(self.bottom.at(z))

    def breaks_an_equation(self, x: Any) -> bool:
        sizes = abs(self.equations) @ np.append(np.full(len(x), abs(x).max()), 1.0)
        return bool((abs(self.equations @ np.append(x, 1.0)) > _FEASIBLE * sizes).any())

    def breaks_the_row(self, z: Any) -> bool:
        if self.row is None:
            return False
        excess = abs(self.row.at(z)) if self.is_equation else self.row.at(z)
        noise = _FEASIBLE**2 * self.row.expanded_size(_raised(z, abs(z).max()))
        return excess > _FEASIBLE * (self.row.size(z, _SMALL_ENTRY * abs(z).max()) + noise)

    def flaw(self, x: Any) -> str | None:
        if self.breaks_an_equation(x):
            return "it breaks a linear equation"
        return "it breaks the other constraint" if self.breaks_the_row(np.append(x, 1.0)) else None


def _raised(z: Any, floor: float) -> Any:
    """The size of each entry, or the floor if that is more. A constant never counts above 1."""
    return np.maximum(abs(z), np.append(np.full(len(z) - 1, floor), min(floor, 1.0)))
