"""Pyomo models."""

from __future__ import annotations

import sys
from typing import Any

import fracopt


def register() -> None:
    """Make `SolverFactory("fracopt")` work."""
    from pyomo.opt import SolverFactory

    from fracopt_pyomo._solver import Solver

    SolverFactory.register("fracopt", doc="Ratio objectives")(Solver)


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    blocks = sys.modules.get("pyomo.core.base.block")
    if blocks is None or not isinstance(model, blocks.BlockData):
        return None
    from fracopt_pyomo._translation import translate

    return translate(model, numerator, denominator, sense)


if "pyomo.environ" in sys.modules:
    register()
