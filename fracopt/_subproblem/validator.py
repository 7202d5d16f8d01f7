"""Checks what a backend returns against the problem itself, and carries it between units."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._context import Stop
from fracopt._plugins.protocols import Range, WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region, rounded
from fracopt._subproblem.answer import Point, RejectedAnswer
from fracopt._subproblem.duality import dual_bound
from fracopt._subproblem.noise import clean_point, clean_ray
from fracopt._subproblem.residuals import Residuals, at_infinity
from fracopt._subproblem.scaling import scale
from fracopt._tolerances import (
    BARELY_FEASIBLE,
    FEASIBLE,
    INTEGRAL,
    LARGEST_COST,
    LARGEST_INTEGER_COST,
    ROUNDING,
)


class Validator:
    """For any problem: it is sent to the backend as it is, and vouches for its own points."""

    def __init__(self, problem: RatioProblem) -> None:
        self.problem = problem
        self.for_backend = problem

    def translate(self, subproblem: WeightedSum) -> tuple[WeightedSum, float]:
        """The subproblem in the backend's units, and the factor its objective has gained."""
        return subproblem, 1.0

    def point(self, x: Any, tolerance: float) -> Point:
        flaw = self.problem.flaw(x)
        if flaw is not None:
            raise RejectedAnswer(f"its point is not feasible: {flaw}")
        return self._imaged(x)

    def _imaged(self, x: Any) -> Point:
        top, bottom = self.problem.image(x)
        sizes = self.problem.term_sizes(x)
        return Point(rounded(top, sizes[0]), rounded(bottom, sizes[1]), x, False, sizes)


class LinearValidator(Validator):
    """For a `Problem`: the backend sees it scaled, and all checks are made in those units."""

    problem: Problem
    for_backend: Problem

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.scaling = scale(problem)
        self.for_backend = self.scaling.problem
        self.region = self.for_backend.region
        self._residuals = Residuals(self.region)
        self._is_mixed = self.region.is_integer and not self.region.integrality.all()
        self._needs_care = self.region.is_integer and _has_big_m(self.region)

    def translate(self, subproblem: WeightedSum) -> tuple[WeightedSum, float]:
        scaling = self.scaling
        may_stretch = subproblem.careful and self.region.is_integer
        ceiling = LARGEST_INTEGER_COST if may_stretch else LARGEST_COST
        factor = scaling.objective_factor(subproblem.a, subproblem.b, ceiling)
        start = subproblem.start
        translated = attrs.evolve(
            subproblem,
            a=subproblem.a * scaling.numerator * factor,
            b=subproblem.b * scaling.denominator * factor,
            numerator_range=_divided(subproblem.numerator_range, scaling.numerator),
            denominator_range=_divided(subproblem.denominator_range, scaling.denominator),
            gap=subproblem.gap * factor,
            careful=subproblem.careful or self._needs_care,
            start=None if start is None else start / scaling.columns,
        )
        return translated, factor

    def point(self, x: Any, tolerance: float) -> Point:
        """The point, put exactly on its bounds and whole numbers, if it then holds every row."""
        region = self.region
        given = _vector("point", x, len(region.lower))
        x = np.minimum(np.maximum(given, region.lower), region.upper)
        slack = tolerance * (1 + np.abs(x))
        if region.is_integer:
            x = np.where(region.integrality, np.round(x), x)
            slack[region.integrality] = INTEGRAL
        moved = np.abs(x - given) > slack
        if moved.any():
            raise RejectedAnswer(f"its variable {moved.argmax()} is out of bounds or not whole")
        x = clean_point(self.for_backend, self._residuals, x)
        excess = self._residuals.excess(x)
        if excess.max(initial=0.0) > (0.0 if region.is_integer else tolerance):
            broken = excess > self._row_slack(x, given, tolerance)
            if broken.any():
                raise RejectedAnswer(f"its point breaks row {broken.argmax()}")
        point = self._imaged(x * self.scaling.columns)
        self._require_true_zeros(point)
        return point

    def offered_point(self, x: Any) -> Point:
        """A point that no solver has vouched for.

        Far enough along a ray, the rounding of a row's terms outweighs its side, and any point
        seems to hold it, even in an empty region.
        """
        point = self.point(x, FEASIBLE)
        x = point.x / self.scaling.columns
        worst = self._residuals.excess(x) + np.finfo(float).eps * self._residuals.sizes(x)
        if (worst > BARELY_FEASIBLE * (1 + np.abs(self.region.A @ x))).any():
            raise RejectedAnswer("its point is too far out to be checked")
        return point

    def _row_slack(self, x: Floats, given: Floats, tolerance: float) -> Floats:
        """By how much each row may be broken at x, which is the given point rounded."""
        region, rows = self.region, self.scaling.rows
        sizes = self._residuals.sizes(x)
        slack: Floats = tolerance * (1 + sizes)
        if self._is_mixed and tolerance <= FEASIBLE:
            # A solver's own slack is tolerated, but not what leaked through a rounded integer.
            own = self._residuals.excess(np.where(region.integrality, given, x)).clip(min=0)
            slack = np.minimum(slack, tolerance * sizes + own + ROUNDING)
        if region.is_integer and (slack > rows / 2).any():
            # Whole numbers add up exactly, however large they are.
            inexact = self.problem.region.A.copy()
            inexact.data = 1.0 * ((inexact.data % 1 != 0) | ~region.integrality[inexact.indices])
            is_exact = (inexact.sum(axis=1) == 0) & (sizes < 2**53 * rows)
            slack = np.where(is_exact, np.minimum(slack, rows / 2), slack)
        return slack

    def with_whole_integers(self, x: Any) -> Floats | None:
        """x rounded, if its integers are sound and there are other variables to mend it with."""
        region, whole = self.region, self.region.integrality
        given = _vector("point", x, len(whole))
        x = np.clip(np.round(given), region.lower, region.upper)
        return x if self._is_mixed and (np.abs(x - given)[whole] <= INTEGRAL).all() else None

    def _require_true_zeros(self, point: Point) -> None:
        """Whole numbers add up exactly, so what is left of them is not rounding."""
        problem = self.problem
        for name, total, size, row, constant in (
            ("numerator", point.numerator, point.sizes[0], problem.c, problem.alpha),
            ("denominator", point.denominator, point.sizes[1], problem.d, problem.beta),
        ):
            if total == 0 and size < 2**53:
                terms = np.append(row * point.x, constant)
                if (terms == np.round(terms)).all() and terms.sum():
                    raise Stop(f"floating point cannot tell a {name} from zero beside its terms")

    def ray(self, direction: Any, tolerance: float) -> Point:
        """The direction, if the region holds it to infinity."""
        region = self.region
        given = _vector("ray", direction, len(region.lower))
        if not given.any():
            raise RejectedAnswer("its ray is zero")
        given /= np.abs(given).max()
        ray = np.clip(given, at_infinity(region.lower), at_infinity(region.upper))
        if np.abs(ray - given).max() > tolerance:
            raise RejectedAnswer("its ray leaves a variable's bounds")
        cleaned = clean_ray(self.for_backend, self._residuals, ray, tolerance)
        if cleaned is None:
            raise RejectedAnswer("its ray leaves a row")
        ray, c, d = cleaned * self.scaling.columns, self.problem.c, self.problem.d
        sizes = float(np.abs(c) @ np.abs(ray)), float(np.abs(d) @ np.abs(ray))
        top, bottom = rounded(float(c @ ray), sizes[0]), rounded(float(d @ ray), sizes[1])
        return Point(top, bottom, ray, True, sizes)

    def certify(self, a: float, b: float, duals: Any, gain: float = 0.0) -> tuple[float, Floats]:
        """The bound on a·N + b·D that the duals prove by weak duality, and the duals that do.

        With a `gain`, they come in the backend's units, for the objective times that factor.
        """
        y = _vector("duals", duals, len(self.region.row_lower))
        scaling, factor = self.scaling, gain or self.scaling.objective_factor(a, b)
        if not gain:
            y *= factor / scaling.rows
        weights = WeightedSum(a * scaling.numerator * factor, b * scaling.denominator * factor)
        return dual_bound(self.for_backend, weights, y) / factor, y * scaling.rows / factor


def _has_big_m(region: Region) -> bool:
    """Whether a solver's slack on an integer variable can outweigh another entry of its row."""
    A, sizes = region.A, np.abs(region.A.data)
    starts = A.indptr[:-1][np.diff(A.indptr) > 0]
    largest = np.maximum.reduceat(sizes * region.integrality[A.indices], starts)
    least = np.minimum.reduceat(sizes, starts)
    return bool((largest * INTEGRAL > least).any())


def validator_for(problem: RatioProblem) -> Validator:
    return LinearValidator(problem) if isinstance(problem, Problem) else Validator(problem)


def _divided(limits: Range, unit: float) -> Range:
    return limits[0] / unit, limits[1] / unit


def _vector(what: str, value: Any, size: int) -> Floats:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise RejectedAnswer(f"its {what} is not an array of numbers") from None
    if array.shape != (size,) or not np.isfinite(array).all():
        raise RejectedAnswer(f"its {what} is not {size} finite numbers")
    return array
