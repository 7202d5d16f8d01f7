"""Solves the logarithm of a ratio, or a product of ratios, by the problem inside the function."""

from __future__ import annotations

import math

import attrs
import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._problems.base import direction_of
from fracopt._problems.wrapping import Transformed
from fracopt._run.context import SolveContext
from fracopt._run.solution import Solution
from fracopt._run.trace import Status, relative_gap
from fracopt._tolerances import ROUNDING

_USUAL_EXPONENT = 32  # exp magnifies a relative gap by its argument, which is seldom more
_MOST_DOUBLINGS = 30  # of a step along a ray; further out, rounding could break a row


class TransformedDriver:
    def __init__(self, context: SolveContext, problem: Transformed) -> None:
        self._context, self._problem, self._rtol = context, problem, context.rtol
        self._earlier: Solution | None = None
        self._begin(self._rtol / (_USUAL_EXPONENT if problem.shift is None else 1))

    def _begin(self, rtol: float) -> None:
        self._inner_rtol = rtol
        with self._context.asking_for(rtol):
            self._inner = self._context.driver_for(self._problem.inner)

    def run(self) -> None:
        """Where the objective is near zero, a gap that was closed inside may be open outside."""
        while True:
            with self._context.asking_for(self._inner_rtol):
                self._inner.run()
            inside, outside = self._inner.solution(), self.solution()
            gap = relative_gap(inside.value, inside.bound)
            is_open = inside.status == Status.OPTIMAL and outside.status == Status.LIMIT
            if not is_open or self._inner_rtol <= ROUNDING:
                return
            magnified = relative_gap(outside.value, outside.bound) / gap
            self._earlier = outside
            self._begin(max(min(self._rtol / magnified, self._inner_rtol) / 2, ROUNDING))

    def bounds(self) -> tuple[float, float]:
        value, bound = map(self._problem.of, self._inner.bounds())
        return math.nan if self._is_outside_the_domain(value) else value, bound

    def _is_outside_the_domain(self, value: float) -> bool:
        return direction_of(self._problem.sense) * value == math.inf

    def solution(self) -> Solution:
        problem, inside = self._problem, self._moved_to_the_cap(self._inner.solution())
        if self._earlier is not None and inside.status != Status.OPTIMAL:
            return self._earlier
        value, bound, status = problem.of(inside.value), problem.of(inside.bound), inside.status
        if status == Status.INFEASIBLE or self._is_outside_the_domain(bound):
            return self._with_no_point(inside)
        if inside.x is None or self._is_outside_the_domain(value):
            return Solution(Status.LIMIT, bound)
        outside = attrs.evolve(inside, value=value, bound=bound)
        if inside.duals is not None:
            slope, reduced = problem.slope(inside.value), inside.reduced_costs
            reduced = None if reduced is None else slope * reduced
            outside = attrs.evolve(outside, duals=slope * inside.duals, reduced_costs=reduced)
        if math.isinf(value):
            return attrs.evolve(outside, status=Status.UNBOUNDED, duals=None)
        if status == Status.UNBOUNDED and problem.cap is None:  # a product that falls to zero
            return attrs.evolve(outside, status=Status.NOT_ATTAINED)
        if value == problem.cap:
            status, value = Status.OPTIMAL, problem.value_at(inside.x)
            outside = attrs.evolve(outside, value=value, ray=None, pole=None)
        if abs(value - bound) <= ROUNDING * problem.size_at(inside.x):
            bound = value
        if relative_gap(value, bound) > max(self._rtol, ROUNDING):
            value = problem.value_at(inside.x)
            return attrs.evolve(outside, status=Status.LIMIT, value=value, ray=None, duals=None)
        if status == Status.LIMIT and value == problem.value_at(inside.x):
            status = Status.OPTIMAL  # near a product of 1, the logarithm's own gap cannot close
        return attrs.evolve(outside, status=status, bound=bound)

    def _moved_to_the_cap(self, inside: Solution) -> Solution:
        """If a value beyond the cap is only approached, a point on the way meets the cap."""
        x, ray, pole = inside.x, inside.ray, inside.pole
        if self._problem.of(inside.value) != self._problem.cap or (ray is None and pole is None):
            return inside
        for step in 2.0 ** np.arange(_MOST_DOUBLINGS):
            moved = x + step * ray if pole is None else pole + (x - pole) / step
            is_whole = not (moved % 1)[self._problem.region.integrality].any()
            if is_whole and self._problem.value_at(moved) == self._problem.cap:
                return attrs.evolve(inside, x=moved, numerator=math.nan, denominator=math.nan)
        return inside

    def _with_no_point(self, inside: Solution) -> Solution:
        is_product = self._problem.shift is None and self._problem.power is None
        if is_product and inside.status == Status.INFEASIBLE:
            raise UnsupportedError(
                "No feasible point has every factor of the product positive. "
                "Either the product is always zero, or the model is infeasible."
            )
        cause = inside.cause if inside.x is None else "The logarithm's argument is never positive."
        return Solution(
            Status.INFEASIBLE, direction_of(self._problem.sense) * math.inf, cause=cause
        )
