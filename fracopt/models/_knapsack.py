"""The knapsack, which is a plain `Problem` with one row."""

from __future__ import annotations

from typing import Any

from fracopt._errors import ProblemError
from fracopt._problems import arrays
from fracopt._problems.linear import Problem
from fracopt.models._selection import one_for_each


def knapsack(
    c: Any,
    d: Any,
    weights: Any,
    capacity: float,
    *,
    alpha: float = 0,
    beta: float = 0,
    sense: str = "max",
    relaxed: bool = False,
) -> Problem:
    """The best ratio over the sets of items that fit; if `relaxed`, parts of items count too."""
    arrays.require_same_order(0, c=c, d=d, weights=weights)
    weights, items = arrays.vector("weights", weights), len(arrays.vector("c", c))
    if len(weights) != items:
        raise ProblemError(f"weights has {len(weights)} entries, but c has {items}.")
    if (weights < 0).any():
        raise ProblemError(f"weights[{weights.argmin()}] is negative: {weights.min():g}.")
    return Problem(
        c,
        one_for_each("d", d, weights),
        alpha=alpha,
        beta=beta,
        A_ub=weights,
        b_ub=arrays.number("capacity", capacity),
        bounds=(0, 1),
        integrality=not relaxed,
        sense=sense,
    )
