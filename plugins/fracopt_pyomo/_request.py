"""Carries more than a model through `solve_model`, which gives its options only to `solve`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs


@attrs.frozen
class Request:
    """`deliver` gets the solution in place of the model."""

    model: Any
    deliver: Callable[[Any], None] | None = None
