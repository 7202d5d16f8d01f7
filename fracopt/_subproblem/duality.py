"""The bound on a weighted sum that row duals prove, by weak duality."""

from __future__ import annotations

import math

import numpy as np

from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region, rounded
from fracopt._tolerances import CERTIFICATE_ROUNDING, DUAL_FEASIBLE


def dual_bound(problem: Problem, weights: WeightedSum, y: Floats) -> float:
    """A lower bound on a·N + b·D, which is exact for costs perturbed by `DUAL_FEASIBLE`.

    It is −∞ if a larger reduced cost points along a direction in which its variable has no bound.
    A dual whose sign points to an infinite side of its row is zeroed in place.
    """
    costs, constant = problem.objective(weights)
    sizes = np.abs(weights.a * problem.c) + np.abs(weights.b * problem.d)
    constant_size = abs(weights.a * problem.alpha) + abs(weights.b * problem.beta)
    return certificate(problem.region, costs, y, sizes, (constant, constant_size))[0]


def certificate(
    region: Region,
    costs: Floats,
    y: Floats,
    sizes: Floats | None = None,
    constant: tuple[float, float] = (0.0, 0.0),
) -> tuple[float, Floats]:
    """The same bound for any costs, and the reduced costs that are not negligible.

    `sizes` are the magnitudes of the terms behind each cost, and the constant comes with its own.
    """
    own = np.abs(costs) if sizes is None else sizes
    side = np.where(y > 0, region.row_lower, region.row_upper)
    has_no_side = np.isinf(side)
    y[has_no_side] = side[has_no_side] = 0.0
    # Aᵀ·y by hand: SciPy takes longer to transpose a small matrix than this takes.
    starts, columns = region.A.indptr, region.A.indices
    priced = region.A.data * y.repeat(starts[1:] - starts[:-1])
    reduced = costs - np.bincount(columns, priced, len(costs))
    terms = own + np.bincount(columns, np.abs(priced), len(costs))
    least_cost = own.min(where=own > 0, initial=math.inf) if own.any() else 1.0
    negligible = np.abs(reduced) <= DUAL_FEASIBLE * (terms + least_cost)
    nearest_zero = np.minimum(np.maximum(region.lower, 0.0), region.upper)
    at = np.where(negligible, nearest_zero, np.where(reduced > 0, region.lower, region.upper))
    if np.isinf(at).any():
        return -math.inf, reduced
    size = float(np.abs(y) @ np.abs(side) + terms @ np.abs(at)) + constant[1]
    bound = rounded(float(y @ side + reduced @ at) + constant[0], size, CERTIFICATE_ROUNDING)
    reduced[negligible] = 0.0
    return bound, reduced
