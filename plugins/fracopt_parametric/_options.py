"""Checks of the strategies' options."""

from __future__ import annotations

import math
import numbers
from typing import Any

import attrs

from fracopt import ProblemError


def is_finite(value: object) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)


def finite(strategy: object, option: attrs.Attribute[Any], value: object) -> None:
    if not is_finite(value):
        raise ProblemError(f"{option.name} must be a finite number, not {value!r}.")


def interval(strategy: object, option: attrs.Attribute[Any], value: Any) -> None:
    if value is None:
        return
    is_pair = hasattr(value, "__len__") and len(value) == 2 and all(map(is_finite, value))
    if not is_pair or value[0] >= value[1]:
        raise ProblemError(
            f"{option.name} must be two finite numbers, low then high, not {value!r}."
        )
