"""Kinds of problem that a modelling layer makes by adding something to one of the others."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.kind import objective_name
from fracopt._problems.linear import Problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.ratios import Ratios
from fracopt._problems.region import Region
from fracopt._problems.stored import restore, state_of
from fracopt._tolerances import CONTRADICTION, TINY

_ROUNDINGS = 4  # in computing a term shift + k/D


@attrs.frozen(eq=False, getstate_setstate=False)
class Wrapping:
    """Has the variables and the rows of `inner`, and by default its objective."""

    inner: Any

    __getstate__, __setstate__ = state_of, restore

    @property
    def linear(self) -> Problem | Ratios:
        """The innermost problem."""
        found: Problem | Ratios = (
            self.inner.linear if isinstance(self.inner, Wrapping) else self.inner
        )
        return found

    @property
    def region(self) -> Region:
        return self.linear.region

    @property
    def row_names(self) -> tuple[str, ...] | None:
        return self.linear.row_names

    @property
    def sense(self) -> str:
        return str(self.inner.sense)

    @property
    def objective_name(self) -> str:
        return objective_name(self.inner)

    def value_at(self, x: Any) -> float:
        return float(self.inner.value_at(x))

    def size_at(self, x: Any) -> float:
        return float(self.inner.size_at(x))

    def variables_at(self, x: Any) -> Any:
        return self.inner.variables_at(x)

    def chosen(self, x: Any) -> Any:
        return self.inner.chosen(x)

    def flaw(self, x: Any) -> str | None:
        """In what it adds. The linear rows are checked by the inner driver, and by `verify`."""
        return self.inner.flaw(x) if isinstance(self.inner, Wrapping) else None


@attrs.frozen(eq=False, getstate_setstate=False)
class Transformed(Wrapping):
    """The objective is weight·f(v) + constant, where v is that of `inner`.

    f(v) is log(shift + v), or exp(v) if `shift` is None. With a positive `power` it is v to that
    power, and v must never be negative. All three rise, so the optimum is `inner`'s.
    The objective is never better than `cap`, as in the least of several rates and a number.
    """

    weight: float
    constant: float
    shift: float | None
    cap: float | None = None
    power: float | None = None

    @property
    def holds_user_objects(self) -> bool:
        return bool(getattr(self.inner, "holds_user_objects", False))

    @property
    def sense(self) -> str:
        return "max" if (self.inner.sense == "max") == (self.weight > 0) else "min"

    @property
    def objective_name(self) -> str:
        if self.power is not None:
            return "value"
        if self.shift is None:
            return "product"
        return "worst logarithm" if isinstance(self.linear, MinimaxProblem) else "logarithm"

    def of(self, value: float) -> float:
        """The objective where that of `inner` has this value."""
        with np.errstate(divide="ignore", over="ignore"):
            if self.power is not None:
                image = np.maximum(value, 0.0) ** self.power
            elif self.shift is None:
                image = np.exp(value)
            elif self.shift == 1:  # this keeps the digits of a small value
                image = np.log1p(np.maximum(value, -1.0))
            else:
                image = np.log(np.maximum(self.shift + value, 0.0))
        total = self.weight * image + self.constant
        if self.cap is not None:
            total = (np.minimum if self.sense == "max" else np.maximum)(total, self.cap)
        return float(total)

    def slope(self, value: float) -> float:
        """The derivative of `of`."""
        if self.of(value) == self.cap:
            return 0.0
        if self.power is not None:
            return self.weight * self.power * math.pow(max(value, TINY), self.power - 1)
        if self.shift is None:
            return self.of(value) - self.constant
        return self.weight / (self.shift + value) if self.shift + value > 0 else math.inf

    def value_at(self, x: Any) -> float:
        return self.of(self.inner.value_at(x))

    def size_at(self, x: Any) -> float:
        slope = self.slope(self.inner.value_at(x))
        return abs(slope) * float(self.inner.size_at(x)) + abs(self.constant)


@attrs.frozen(eq=False, getstate_setstate=False)
class Capped(Wrapping):
    """`inner`, with rows A·x + Σ (shift + k/D) ≤ upper. Every k and D is positive: it is convex.

    Term t has the denominator D[t]·x + beta[t], and is in the row `row_of_term[t]`.
    The shift keeps a term such as x/(90 − x) = 90/(90 − x) − 1 as small as it was typed.
    """

    A: Matrix
    upper: Floats
    k: Floats
    D: Matrix
    beta: Floats
    row_of_term: Any
    names_of_sums: tuple[str, ...]
    shift: Floats | float = 0.0

    why_infeasible = "No point meets the constraints, the limits on sums among them."

    @property
    def objective_name(self) -> str:
        is_linear = isinstance(self.inner, Problem) and not self.inner.d.any()
        return "value" if is_linear else objective_name(self.inner)

    def excess_at(self, x: Any) -> Floats:
        """By how much x breaks each row, as a share of the row's terms."""
        bottoms, count = self.D @ x + self.beta, len(self.upper)
        quotients = self.k / np.where(bottoms > 0, bottoms, np.nan)
        terms = self.shift + quotients
        totals = np.bincount(self.row_of_term, terms, count)
        sizes = np.bincount(self.row_of_term, abs(terms), count)
        sizes += abs(self.A) @ abs(x) + abs(self.upper)
        rounding = _ROUNDINGS * np.bincount(self.row_of_term, np.spacing(quotients), count)
        excess = self.A @ x + totals - rounding - self.upper
        shares: Floats = np.nan_to_num(excess / np.maximum(sizes, rounding), nan=np.inf)
        return shares

    def flaw(self, x: Any) -> str | None:
        for i in np.flatnonzero(self.excess_at(x) > CONTRADICTION):
            return f"it breaks {self.names_of_sums[i]}"
        return Wrapping.flaw(self, x)
