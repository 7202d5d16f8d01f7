"""The bound on a weighted sum that row duals prove, by weak duality."""

from __future__ import annotations

import math

import numpy as np

from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import rounded
from fracopt._tolerances import CERTIFICATE_ROUNDING, DUAL_FEASIBLE


def dual_bound(problem: Problem, weights: WeightedSum, y: Floats) -> float:
    """A lower bound on a·N + b·D, which is exact for costs perturbed by `DUAL_FEASIBLE`.

    It is −∞ if a larger reduced cost points along a direction in which its variable has no bound.
    A dual whose sign points to an infinite side of its row is zeroed in place.
    """
    region = problem.region
    side = np.where(y > 0, region.row_lower, region.row_upper)
    has_no_side = np.isinf(side)
    y[has_no_side] = side[has_no_side] = 0.0
    costs, constant = problem.objective(weights)
    # Aᵀ·y by hand: SciPy takes longer to transpose a small matrix than this takes.
    priced, columns = region.A.data * y.repeat(np.diff(region.A.indptr)), region.A.indices
    reduced = costs - np.bincount(columns, priced, len(costs))
    own = np.abs(weights.a * problem.c) + np.abs(weights.b * problem.d)
    terms = own + np.bincount(columns, np.abs(priced), len(costs))
    least_cost = own.min(where=own > 0, initial=math.inf) if own.any() else 1.0
    negligible = np.abs(reduced) <= DUAL_FEASIBLE * (terms + least_cost)
    nearest_zero = np.minimum(np.maximum(region.lower, 0.0), region.upper)
    at = np.where(negligible, nearest_zero, np.where(reduced > 0, region.lower, region.upper))
    if np.isinf(at).any():
        return -math.inf
    size = float(np.abs(y) @ np.abs(side) + terms @ np.abs(at))
    size += abs(weights.a * problem.alpha) + abs(weights.b * problem.beta)
    return rounded(float(y @ side + reduced @ at) + constant, size, CERTIFICATE_ROUNDING)
