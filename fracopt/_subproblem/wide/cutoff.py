"""Shrinks the big Ms that no row limits, by looking only at points that beat a known one.

In a schedule nothing stops a job from starting at 1e9, so presolve must leave M as it is. But such
a start costs more than any plan in hand. An LP finds how far the better points reach.
"""

from __future__ import annotations

import contextlib

import attrs
import numpy as np

from fracopt._numerics.tightening import tighten
from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Flags, Floats
from fracopt._problems.linear import unchecked_problem
from fracopt._problems.region import Region
from fracopt._subproblem.linear import LinearValidator
from fracopt._subproblem.plain import DirectOracle
from fracopt._tolerances import CONTRADICTION

_MOST_FREE = 50  # variables with no bound, each of which takes two LPs


def around_better_points(
    region: Region, near: DirectOracle, rows: Flags, subproblem: WeightedSum, x: Floats
) -> Region:
    """A part of the region that holds every point as good as x, with smaller Ms in `rows`.

    `near` has the same N and D on a well-scaled continuous region that holds this one.
    """
    assert isinstance(near.validator, LinearValidator)
    problem, units = near.validator.problem, near.validator.scaling.columns
    relaxed, (costs, _) = problem.region, problem.objective(subproblem)
    level = costs @ x + CONTRADICTION * (np.abs(costs) @ np.abs(x))
    better = relaxed.with_rows(costs, -np.inf, level)

    def greatest(weights: Floats) -> float:
        lp = unchecked_problem(weights, 0 * x, 0.0, 1.0, better)
        with contextlib.closing(DirectOracle(near.context, lp, near.backend, False)) as oracle:
            answer = oracle.solve(WeightedSum(-1.0, 0.0), "relaxation")
        answer.raise_if_stopped()
        return -answer.bound

    has_lower, has_upper = np.isfinite(relaxed.lower), np.isfinite(relaxed.upper)
    is_used = np.bincount(region.A[np.flatnonzero(rows)].indices, minlength=len(x)) > 0
    rises, falls = is_used & has_lower & ~has_upper, is_used & has_upper & ~has_lower
    # No variable with one bound gets further from it than all of them do together.
    weights = (1.0 * rises - falls) / units
    ends = np.where(rises, relaxed.lower, np.where(falls, relaxed.upper, 0.0))
    reach = np.ceil(units * (1 + 2 * (greatest(weights) - weights @ ends)))
    lower, upper = np.where(falls, ends - reach, -np.inf), np.where(rises, ends + reach, np.inf)
    for j in np.flatnonzero(is_used & ~has_lower & ~has_upper)[:_MOST_FREE]:
        alone = 1.0 * (np.arange(len(x)) == j)
        upper[j] = np.ceil(units[j] + 2 * max(greatest(alone), greatest(-alone)))
        lower[j] = -upper[j]
    lower, upper = np.maximum(region.lower, lower), np.minimum(region.upper, upper)
    return tighten(attrs.evolve(region, lower=lower, upper=upper))
