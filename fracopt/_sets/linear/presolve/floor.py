"""Cuts off the points whose denominator is below a floor."""

from __future__ import annotations

import numpy as np

from fracopt._problems.arrays import Floats
from fracopt._problems.base import least_denominator
from fracopt._problems.linear import Problem, on_region, unchecked_problem
from fracopt._problems.ratios import Ratios
from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.lattice import common_step


def above_floor(problem: Problem, side: int, floor: float) -> Problem:
    """The problem with one more row, which keeps side·D ≥ floor."""
    region, row, level = problem.region, side * problem.d, floor - side * problem.beta
    if floor > 0 and is_zero_only_at_bounds(problem, side):
        # D > 0 then means that some variable is off its bound. A row of ±1 says so exactly,
        # however widely the entries of d differ.
        row = np.sign(row)
        level = float(region.lower[row > 0].sum() - region.upper[row < 0].sum()) + 1
    return on_region(problem, region.with_rows(row, level, np.inf))


def without_whole_zeros(problem: Ratios) -> tuple[Region, Floats]:
    """The region with each D ≥ 0 that moves in whole steps kept off zero, and a bound under each D.

    A point with D = 0 does not count, but could be the answer to every subproblem.
    """
    region, least = problem.region, problem.region.range_of(problem.D, problem.beta)[0]
    if not region.is_integer:
        return region, least
    for i in np.flatnonzero(least <= 0):
        d, beta = problem.D[[i]].toarray()[0], float(problem.beta[i])
        ratio = unchecked_problem(d, d, 0.0, beta, region)
        if d.any() and is_zero_only_at_bounds(ratio, 1):
            least[i] = np.abs(d[d != 0]).min()
        elif region.integrality[d != 0].all() and (step := common_step(np.append(d, beta))):
            least[i] = step / 2
        else:
            continue
        region = above_floor(ratio, 1, least[i]).region
    return region, least


def is_zero_only_at_bounds(problem: Problem, side: int) -> bool:
    """Whether D is zero only where each of its variables, all whole, is at one of its bounds."""
    region, used = problem.region, problem.d != 0
    at_zero = np.where(side * problem.d > 0, region.lower, region.upper)[used]
    return bool(
        region.integrality[used].all()
        and (at_zero == np.round(at_zero)).all()
        and least_denominator(problem, side) == 0
    )
