"""The bound on a weighted sum that row duals prove, by weak duality."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._tolerances import CANCELLED, CERTIFICATE_ROUNDING, DUAL_FEASIBLE, ROUNDING

_DENSE_GAIN = 4  # how many entries of a dense matrix cost what one of a sparse matrix does


def dual_bound(problem: Problem, weights: WeightedSum, y: Floats) -> float:
    """A lower bound on a·N + b·D, which is exact for a b that is off by `DUAL_FEASIBLE` of itself.

    It is −∞ if a larger reduced cost points along a direction in which its variable has no bound.
    A dual whose sign points to an infinite side of its row is zeroed in place.
    """
    costs, constant = problem.objective(weights)
    sizes = np.abs(weights.a * problem.c) + np.abs(weights.b * problem.d)
    constant_size = abs(weights.a * problem.alpha) + abs(weights.b * problem.beta)
    leeway = DUAL_FEASIBLE * np.abs(weights.b * problem.d) if weights.a else 0.0
    bound, _ = certificate(problem.region, costs, y, sizes, (constant, constant_size), leeway)
    return float(bound)


def certificate(
    region: Region,
    costs: Floats,
    y: Floats,
    sizes: Floats | None = None,
    constant: tuple[float, float] = (0.0, 0.0),
    leeway: Floats | float = 0.0,
    *,
    strict: bool = False,
) -> tuple[Floats, Floats]:
    """The same bound for any costs, and the reduced costs that are not negligible.

    `sizes` are the magnitudes of the terms behind each cost, and the constant comes with its own.
    Given a row of costs and a row of duals for each of several LPs, it proves all at once.

    A reduced cost is negligible if it is within `leeway`, or is only what rounding left of its own
    terms. However small, any other can matter, as its variable may run to 1e10.

    `strict` is for a bound that is used as it is, where variables may be far from their unit, in
    rows whose terms cancel. Rounding then counts against the bound.
    """
    own = np.abs(costs) if sizes is None else sizes
    side = np.where(y > 0, region.row_lower, region.row_upper)
    has_no_side = np.isinf(side)
    y[has_no_side] = side[has_no_side] = 0.0
    prices, price_sizes = _prices(region.A, y)
    reduced, terms = costs - prices, own + price_sizes
    cheapest = np.where(reduced > 0, region.lower, region.upper)
    allowance = leeway + terms * np.where(
        np.isinf(cheapest), ROUNDING, CANCELLED if strict else ROUNDING
    )
    negligible = np.abs(reduced) <= allowance
    nearest_zero = np.minimum(np.maximum(region.lower, 0.0), region.upper)
    at = np.where(negligible, nearest_zero, cheapest)
    is_open = np.isinf(at)
    at[is_open] = 0.0
    size = np.vecdot(np.abs(y), np.abs(side)) + np.vecdot(terms, np.abs(at)) + constant[1]
    bound = np.vecdot(y, side) + np.vecdot(reduced, at) + constant[0]
    error = (CANCELLED if strict else CERTIFICATE_ROUNDING) * size
    is_zero = (abs(bound) <= error) & (size < math.inf)
    bound = np.where(is_zero, 0.0, bound - error if strict else bound)
    reduced[negligible] = 0.0
    if np.count_nonzero(is_open):
        bound = np.where(is_open.any(axis=-1), -math.inf, bound)
    return bound, reduced


def _prices(A: Matrix, y: Floats) -> tuple[Any, Any]:
    """y·A and |y|·|A|. SciPy takes longer to transpose a small matrix than either way here."""
    if y.ndim > 1 and A.shape[0] * A.shape[1] <= len(y) * A.nnz * _DENSE_GAIN:
        dense = A.toarray()
        return y @ dense, np.abs(y) @ np.abs(dense)
    if y.ndim > 1:
        prices, sizes = zip(*(_prices(A, row) for row in y), strict=True)
        return np.array(prices), np.array(sizes)
    priced, columns = A.data * y.repeat(A.indptr[1:] - A.indptr[:-1]), A.indices.astype(np.intp)
    return np.bincount(columns, priced, A.shape[1]), np.bincount(columns, abs(priced), A.shape[1])
