"""Takes out of sums the error that adding in floating point has put in.

As typed, x − 0.7·x − 0.3·x is nothing. In floats it is 5.6e-17·x, and scaling would make a real
term of that. `NormalForm` does the same for one number at a time; this is for whole arrays,
and for plugins that read another library's models.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

_LAST_DIGIT = sys.float_info.epsilon / 2  # relative: the most by which one operation rounds
_FACTORS = 6  # roundings in a term before it is added: a few typed factors, and their products
_POWERS_OF_TEN = 10.0 ** np.arange(-300, 301)  # looked up, as a power is slow to compute
_EXACT_UP_TO = 2.0**53  # whole numbers add up without error below this


def error_of_sum(size: Any, count: Any) -> Any:
    """The most that rounding can move a sum of `count` terms whose magnitudes add up to `size`."""
    return (_FACTORS + count) * _LAST_DIGIT * size


def as_typed(totals: Any, errors: Any) -> Any:
    """Each total as the short decimal, such as 0, that lies within its error, if there is one."""
    with np.errstate(all="ignore"):
        scale = _POWERS_OF_TEN[
            np.fmax(np.fmin(299 - np.ceil(np.log10(errors)), 600), 0).astype(int)
        ]
        decimals = np.rint(totals * scale) / scale + 0.0
        return np.where(np.abs(decimals - totals) <= errors, decimals, totals)


def difference(first: Any, second: Any) -> Any:
    return as_typed(first - second, error_of_sum(np.abs(first) + np.abs(second), 2))


def sums(groups: Any, terms: Any, n: int) -> tuple[Any, Any]:
    """The sum of the terms of each of n groups, as typed, and its error.

    Whole terms are added first and exactly, so that 1e9 + 1e-7 − 1e9 keeps its 1e-7.
    """
    is_whole = (terms == np.rint(terms)) & (np.abs(terms) < _EXACT_UP_TO)
    wholes = np.bincount(groups, np.where(is_whole, terms, 0.0), n)
    others, counts = np.where(is_whole, 0.0, terms), np.bincount(groups, minlength=n)
    sizes = np.bincount(groups, np.abs(others), n)
    errors = np.where((counts > 1) & (sizes > 0), error_of_sum(sizes + np.abs(wholes), counts), 0)
    return as_typed(wholes + np.bincount(groups, others, n), errors), errors
