"""The ε-constraint method: the best of one objective under ever tighter limits on the other."""

from __future__ import annotations

import math

import attrs
import numpy as np

from fracopt._analysis.frontier.cohon import Segment
from fracopt._analysis.frontier.explorer import Explorer
from fracopt._errors import BackendError, ProblemError
from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem
from fracopt._run.limits import Stop
from fracopt._sets.answer import Point
from fracopt._sets.linear.numerics.lattice import common_step
from fracopt._tolerances import INTEGRAL, LEAST_GAIN, ROUNDING, TIE

_TOO_FINE = "N or D moves in steps too fine, beside its size, for the solver to tell apart"


class Sweep:
    """Finds every nondominated point or, with a `step`, those that far apart in D.

    Where N or D moves in exact steps, a limit halfway to the next loses nothing to tolerances, and
    the next solve exposes a point that only ties on the other. Otherwise a second solve must.
    """

    def __init__(self, explorer: Explorer, problem: RatioProblem, step: float | None) -> None:
        self._explorer, self._step = explorer, step
        self._in_n, self._in_d, self._share_of_n, self._share_of_d = None, None, 1.0, 1.0
        if isinstance(problem, Problem):
            self._in_n, self._share_of_n = _exact_step(problem, problem.c)
            self._in_d, self._share_of_d = _exact_step(problem, problem.d)
        self._share = min(self._share_of_n, self._share_of_d)
        if not (step or self._in_n or self._in_d):
            raise ProblemError(
                "Neither the numerator nor the denominator takes whole values, so the nondominated "
                "points cannot all be listed. Give step, the least distance in D between them."
            )

    def run(self, ends: Segment) -> None:
        """Raises `Stop` if points may be missing."""
        if self._step:
            self._sample(ends, self._step)
            return
        if self._in_d:
            self._raise_floor(ends, self._in_d / 2)
        # A fine step in N that was overlooked as a gain is not overlooked as a limit.
        if self._in_n and (not self._in_d or self._share_of_n < INTEGRAL):
            self._lower_ceiling(ends, self._in_n / 2)
        is_rounded_away = any(
            step and step <= ROUNDING * point.size(*axis)
            for step, axis in ((self._in_n, (1, 0)), (self._in_d, (0, 1)))
            for point in self._explorer.found
        )
        if is_rounded_away or self._share < LEAST_GAIN:
            raise Stop(_TOO_FINE)

    def _raise_floor(self, ends: Segment, gap: float) -> None:
        point = ends.left
        while point.denominator + gap < ends.right.denominator:
            point = self._next(point, gap, 1.0, 0.0)

    def _lower_ceiling(self, ends: Segment, gap: float) -> None:
        point = ends.right
        while point.numerator - gap > ends.left.numerator:
            point = self._next(point, gap, 0.0, -1.0)

    def _sample(self, ends: Segment, step: float) -> None:
        if self._in_d:
            step = (max(np.ceil(step / self._in_d - TIE), 1) - 0.5) * self._in_d
        elif step <= TIE * max(ends.left.size(0, 1), ends.right.size(0, 1)):
            raise Stop(f"step={step:g} is too small, beside D, to tell points apart")
        point = ends.left
        while True:
            ceiling = (-math.inf, point.numerator)
            widest = self._explorer.point(WeightedSum(0.0, -1.0, numerator_range=ceiling))
            point = max(widest, point, key=lambda p: p.denominator)
            if point.denominator + step >= ends.right.denominator:
                break
            point = self._next(point, step, 1.0, 0.0)
        last = (ends.right.denominator, math.inf)
        self._explorer.point(WeightedSum(1.0, 0.0, denominator_range=last))
        if self._in_d and max(step / self._in_d, 1) * self._share_of_d < LEAST_GAIN:
            raise Stop(_TOO_FINE)

    def _next(self, last: Point, gap: float, a: float, b: float) -> Point:
        """The best a·N + b·D where the other of the two is `gap` better than at the last point."""
        if a:
            ask = WeightedSum(a, b, denominator_range=(last.denominator + gap, math.inf))
        else:
            ask = WeightedSum(a, b, numerator_range=(-math.inf, last.numerator - gap))
        is_fine = self._share < INTEGRAL
        try:
            point = self._explorer.point(attrs.evolve(ask, careful=is_fine))
        except BackendError as error:
            if is_fine:
                raise Stop(f"{_TOO_FINE} ({error})") from None
            raise
        gain = point.denominator - last.denominator if a else last.numerator - point.numerator
        if gain <= gap / 2:  # a solver's tolerance can let the last point through again
            raise Stop(_TOO_FINE)
        return point


def _exact_step(problem: Problem, coefficients: Floats) -> tuple[float | None, float]:
    """The step in which a sum moves, if any, and that step's share of the largest coefficient."""
    if not coefficients.any():
        return math.inf, 1.0
    step = None if coefficients[~problem.region.integrality].any() else common_step(coefficients)
    return step, step / abs(coefficients).max() if step else 1.0
