"""Checks a backend's answer to a `Problem`: its rows, its ray, its duals and its integer bound."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from fracopt._plugins.protocols import Answer, WeightedSum, has_ranges
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import rounded
from fracopt._sets.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer
from fracopt._sets.linear.checks.duality import certificate, dual_bound
from fracopt._sets.linear.checks.feasibility import Feasibility, as_vector
from fracopt._sets.linear.checks.noise import clean_duals
from fracopt._sets.linear.checks.residuals import Residuals
from fracopt._sets.linear.numerics.big_m import largest_m
from fracopt._sets.linear.numerics.limits import levels_at, limits_of
from fracopt._sets.linear.scaling import Scaling, scale
from fracopt._sets.validator import (
    Validator,
    claimed_bound,
    is_in_ranges,
    tolerance_for,
)
from fracopt._tolerances import (
    BARELY_FEASIBLE,
    CONTRADICTION,
    FAINT_COST,
    FAR,
    FEASIBLE,
    LEAKING_M,
    ROUNDING,
    TIE,
    UNSEEN_COST,
)


class LinearValidator(Validator):
    """The backend gets the problem scaled, and tolerances apply in those units.

    `has_tolerances` is False for an exact combinatorial oracle, which overlooks no small cost.
    """

    problem: Problem
    for_backend: Problem

    def __init__(
        self, problem: Problem, has_tolerances: bool = True, earlier: Scaling | None = None
    ) -> None:
        self.problem = problem
        self.scaling = scale(problem, earlier)
        self.for_backend = self.scaling.problem
        self.region = self.for_backend.region
        self._feasibility = Feasibility(problem, self.scaling)
        self._has_tolerances = has_tolerances
        self._needs_care = largest_m(self.region) > LEAKING_M
        self.is_mixed = self._feasibility.is_mixed

    def to_backend(self, subproblem: WeightedSum) -> WeightedSum:
        scaled = self.scaling.subproblem(subproblem)
        return attrs.evolve(scaled, careful=True) if self._needs_care else scaled

    def point(self, x: Any, tolerance: float) -> Point:
        point = self._with_image(self._feasibility.point(x, tolerance) * self.scaling.columns)
        self._feasibility.require_true_zeros(point)
        return point

    def offered_point(self, x: Any) -> Point:
        point = self.point(np.asarray(x, dtype=float) / self.scaling.columns, FEASIBLE)
        self._feasibility.require_checkable(point.x / self.scaling.columns)
        return point

    def offered_ray(self, direction: Any) -> Point:
        return self.ray(np.asarray(direction, dtype=float) / self.scaling.columns, FEASIBLE)

    def leans_on_tolerance(self, point: Point) -> bool:
        return self._feasibility.leans_on_tolerance(point.x / self.scaling.columns)

    def needs_polish(self, point: Point) -> bool:
        x = point.x / self.scaling.columns
        return self._feasibility.leans_on_tolerance(x) or self._feasibility.is_blurred_by_an_m(x)

    def ray(self, direction: Any, tolerance: float) -> Point:
        ray = self._feasibility.ray(direction, tolerance) * self.scaling.columns
        c, d = self.problem.c, self.problem.d
        sizes = float(np.abs(c) @ np.abs(ray)), float(np.abs(d) @ np.abs(ray))
        top, bottom = rounded(float(c @ ray), sizes[0]), rounded(float(d @ ray), sizes[1])
        return Point(top, bottom, ray, True, sizes)

    def is_nearly_a_ray(self, point: Point) -> bool:
        """Whether the point is so far out that the sides and bounds hardly matter there."""
        x, region = point.x / self.scaling.columns, self.region
        if (reach := np.abs(x).max()) < FAR:
            return False
        levels, limits = levels_at(region, x), limits_of(region)
        return bool((levels[np.isfinite(limits)] <= reach / FAR).all())

    def descending_ray(self, subproblem: WeightedSum, direction: Any) -> Point:
        """The ray, if it is feasible and the subproblem's objective falls along it."""
        ray, a, b = self.ray(direction, tolerance_for(subproblem)), subproblem.a, subproblem.b
        # If N is 0 along the ray, leave its terms out of the tolerance: they would hide a small
        # negative b·D.
        if rounded(ray.weighted(a, b), ray.size(a if ray.numerator else 0.0, b)) >= 0:
            raise RejectedAnswer("the objective does not fall along its ray")
        if not is_in_ranges(subproblem, ray):
            raise RejectedAnswer("its ray leaves the range asked for")
        return ray

    def certify(self, a: float, b: float, duals: Any, factor: float = 0.0) -> tuple[float, Floats]:
        """With a `factor`, the duals are in the backend's units, for the objective times that."""
        y, scaling = as_vector("duals", duals, len(self.region.row_lower)), self.scaling
        if not factor:
            factor = scaling.objective_factor(WeightedSum(a, b))
            y *= factor / scaling.rows
        weights = WeightedSum(a * scaling.numerator * factor, b * scaling.denominator * factor)
        bound = dual_bound(self.for_backend, weights, y)
        if bound == -np.inf:  # noise in a dual may be all that prices a variable with no bound
            bound = dual_bound(self.for_backend, weights, y := clean_duals(y))
        return bound / factor, y * scaling.rows / factor

    def in_own_units(self, subproblem: WeightedSum, answer: Answer) -> tuple[Floats, Floats]:
        """An LP's point, without its noise, and its duals. Neither is checked."""
        scaling, (m, n) = self.scaling, self.region.A.shape
        x, y = as_vector("point", answer.x, n), as_vector("duals", answer.duals, m)
        x[np.abs(x) <= BARELY_FEASIBLE] = 0.0
        return x * scaling.columns, y * (scaling.rows / scaling.objective_factor(subproblem))

    def _infeasible(self, subproblem: WeightedSum, answer: Answer) -> CheckedAnswer:
        """With its duals, if they prove that 0 ≥ some positive number on the region."""
        checked = super()._infeasible(subproblem, answer)
        if answer.duals is None or has_ranges(subproblem):
            return checked
        y = as_vector("duals", answer.duals, len(self.region.row_lower))
        y /= np.abs(y).max(initial=0.0) or 1.0
        proven, _ = certificate(self.region, np.zeros(len(self.region.lower)), y := clean_duals(y))
        duals = y * self.scaling.rows if proven > BARELY_FEASIBLE else None
        return attrs.evolve(checked, duals=duals)

    def _unbounded(self, subproblem: WeightedSum, answer: Answer) -> CheckedAnswer:
        checked = super()._unbounded(subproblem, answer)
        if answer.ray is None:
            return checked
        try:
            return attrs.evolve(checked, ray=self.descending_ray(subproblem, answer.ray))
        except RejectedAnswer as flaw:
            return attrs.evolve(checked, ray_flaw=str(flaw))

    def _optimal_point(self, subproblem: WeightedSum, answer: Answer) -> Point:
        try:
            return super()._optimal_point(subproblem, answer)
        except RejectedAnswer as flaw:
            if answer.bound is None:
                raise
            x = self._feasibility.with_whole_integers(answer.x)
            if x is None:
                raise
            raise NearMiss(flaw, x, answer.bound) from None

    def _bound(
        self, subproblem: WeightedSum, answer: Answer, point: Point | None, known: Iterable[Point]
    ) -> tuple[float, Any]:
        factor = self.scaling.objective_factor(subproblem)
        given = None if answer.bound is None else float(answer.bound) / factor
        claimed = claimed_bound(subproblem, given, point, known, 1 / factor)
        if self.region.is_integer:
            return claimed - self._unseen_costs(subproblem, point) / factor, None
        if point is None or answer.duals is None or has_ranges(subproblem):
            return claimed, None
        # Where there are duals, the bound is what they prove and no more.
        a, b = subproblem.a, subproblem.b
        proven, duals = self.certify(a, b, answer.duals, factor)
        if -np.inf < proven < claimed == 0:
            second = self.certify(a, b, clean_duals(answer.duals), factor)
            proven, duals = second if second[0] > proven else (proven, duals)
        slack = CONTRADICTION * point.size(a, b) + ROUNDING / factor
        if proven < claimed - slack and not subproblem.careful:
            raise RejectedAnswer("its duals do not prove its point optimal")
        return min(proven, claimed) - self._lost_to_rounding(subproblem, point, duals), duals

    def _lost_to_rounding(self, subproblem: WeightedSum, point: Point, duals: Floats) -> float:
        """Far out, a row holds only to the last digit of its terms, and its dual prices that."""
        if not np.count_nonzero(np.abs(point.x) >= FAR * self.scaling.columns):
            return 0.0
        sizes = Residuals(self.problem.region).sizes(point.x)
        lost = float(np.finfo(float).eps * np.abs(duals) @ sizes)
        return lost if lost > TIE * point.size(subproblem.a, subproblem.b) > 0 else 0.0

    def _unseen_costs(self, subproblem: WeightedSum, point: Point | None) -> float:
        """How much to weaken a MIP bound for costs that were scaled below its tolerance."""
        if not self._has_tolerances:
            return 0.0
        scaled = self.scaling.subproblem(subproblem)
        top, bottom = scaled.a * self.for_backend.c, scaled.b * self.for_backend.d
        costs = np.abs(top) + np.abs(bottom)
        if point is not None and not point.size(subproblem.a, subproblem.b):
            # Any weakening would keep an optimum of 0 from being proved. A variable at the bound
            # that its cost prefers cannot improve the objective, so its cost needs none.
            cheapest = np.where(top + bottom > 0, self.region.lower, self.region.upper)
            costs[point.x / self.scaling.columns == cheapest] = 0.0
        return float(costs[costs < FAINT_COST].clip(max=UNSEEN_COST).sum())
