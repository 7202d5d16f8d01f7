"""The library's own kinds of problem, as a plugin like any other."""

from __future__ import annotations

from typing import Any

from fracopt._minimax.driver import MinimaxDriver
from fracopt._plugins.hooks import hookimpl
from fracopt._problems.base import RatioProblem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.wrapping import Capped, Transformed
from fracopt._ratio.driver import RatioDriver
from fracopt._wrapping.capped import CappedDriver
from fracopt._wrapping.transformed import TransformedDriver


@hookimpl
def fracopt_drivers() -> dict[type, Any]:
    return {
        RatioProblem: RatioDriver,
        MinimaxProblem: MinimaxDriver,
        Transformed: TransformedDriver,
        Capped: CappedDriver,
    }
