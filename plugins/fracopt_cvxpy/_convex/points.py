"""Makes a point of a solver's iterate, if it meets the user's rows and its ratio is no accident."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.cones import ConeProgram
from fracopt_cvxpy._convex.lifting import Lifting
from fracopt_cvxpy._convex.ratios import Ratios
from fracopt_cvxpy._convex.scaling import scaled
from fracopt_cvxpy._entries import Affine


@attrs.frozen(eq=False)
class ConePoint:
    """`value` is the worst of tops / bottoms. If it `is_limit`, it is instead what the ratio tends
    to: along the `ray` from x, or with no ray as a denominator nears zero."""

    x: Any
    tops: Any
    bottoms: Any
    value: float
    is_limit: bool = False
    ray: Any = None


@attrs.frozen(eq=False)
class Checker:
    """`zero` and `nonneg` are the user's rows."""

    lifting: Lifting
    ratios: Ratios
    zero: Affine
    nonneg: Affine
    rtol: float

    def point(self, iterate: Any, program: ConeProgram, units: Any) -> ConePoint | None:
        x = np.where(program.whole, np.round(iterate), iterate)
        if self.lifting.is_compiled:
            own = x / units
            if not scaled(program, units).holds(own, np.abs(own) + 1, tolerances.IN_CONE):
                return None
        x = np.clip(x, *program.bounds()) + 0.0
        point = self._checked(x, units)
        sizes = _sizes(self.ratios.tops, x, units)
        if point is not None and (np.abs(point.tops) > tolerances.VANISHING * sizes).all():
            return point
        # An optimum of zero, or one at the edge of an atom's domain, needs its zeros to be exact.
        is_tiny = (np.abs(x) < tolerances.VANISHING * units) & ~program.whole
        if self.lifting.constraints.others or not x[is_tiny].any():
            return point
        points = [point, self._checked(np.where(is_tiny, 0.0, x), units)]
        return min(filter(None, points), key=lambda own: own.value, default=None)

    def _checked(self, x: Any, units: Any) -> ConePoint | None:
        x = self.lifting.completed(x)
        if not np.isfinite(x).all():
            return None
        excess = max(
            (np.abs(self.zero.at(x)) / _sizes(self.zero, x, units)).max(initial=0),
            (-self.nonneg.at(x) / _sizes(self.nonneg, x, units)).max(initial=0),
        )
        if excess > tolerances.IN_ROW:
            return None
        bottoms = self.ratios.bottoms.at(x)
        if (bottoms <= 0).any():
            return None
        tops = self._numerators(x, units)
        values = tops / bottoms
        top_sizes, bottom_sizes = (
            _sizes(r, x, units) for r in (self.ratios.tops, self.ratios.bottoms)
        )
        # Near a zero of both N and D, what the rows were broken by can make any ratio at all.
        errors = max(excess, tolerances.CANCELLED) * (top_sizes + np.abs(values) * bottom_sizes)
        is_noise = errors > max(self.rtol, tolerances.NOISE) / 4 * np.abs(tops)
        if (is_noise & (bottoms < tolerances.SMALL_DENOMINATOR * bottom_sizes)).any():
            return None
        return ConePoint(x, tops, bottoms, float(values.max()))

    def _numerators(self, x: Any, units: Any) -> Any:
        """Zero where moving the variables by the solver's error changes one by as much as it is."""
        rows = self.ratios.tops
        tops = rows.at(x)
        if (np.abs(tops) > tolerances.VANISHING * _sizes(rows, x, units)).all():
            return tops
        shifts = np.random.default_rng(0).uniform(-1, 1, len(x)) * tolerances.NOISE / 10
        moved = np.nan_to_num(self.lifting.completed(x * (1 + shifts)) - x, posinf=0, neginf=0)
        return np.where(np.abs(tops) <= rows.linear().sizes(moved), 0.0, tops)


def _sizes(rows: Affine, x: Any, units: Any) -> Any:
    """The magnitudes of the terms, with the largest unit for rows in which all are zero."""
    return np.maximum(rows.sizes(x) + rows.in_units(units).largest(), tolerances.TINY)


def is_negative(bottom: Affine, x: Any, units: Any) -> bool:
    return bool(bottom.at(x)[0] < -tolerances.WRONG_SIGN * _sizes(bottom, x, units)[0])
