"""Clears the tiny entries that a solver's error leaves where zeros belong. Units are scaled."""

from __future__ import annotations

import numpy as np

from fracopt._problems.arrays import Flags, Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import rounded
from fracopt._sets.linear.checks.residuals import Residuals
from fracopt._sets.linear.numerics.projection import snapped
from fracopt._tolerances import BARELY_FEASIBLE, FEASIBLE, ROUNDING


def clean_point(problem: Problem, residuals: Residuals, x: Floats) -> Floats:
    """x with its tiny entries zeroed, unless a bound or a binding row holds them where they are.

    Left in, they could beat an optimum of 0 by breaking a row whose terms are all tiny, or turn a
    D of 0 into a tiny positive one with a huge ratio.
    """
    lower, upper = problem.region.lower, problem.region.upper
    x = _zeroed(x, ROUNDING)
    is_tiny = (x != 0) & (np.abs(x) <= BARELY_FEASIBLE)
    if not np.count_nonzero(is_tiny):
        return x
    cleaned = np.where(is_tiny & (lower <= 0) & (upper >= 0) & (lower < x) & (x < upper), 0.0, x)
    holds, binds = _rows_at(residuals, x)
    still_holds, still_binds = _rows_at(residuals, cleaned)
    if not still_holds or (binds & ~still_binds).any():
        return x
    has_denominator = rounded(problem.image(cleaned)[1], problem.term_sizes(cleaned)[1])
    return x if holds and has_denominator else cleaned


def without_a_false_sign(problem: Problem, residuals: Residuals, x: Floats) -> Floats:
    """x, unless its N or D is tiny only because x is slightly off a face on which that is zero.

    An interior point method stops just short of a vertex. A D of 1e-11 there would make a point
    count that does not, with a huge ratio.
    """
    image, sizes = problem.image(x), problem.term_sizes(x)
    tiny = [
        k for k in (0, 1) if ROUNDING * sizes[k] < abs(image[k]) <= BARELY_FEASIBLE * (1 + sizes[k])
    ]
    if not tiny:
        return x
    region = problem.region
    exact = _zeroed(snapped(region, x, BARELY_FEASIBLE), ROUNDING).clip(region.lower, region.upper)
    holds = (residuals.excess(exact) <= ROUNDING * residuals.sizes(exact)).all()
    image, sizes = problem.image(exact), problem.term_sizes(exact)
    return exact if holds and any(rounded(image[k], sizes[k]) == 0 for k in tiny) else x


def clean_ray(
    problem: Problem, residuals: Residuals, ray: Floats, tolerance: float
) -> Floats | None:
    """The ray with the fewest tiny entries zeroed that keeps every row; None if none does.

    If only tiny entries move D, they are zeroed too, so that N/D is unbounded along the ray
    and does not have a huge finite limit.
    """
    versions = (_zeroed(ray, noise) for noise in (ROUNDING, FEASIBLE, BARELY_FEASIBLE))
    sound = (version for version in versions if not residuals.left_by(version, tolerance).any())
    first = next(sound, None)
    if (np.abs(ray[problem.d != 0]) < FEASIBLE).all():
        return next((version for version in sound if problem.c @ version), first)
    return first


def clean_duals(duals: Floats) -> Floats:
    """Tiny duals zeroed. They can turn a proven bound of 0 into a slightly negative one."""
    return _zeroed(duals, ROUNDING * np.abs(duals).max(initial=0.0))


def _zeroed(x: Floats, below: float) -> Floats:
    return np.where(np.abs(x) < below, 0.0, x)


def _rows_at(residuals: Residuals, x: Floats) -> tuple[bool, Flags]:
    """Whether all rows hold, and which bind, each measured against its own terms alone."""
    excess, slack = residuals.excess(x), FEASIBLE * residuals.sizes(x)
    return bool((excess <= slack).all()), np.abs(excess) <= slack
