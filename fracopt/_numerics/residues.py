"""Takes out of a model's coefficients the error that adding them in floating point has put in.

As typed, x − 0.7·x − 0.3·x is nothing. In floats it is 5.6e-17·x, and a denominator that should be
zero then gives a ratio of 1e16.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence

from fracopt._tolerances import CANCELLED, ROUNDING

_FEW_BITS = 16  # of a float's 53; cancellation leaves few, and a typed decimal uses nearly all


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


def without_residues(numbers: Mapping[int, float]) -> dict[int, float]:
    """The coefficients of one expression that a library has added up, less those that cancelled.

    The terms are gone, so a residue is known by its looks: it is tiny beside the other
    coefficients, and has so few binary digits that nobody typed it as a decimal.
    """
    largest = max(filter(math.isfinite, map(abs, numbers.values())), default=0.0)
    tiny = max(ROUNDING * largest, CANCELLED)
    return {
        key: number
        for key, number in numbers.items()
        if not (abs(number) <= tiny and _is_a_residue(number))
    }


def _is_a_residue(number: float) -> bool:
    has_few_bits = math.ldexp(math.frexp(number)[0], _FEW_BITS).is_integer()
    return not number or (has_few_bits and float(f"{number:.12g}") != number)
