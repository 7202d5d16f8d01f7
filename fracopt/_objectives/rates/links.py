"""The links in units of their noise and their greatest power, and the rows on those powers.

A vector for the links is a column here, and an array of boxes or points has a column for each.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from fracopt._problems.power import PowerControl
from fracopt._tolerances import ROUNDING

SLACK = 1e-13
"""Relative. What each bound and each side of a box gives up for rounding."""

TINY = 1e-100
"""Added to a price of zero that is divided by."""


class Boxes(NamedTuple):
    """No optimum in box k, from lower[:, k] to upper[:, k], is better than bound[k]."""

    lower: Any
    upper: Any
    bound: Any

    def taken(self, which: Any) -> Boxes:
        return Boxes(self.lower[:, which], self.upper[:, which], self.bound[which])


class Multipliers(NamedTuple):
    """Of the budget and of each row SINR ≥ least, in the logarithm of the SINR."""

    budget: float
    rates: Any


@attrs.frozen(eq=False)
class Links:
    """SINR = own·x / (cross @ x + 1). `shares`·x ≤ 1 is the budget; they are 0 if none binds."""

    own: Any
    cross: Any
    weights: Any  # of the rates in nats
    lower: Any
    upper: Any
    shares: Any
    least_sinr: Any
    units: Any  # of the powers

    @classmethod
    def of(cls, problem: PowerControl) -> Links:
        n = len(problem.noise)
        costs, lower = problem.budget_weights * np.ones(n), problem.min_power * np.ones(n)
        reach = np.divide(problem.budget, costs, np.full(n, np.inf), where=costs > 0)
        upper = np.minimum(problem.max_power, reach)
        units = np.where(upper > 0, upper, 1.0)
        gains = problem.gains * units / problem.noise[:, None]
        shares = costs * units / problem.budget if costs @ upper > problem.budget else np.zeros(n)
        with np.errstate(over="ignore"):
            least_sinr = np.expm1(problem.min_rate * math.log(2)).clip(max=1 / TINY)
        columns = problem.weights / math.log(2), lower / units, upper / units, shares, least_sinr
        own = gains.diagonal()
        return cls(own[:, None], gains - np.diag(own), *(c[:, None] for c in (*columns, units)))

    def __len__(self) -> int:
        return len(self.own)

    @property
    def has_a_budget(self) -> bool:
        return bool(self.shares.any())

    @property
    def has_least_rates(self) -> bool:
        return bool(self.least_sinr.any())

    def disturbance(self, x: Any) -> Any:
        """The noise and the interference at each receiver."""
        return self.cross @ x + 1

    def rows(self) -> tuple[Any, Any]:
        """The budget and the least rates, as A·x ≤ b."""
        floors = self.least_sinr / self.own
        A = np.vstack([self.shares.T, floors * self.cross - np.eye(len(self))])
        is_a_row = np.append(self.has_a_budget, floors > 0)
        return A[is_a_row], np.vstack([1.0, -floors])[is_a_row]

    def least_powers(self) -> Any:
        """The point below every feasible one, or None if there is no feasible one.

        A link that is too slow sends just enough, which may make others too slow in turn.
        """
        floors, x = self.least_sinr / self.own, self.lower
        is_raised = np.zeros(len(self), dtype=bool)
        while (is_slow := (x < floors * self.disturbance(x))[:, 0] & ~is_raised).any():
            is_raised |= is_slow
            A = np.eye(len(self)) - floors * self.cross * is_raised[:, None]
            try:
                x = np.linalg.solve(A, np.where(is_raised[:, None], floors, self.lower))
            except np.linalg.LinAlgError:
                return None
            x = np.where(is_raised[:, None], x, self.lower)
            if not (x[is_raised] > 0).all():  # the links outbid each other without end
                return None
        if (x > self.upper * (1 + ROUNDING)).any() or (self.shares * x).sum() > 1 + ROUNDING:
            return None
        return np.minimum(x, self.upper)

    def within_the_rows(self, lower: Any, upper: Any) -> tuple[Any, Any]:
        """Smaller boxes with the same feasible points. An empty one gets crossed sides."""
        if self.has_least_rates:
            least = self.disturbance(lower)
            lower = np.maximum(lower, self.least_sinr * least / self.own * (1 - SLACK))
            for i in np.flatnonzero(self.least_sinr):
                bearable = self.own[i] * upper[i] / self.least_sinr[i] * (1 + SLACK)
                room = bearable - self.cross[i] @ lower - 1
                upper = np.minimum(
                    upper, lower + room / (self.cross[i][:, None] + TINY) + SLACK * lower
                )
        if self.has_a_budget:
            room = 1 + SLACK - self.shares.T @ lower
            upper = np.minimum(upper, lower + room / (self.shares + TINY))
        return lower, upper

    def rates_may_bind(self, lower: Any, most: Any) -> Any:
        """For each link and box, given the most disturbance there."""
        return (self.own * lower <= self.least_sinr * most * (1 + SLACK)) & (self.least_sinr > 0)

    def budget_may_bind(self, upper: Any) -> Any:
        return (self.shares.T @ upper)[0] >= 1 - SLACK

    def floor_within(self, most: Any) -> Any:
        """A power above this can be lowered without breaking a bound or a row."""
        return np.maximum(self.lower, self.least_sinr * most / self.own * (1 + SLACK))
