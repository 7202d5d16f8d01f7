"""Cuts off the points whose denominator is below a floor."""

from __future__ import annotations

import numpy as np

from fracopt._problems.linear import Problem, on_region


def above_floor(problem: Problem, side: int, floor: float) -> Problem:
    """The problem with one more row, which keeps side·D ≥ floor."""
    region, row, level = problem.region, side * problem.d, floor - side * problem.beta
    if floor > 0 and is_zero_only_at_bounds(problem, side):
        # D > 0 then means that some variable is off its bound. A row of ±1 says so exactly,
        # however widely the entries of d differ.
        row = np.sign(row)
        level = float(region.lower[row > 0].sum() - region.upper[row < 0].sum()) + 1
    return on_region(problem, region.with_rows(row, level, np.inf))


def is_zero_only_at_bounds(problem: Problem, side: int) -> bool:
    """Whether D is zero only where each of its variables, all whole, is at one of its bounds."""
    region, used = problem.region, problem.d != 0
    at_zero = np.where(side * problem.d > 0, region.lower, region.upper)[used]
    return bool(
        region.integrality[used].all()
        and (at_zero == np.round(at_zero)).all()
        and min(side * end for end in problem.denominator_range()) == 0
    )
