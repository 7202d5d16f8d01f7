"""Tells a limit of 1e20 that stands for "none" from one that is meant."""

from __future__ import annotations

import numpy as np

from fracopt._errors import ProblemError
from fracopt._problems.arrays import Flags, Floats, Matrix, row_extremes
from fracopt._tolerances import INFINITE, WITHIN_REACH

_BEYOND_ANY_USE = 1e30
_SIZEABLE_TERM = 1e9  # a variable whose terms stay below this at its bound is in a very small unit


def has_huge_entry(limits: Floats) -> bool:
    sizes = np.abs(limits)
    return bool(np.count_nonzero((sizes >= INFINITE) & (sizes < np.inf)))


def sides_as_meant(A: Matrix, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """A side such as 1e20 is none, unless its row's own coefficients are large enough for it."""
    largest = row_extremes(A, np.maximum, np.abs(A.data))
    largest = np.where(np.diff(A.indptr) > 0, largest, 0.0)
    return _without_beyond(lower, upper, np.maximum(INFINITE, WITHIN_REACH * largest))


def bounds_as_meant(
    A: Matrix, costs: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """A bound such as 1e20 is none. If the variable's coefficients deny that, it is refused."""
    largest = np.abs(costs)
    np.maximum.at(largest, A.indices, np.abs(A.data))
    new_lower, new_upper = _without_beyond(lower, upper, INFINITE)
    for old, new in ((lower, new_lower), (upper, new_upper)):
        dropped = np.flatnonzero((old != new) & (largest > 0))
        meant = dropped[np.abs(old[dropped]) < _SIZEABLE_TERM / largest[dropped]]
        if len(meant):
            j = meant[0]
            raise ProblemError(
                f"Variable {j} has the bound {old[j]:g}, and solvers take 1e20 or more for no "
                f"bound. But its coefficients are at most {largest[j]:g}, so the bound may be "
                "meant. State the variable in a larger unit, or give None for no bound."
            )
    return new_lower, new_upper


def _without_beyond(lower: Floats, upper: Floats, huge: Floats | float) -> tuple[Floats, Floats]:
    is_range = lower != upper
    return (
        np.where(is_range & (lower <= -huge) & _is_a_convention(lower), -np.inf, lower),
        np.where(is_range & (upper >= huge) & _is_a_convention(upper), np.inf, upper),
    )


def _is_a_convention(limits: Floats) -> Flags:
    """Libraries write infinity as a power of ten, or as a number beyond any use. 3e20 is data."""
    sizes = np.abs(limits).clip(INFINITE, _BEYOND_ANY_USE)
    found: Flags = np.isclose(sizes, 10.0 ** np.round(np.log10(sizes)), rtol=1e-6, atol=0)
    return found
