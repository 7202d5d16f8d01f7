"""Checks of a point or a ray against the user's own data, in exact fractions.

A float can rarely lie exactly on a row, so the exact excess is held to the feasibility tolerance.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from fracopt._errors import VerificationError
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import at_infinity, linear_places
from fracopt._sets.linear.numerics.substitution import exact_sum
from fracopt._sets.linear.scaling import scale
from fracopt._tolerances import BARELY_FEASIBLE, FEASIBLE, ROUNDING


def require(holds: object, fault: str) -> None:
    if not holds:
        raise VerificationError(fault)


def require_equal(what: str, claimed: float, exact: Fraction, size: float) -> None:
    """`size` is that of the terms behind the exact number, whose rounding is forgiven."""
    close = math.isfinite(claimed) and abs(Fraction(claimed) - exact) <= 10 * ROUNDING * size
    require(close, f"The {what} is given as {claimed!r}, but the data gives {float(exact)!r}.")


def as_vector(what: str, value: Any, size: int) -> Floats:
    try:
        vector = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        vector = np.zeros(0)
    require(
        vector.shape == (size,) and np.isfinite(vector).all(),
        f"The {what} must be {size} finite numbers.",
    )
    return vector


def check_in_region(problem: Problem, x: Floats, *, is_ray: bool = False) -> float:
    """Raise unless the region holds the point, or the ray for ever. Returns the worst excess."""
    region, what = problem.region, "ray" if is_ray else "point"
    scaling = scale(problem)
    lower, upper, row_lower, row_upper = (
        at_infinity(sides) if is_ray else sides
        for sides in (region.lower, region.upper, region.row_lower, region.row_upper)
    )
    unit = float(np.abs(x / scaling.columns).max()) * FEASIBLE if is_ray else 1.0
    slack = FEASIBLE * (unit * scaling.columns + np.abs(x))
    faults = {"is outside its bounds": (x < lower - slack) | (x > upper + slack)}
    if not is_ray:
        faults["is not whole"] = region.integrality & (np.abs(x - np.round(x)) > FEASIBLE)
    for fault, where in faults.items():
        j = int(where.argmax())
        name = problem.names[j] if problem.names else j
        require(not where[j], f"In the {what}, variable {name} = {x[j]:.17g} {fault}.")

    worst, A, places = 0.0, region.A, linear_places(region)
    for i, (low, high) in enumerate(zip(row_lower.tolist(), row_upper.tolist(), strict=True)):
        row = slice(A.indptr[i], A.indptr[i + 1])
        activity, size = exact_sum(A.data[row], x[A.indices[row]])
        excess = _excess(activity, low, high) / (size + unit / scaling.rows[i])
        name = problem.row_names[places[i]] if problem.row_names else places[i]
        require(
            excess <= BARELY_FEASIBLE,
            f"The {what} breaks row {name}: {float(activity)!r} is not in [{low}, {high}].",
        )
        worst = max(worst, excess)
    for place, ratio in region.ratio_constraints:
        top, top_size = exact_sum(ratio.c, x, 0.0 if is_ray else ratio.alpha)
        bottom, bottom_size = exact_sum(ratio.d, x, 0.0 if is_ray else ratio.beta)
        if abs(bottom) > ROUNDING * bottom_size:
            size = (top_size + abs(top / bottom) * bottom_size) / abs(bottom)
            require(
                _excess(top / bottom, ratio.lb, ratio.ub) <= BARELY_FEASIBLE * size,
                f"The {what} breaks the ratio constraint at row {place}: "
                f"{float(top / bottom)!r} is not in [{ratio.lb}, {ratio.ub}].",
            )
    return worst


def _excess(value: Fraction, low: float, high: float) -> float:
    if value < low:
        return float(Fraction(low) - value)
    return float(value - Fraction(high)) if value > high else 0.0
