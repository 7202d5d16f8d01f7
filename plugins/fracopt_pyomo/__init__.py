"""Pyomo models."""

from __future__ import annotations

import sys
from typing import Any

import fracopt
from fracopt_pyomo._request import Request


def register() -> None:
    """Make `SolverFactory("fracopt")` work."""
    from pyomo.opt import SolverFactory

    from fracopt_pyomo._solver import Solver

    SolverFactory.register("fracopt", doc="Ratio objectives")(Solver)


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    request = model if isinstance(model, Request) else Request(model)
    blocks = sys.modules.get("pyomo.core.base.block")
    if blocks is None or not isinstance(request.model, blocks.BlockData):
        return None
    from fracopt_pyomo._translation import translate

    return translate(request.model, numerator, denominator, sense, request.deliver)
