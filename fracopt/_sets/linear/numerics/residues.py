"""Takes out of a model's coefficients the error that adding them in floating point has put in.

As typed, x − 0.7·x − 0.3·x is nothing. In floats it is 5.6e-17·x, and a denominator that should be
zero then gives a ratio of 1e16.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence

from fracopt._tolerances import ROUNDING


def rounding_of(term: float) -> float:
    """The error of a product of two typed decimals: each is rounded, and so is the result.

    A whole number is taken to be exact.
    """
    return 0.0 if term % 1 == 0 and abs(term) < 2**53 else 2 * sys.float_info.epsilon * abs(term)


def total_as_meant(terms: Sequence[float], error: float) -> float:
    """Their sum, or the short decimal, such as 0, that lies within their `error` of it."""
    if len(terms) == 1 or not error < math.inf:
        return sum(terms)
    total = math.fsum(terms)
    decimal = round(total, -math.ceil(math.log10(error)) - 1) + 0.0 if error else total
    return decimal if abs(decimal - total) <= error else total


def sum_as_meant(first: float, second: float, error: float = 0.0) -> float:
    """The sum of two typed numbers, as the decimal that it is."""
    if not first or not second:
        return first + second
    return total_as_meant((first, second), error + rounding_of(first) + rounding_of(second))


def as_short_decimal(total: float) -> float:
    """A sum whose terms are gone, as the short decimal that it is nearer than anybody types."""
    if not total % 1 or not math.isfinite(total):
        return total
    decimal = float(f"{total:.7g}")
    is_near = decimal != total and abs(decimal - total) <= ROUNDING * abs(total)
    return decimal if is_near and float(f"{total:.14g}") != total else total
