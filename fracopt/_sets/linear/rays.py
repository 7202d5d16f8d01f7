"""The rays of a linear problem: those that its solver met, and the steepest for an objective."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable

import attrs
import numpy as np

from fracopt._plugins.protocols import WeightedSum, has_ranges, ranges_of
from fracopt._problems.linear import Problem, on_ranges, unchecked_problem
from fracopt._problems.region import at_infinity
from fracopt._sets.answer import Point, RejectedAnswer
from fracopt._sets.linear.checks.linear import LinearValidator
from fracopt._sets.plain import PlainOracle
from fracopt._tolerances import LONGEST_RAY, TIE

# A solver returns the first ray that it meets, and following those can take 100 steps. After this
# many, the steepest ray is found by a solve of its own.
_CHANCE_RAYS = 3


class Rays:
    def __init__(
        self, validator: LinearValidator, open_oracle: Callable[[Problem], PlainOracle]
    ) -> None:
        self._validator, self._open = validator, open_oracle
        self._followed: deque[Point] = deque(maxlen=_CHANCE_RAYS)
        self._on_cone: PlainOracle | None = None

    def close(self) -> None:
        if self._on_cone is not None:
            self._on_cone.close()

    def to_follow(self, subproblem: WeightedSum, offered: Point | None) -> Point | None:
        """The ray to report for an unbounded subproblem, given the solver's own if it had one."""
        ray = offered
        if ray is None or len(self._followed) == _CHANCE_RAYS:
            ray = self.steepest(subproblem) or ray
        self._followed.extend([ray] if ray else [])
        return ray

    def tilted(self, subproblem: WeightedSum) -> WeightedSum:
        """If the objective is flat along the last ray, make it rise: move b by `TIE`/2 of itself.

        Otherwise rounding decides whether the solver finds a minimum or calls it unbounded.
        """
        a, b, ray = subproblem.a, subproblem.b, self._followed[-1] if self._followed else None
        if ray is not None and abs(ray.weighted(a, b)) < TIE / 2 * abs(b * ray.denominator):
            return attrs.evolve(subproblem, b=b + math.copysign(TIE / 2 * b, ray.denominator))
        return subproblem

    def steepest(self, subproblem: WeightedSum) -> Point | None:
        """The direction of the recession cone in which the objective falls fastest, if it falls."""
        scaled, asked = self._validator.for_backend, self._validator.to_backend(subproblem)
        if np.isfinite(scaled.region.lower).all() and np.isfinite(scaled.region.upper).all():
            return None
        oracle = self._on_cone
        if oracle is None or has_ranges(asked):
            cone = scaled.region.relaxed().recession_cone(LONGEST_RAY)
            directions = unchecked_problem(scaled.c, scaled.d, 0.0, 0.0, cone)
            oracle = self._open(on_ranges(directions, *at_infinity(np.array(ranges_of(asked)))))
            self._on_cone = self._on_cone if has_ranges(asked) else oracle
        direction = oracle.solve(WeightedSum(asked.a, asked.b), "ray").require_point().x
        try:
            return self._validator.descending_ray(subproblem, direction)
        except RejectedAnswer:
            return None
