"""What is known of a normalised minimax problem: the largest ratio is minimised, every D ≥ 0."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fracopt._problems.arrays import Floats
from fracopt._problems.minimax import MinimaxProblem
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.substitution import accurate_sums
from fracopt._tolerances import CANCELLED, NEAR_A_POLE, ROUNDING, TIE

_SHARES = 0.5 ** np.arange(1, 61)  # steps from a pole towards a point that counts


class Approach(NamedTuple):
    """The largest ratio tends to `limit` from `start`: along the ray, or else towards a pole."""

    limit: float
    start: Floats
    ray: Floats | None


class MinimaxState:
    """The incumbent, the best approach and the bound, and the status that follows from them.

    Along a ray, a ratio whose N and D both stay as they are keeps its value at the start. So a
    ray's limit depends on where it starts.
    """

    def __init__(self, problem: MinimaxProblem, rtol: float) -> None:
        self._rows = problem.C, problem.D
        self._magnitudes = abs(problem.C), abs(problem.D)
        self._constants = problem.alpha, problem.beta
        self.rtol = max(rtol, TIE)
        self.incumbent: Floats | None = None
        self.incumbent_value = math.inf
        self.denominators = np.ones(len(problem.beta))
        self.approach: Approach | None = None
        self.is_reached: bool | None = None  # whether a point ties with the approach's limit
        self.is_empty = self.is_unbounded = False
        self.pole: Floats | None = None  # one toward which every ratio that no ray takes runs off
        self.proven = -math.inf
        self._least_near_a_pole = math.inf  # which floating point may not get close to

    def image(self, x: Floats, *, is_ray: bool = False) -> tuple[Floats, Floats]:
        """Every N and every D, each 0 if it is only what rounding left of its terms."""
        totals = (
            accurate_sums(rows, x, 0 * constants if is_ray else constants)
            for rows, constants in zip(self._rows, self._constants, strict=True)
        )
        top, bottom = (
            np.where(abs(total) <= ROUNDING * size, 0, total)
            for total, size in zip(totals, self.sizes(x, is_ray=is_ray), strict=True)
        )
        return top, bottom

    def sizes(self, x: Floats, *, is_ray: bool = False) -> list[Floats]:
        return [
            rows @ abs(x) + (0 if is_ray else abs(constants))
            for rows, constants in zip(self._magnitudes, self._constants, strict=True)
        ]

    def value_at(self, x: Floats) -> float:
        """+∞ if the point does not count."""
        top, bottom = self.image(x)
        return float((top / bottom).max()) if (bottom > 0).all() else math.inf

    def limits(self, ray: Floats) -> Floats:
        """What each ratio tends to along the ray; NaN for one that does not move."""
        top, bottom = self.image(ray, is_ray=True)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(bottom < 0, np.inf, top / (bottom + 0.0))

    def add_point(self, x: Floats) -> float:
        """Returns its value."""
        if (value := self.value_at(x)) < self.incumbent_value:
            self.incumbent, self.incumbent_value, self.denominators = x, value, self.image(x)[1]
            self._retract_a_false_bound()
        return value

    def add_pole(self, pole: Floats, base: Floats) -> Floats:
        """Returns the best point between one where some D is 0 and one that counts.

        If the value improves all the way to the pole, the point is the furthest from it that is
        nearly as good. No point is relatively near a limit of 0, so that is kept as an approach.
        """
        (top, bottom), (far_top, far_bottom) = self.image(pole), self.image(base)
        steps = _SHARES[:, None]
        tops, bottoms = top + steps * (far_top - top), bottom + steps * (far_bottom - bottom)
        is_clear = (bottoms > 2 * ROUNDING * self.sizes(pole)[1]).all(axis=1)  # of rounding
        values = np.where(is_clear, (tops / bottoms).max(axis=1), np.inf)
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = np.where((top == 0) & (bottom == 0), far_top / far_bottom, top / bottom).max()
        best, self._least_near_a_pole = values.min(), min(self._least_near_a_pole, limit)
        self._retract_a_false_bound()
        if limit == 0 < best:
            self._add_approach(Approach(0.0, base, None))
            return base
        share = _SHARES[(values <= best + NEAR_A_POLE * self.rtol * abs(best)).argmax()]
        point: Floats = pole + share * (base - pole)
        return point

    def add_ray(self, ray: Floats, start: Floats) -> None:
        """Kept only if no ratio that stays fixed is above the limit of those that move."""
        limits, (top, bottom) = self.limits(ray), self.image(start)
        stays = np.isnan(limits)
        if stays.all() or not (bottom > 0).all():
            return
        limit = float(limits[~stays].max())
        fixed = float((top / bottom)[stays].max(initial=-math.inf))
        margin = TIE * abs(limit) if math.isfinite(limit) else 0.0
        if fixed <= limit + margin:
            self._add_approach(Approach(max(limit, fixed), start, ray))

    def _add_approach(self, approach: Approach) -> None:
        if self.approach is None or approach.limit < self.approach.limit:
            self.approach, self.is_reached = approach, None
            self.is_unbounded |= approach.limit == -math.inf
            self._retract_a_false_bound()

    def disproves(self, bound: float) -> bool:
        """A level's tolerance can hide points of tiny D, which are then found some other way."""
        return min(self.value, self._least_near_a_pole) < bound - TIE * abs(bound)

    def _retract_a_false_bound(self) -> None:
        if self.disproves(self.proven):
            self.proven = -math.inf

    @property
    def leading_approach(self) -> Approach | None:
        """The approach, if its limit beats the incumbent and no point is known to reach it."""
        if self.approach is None or self.is_reached:
            return None
        value = self.incumbent_value
        return self.approach if self.approach.limit < value - CANCELLED * abs(value) else None

    @property
    def value(self) -> float:
        if self.is_unbounded:
            return -math.inf
        leading = self.leading_approach
        return self.incumbent_value if leading is None else leading.limit

    @property
    def bound(self) -> float:
        return math.inf if self.is_empty else min(self.proven, self.value)

    def is_within_tolerance(self, value: float) -> bool:
        return value - self.proven <= self.rtol * abs(value) < math.inf

    @property
    def finished(self) -> bool:
        return self.status is not None

    @property
    def status(self) -> Status | None:
        """What has been proven; None while anything is open."""
        if self.is_empty:
            return Status.INFEASIBLE
        if self.is_unbounded:
            return Status.UNBOUNDED
        if not self.is_within_tolerance(self.value):
            return None
        if self.leading_approach is None:
            return Status.OPTIMAL
        return Status.NOT_ATTAINED if self.is_reached is False else None
