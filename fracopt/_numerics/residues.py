"""Takes out of a model's coefficients the error that adding them in floating point has put in.

As typed, x − 0.7·x − 0.3·x is nothing. In floats it is 5.6e-17·x, and a denominator that should be
zero then gives a ratio of 1e16.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence

from fracopt._tolerances import CANCELLED, RESIDUE, ROUNDING

_FACTOR = 10_000  # makes a whole number of a share by which a residue was multiplied since
_FEW_BITS = 26  # of a float's 53; cancellation leaves few, and a typed decimal uses nearly all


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


def without_residues(terms: Mapping[int, float], constant: float) -> tuple[dict[int, float], float]:
    """The coefficients and the constant of one expression that a library has added up, as meant.

    The constant is no measure for the coefficients: x/2³⁰ ≤ 1000 is a limit in gigabytes.
    """
    largest = max(filter(math.isfinite, map(abs, terms.values())), default=0.0)
    if not _is_in_binary_units(max(largest, abs(constant))):
        terms = {key: guess_as_meant(number, largest) for key, number in terms.items()}
        constant = guess_as_meant(constant, largest)
    return {key: number for key, number in terms.items() if number}, constant


def guess_as_meant(total: float, beside: float) -> float:
    """A sum whose terms are gone, so that its error can only be known by its looks.

    It is 0 if it looks like a residue and is tiny, in itself or `beside` the largest coefficient
    of its expression. It is a short decimal if it is nearer to one than anybody would type.
    """
    if not total % 1 or not math.isfinite(total):
        return total
    if abs(total) < RESIDUE and _looks_like_a_residue(total, _FACTOR):
        return total if _is_in_binary_units(beside) else 0.0
    # A larger one is allowed no factor, or a price of 0.09 for 2³⁰ bytes would pass for it.
    if abs(total) <= CANCELLED * beside and _looks_like_a_residue(total, 1):
        return 0.0
    decimal = float(f"{total:.7g}")
    is_near = decimal != total and abs(decimal - total) <= ROUNDING * abs(total)
    return decimal if is_near and float(f"{total:.14g}") != total else total


def _is_in_binary_units(largest: float) -> bool:
    """Whether an expression was scaled by a power of two, so that all of it looks like residues."""
    return RESIDUE <= largest < math.sqrt(RESIDUE) and _looks_like_a_residue(largest, _FACTOR)


def _looks_like_a_residue(number: float, factor: int) -> bool:
    """Whether it is no short decimal, and has few binary digits once it is times the factor."""
    digits = math.ldexp(math.frexp(number * factor)[0], _FEW_BITS)
    has_few_bits = abs(digits - round(digits)) <= CANCELLED * abs(digits)
    return has_few_bits and float(f"{number:.12g}") != number
