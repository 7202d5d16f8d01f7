"""Whether a backend's point or ray is in a `Problem`'s region. Vectors are in scaled units."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from fracopt._problems.arrays import Flags, Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import at_infinity
from fracopt._run.limits import Stop
from fracopt._sets.answer import Point, RejectedAnswer
from fracopt._sets.linear.checks.noise import clean_point, clean_ray, without_a_false_sign
from fracopt._sets.linear.checks.residuals import Residuals
from fracopt._sets.linear.numerics.lattice import decimal_steps
from fracopt._sets.linear.scaling import Scaling
from fracopt._tolerances import BARELY_FEASIBLE, CANCELLED, INFINITE, INTEGRAL, ROUNDING


class Feasibility:
    """Each method raises `RejectedAnswer` with what is broken."""

    def __init__(self, problem: Problem, scaling: Scaling) -> None:
        self._problem, self._scaling = problem, scaling
        self._region = region = scaling.problem.region
        self._residuals = Residuals(region)
        self.is_mixed = region.is_integer and not region.integrality.all()

    def point(self, raw: Any, tolerance: float) -> Floats:
        """The point, put exactly on its bounds and whole numbers, if it then holds every row."""
        region = self._region
        given = as_vector("point", raw, len(region.lower))
        x: Floats = np.minimum(np.maximum(given, region.lower), region.upper)
        slack = tolerance * (1 + np.abs(x))
        if region.is_integer:
            x = np.where(region.integrality, np.round(x), x)
            slack[region.integrality] = INTEGRAL
        moved = np.abs(x - given) > slack
        if np.count_nonzero(moved):
            raise RejectedAnswer(f"its variable {moved.argmax()} is out of bounds or not whole")
        x = clean_point(self._scaling.problem, self._residuals, x)
        x = without_a_false_sign(self._scaling.problem, self._residuals, x)
        excess = self._residuals.excess(x)
        if np.count_nonzero(excess > (0.0 if region.is_integer else tolerance)):
            broken = excess > self._row_slack(x, tolerance)
            if broken.any():
                raise RejectedAnswer(f"its point breaks row {broken.argmax()}")
        return x

    def _row_slack(self, x: Floats, tolerance: float) -> Floats:
        """By how much each row may be broken at x."""
        region, rows = self._region, self._scaling.rows
        sizes = self._residuals.sizes(x)
        slack: Floats = tolerance * (1 + sizes)
        if self.is_mixed:
            # Against the row's own terms alone: flow through a big M that is shut may be tiny, and
            # yet be all of D. A switch that is on adds its M to both sides, but not to the slack.
            flows = self._residuals.sizes(np.where(region.integrality, 0.0, x))
            slack = tolerance * np.minimum(sizes, 1 + flows) + CANCELLED * sizes + ROUNDING
        if region.is_integer:
            # No solver's error is in a row of integers, so it may be off only by rounding, and
            # never by half of the step in which its terms move.
            half_steps = self._steps * rows / 2
            is_resolved = sizes < 2**52 * half_steps
            exact = np.minimum(ROUNDING * sizes, np.where(is_resolved, half_steps, np.inf))
            slack = np.where(self._has_only_integers, np.minimum(slack, exact), slack)
        return slack

    @functools.cached_property
    def _has_only_integers(self) -> Flags:
        found: Flags = self._residuals.sizes(np.where(self._region.integrality, 0.0, 1.0)) == 0
        return found

    @functools.cached_property
    def _steps(self) -> Floats:
        return decimal_steps(self._problem.region.A)

    def leans_on_tolerance(self, x: Floats) -> bool:
        """Whether a point breaks a row by more than rounding, as integer solvers allow."""
        return bool((self._residuals.excess(x) > CANCELLED * self._residuals.sizes(x)).any())

    def is_blurred_by_an_m(self, x: Floats) -> bool:
        """Whether a row may bind whose continuous terms are lost in the rounding of a huge M."""
        sizes = self._residuals.sizes(x)
        flows = self._residuals.sizes(np.where(self._region.integrality, 0.0, x))
        may_bind = self._residuals.excess(x) > -CANCELLED * sizes
        return bool((may_bind & (flows > 0) & (flows < INTEGRAL * sizes)).any())

    def require_checkable(self, x: Floats) -> None:
        """Far along a ray, rounding in a row's terms outweighs its side, so any point passes."""
        rounding = math.ulp(1.0) * self._residuals.sizes(x)
        if not np.count_nonzero(rounding >= ROUNDING):
            return
        activity = self._region.A @ x
        worst = self._residuals.excess_of(activity) + rounding
        if np.count_nonzero(worst > BARELY_FEASIBLE * (1 + np.abs(activity))):
            raise RejectedAnswer("its point is too far out to be checked")

    def with_whole_integers(self, x: Any) -> Floats | None:
        """x rounded, if its integers are nearly whole and there are other variables to re-solve."""
        region, whole = self._region, self._region.integrality
        given = as_vector("point", x, len(whole))
        x = np.clip(np.round(given), region.lower, region.upper)
        return x if self.is_mixed and (np.abs(x - given)[whole] <= INTEGRAL).all() else None

    def require_true_zeros(self, point: Point) -> None:
        """Stop if an N or D of whole terms was rounded to 0: their sum is exact, and is not 0."""
        problem = self._problem
        for name, total, size, row, constant in (
            ("numerator", point.numerator, point.sizes[0], problem.c, problem.alpha),
            ("denominator", point.denominator, point.sizes[1], problem.d, problem.beta),
        ):
            if total == 0 and size < 2**53:
                terms = np.append(row * point.x, constant)
                if (terms == np.round(terms)).all() and terms.sum():
                    raise Stop(f"floating point cannot tell a {name} from zero beside its terms")

    def ray(self, direction: Any, tolerance: float) -> Floats:
        """The direction with its largest entry 1, if it is in the region's recession cone."""
        region = self._region
        given = as_vector("ray", direction, len(region.lower))
        if not given.any():
            raise RejectedAnswer("its ray is zero")
        given /= np.abs(given).max()
        ray = np.clip(given, at_infinity(region.lower), at_infinity(region.upper))
        if (moved := np.abs(ray - given)).max() > tolerance:
            raise RejectedAnswer(f"its ray leaves the bounds of variable {moved.argmax()}")
        cleaned = clean_ray(self._scaling.problem, self._residuals, ray, tolerance)
        if cleaned is None:
            row = self._residuals.left_by(ray, tolerance).argmax()
            raise RejectedAnswer(f"its ray leaves row {row}")
        return cleaned


def as_vector(what: str, value: Any, size: int) -> Floats:
    """Solvers write infinity as 1e20, so that is no finite number either."""
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise RejectedAnswer(f"its {what} is not an array of numbers") from None
    if array.shape != (size,) or np.count_nonzero(np.abs(array) < INFINITE) < size:
        raise RejectedAnswer(f"its {what} is not {size} finite numbers")
    return array
