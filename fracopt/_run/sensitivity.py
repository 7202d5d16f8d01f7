"""The reduced costs that go with a result's duals."""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region, linear_places
from fracopt._problems.wrapping import Transformed
from fracopt._tolerances import DUAL_FEASIBLE


def gradient_of(ratio: Any, x: Floats) -> Floats:
    """Of a `Problem`'s or a `RatioConstraint`'s ratio. It is 0 where the ratio has no value."""
    bottom = ratio.d @ x + ratio.beta
    if not bottom:
        return np.zeros(len(x))
    gradient: Floats = (ratio.c - (ratio.c @ x + ratio.alpha) / bottom * ratio.d) / bottom
    return gradient


def left_to_the_bounds(gradient: Floats, region: Region, x: Floats, duals: Floats) -> Floats:
    """What the rows do not account for of the objective's gradient, at each active bound."""
    linear = duals[linear_places(region)]
    left, sizes = gradient - linear @ region.A, abs(gradient) + abs(linear) @ abs(region.A)
    for place, ratio in region.ratio_constraints:
        left -= duals[place] * gradient_of(ratio, x)
    is_held = ((x == region.lower) | (x == region.upper)) & (abs(left) > DUAL_FEASIBLE * sizes)
    return np.where(is_held, left, 0.0)


def reduced_costs_of(problem: Any, x: Floats, duals: Floats) -> Floats | None:
    """For one ratio, or a function of it. Any other kind's driver gives its own."""
    slope = 1.0
    if isinstance(problem, Transformed):
        slope, problem = problem.slope(problem.inner.value_at(x)), problem.inner
    if not isinstance(problem, Problem):
        return None
    return left_to_the_bounds(slope * gradient_of(problem, x), problem.region, x, duals)
