"""Which kind of problem an objective in normal form makes."""

from __future__ import annotations

from typing import Any

from fracopt._errors import UnsupportedError
from fracopt._modelling.normal_form import NormalForm, Ratio
from fracopt._modelling.rows import quoted
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.sum import SumProblem


def quotient(top: NormalForm, bottom: NormalForm, source: Any) -> NormalForm:
    try:
        return top / bottom
    except UnsupportedError as fault:
        raise UnsupportedError(f"The objective{quoted(source)} {fault}.") from None


def kind_and_ratios(
    top: NormalForm, bottom: NormalForm, sense: str, source: Any
) -> tuple[Any, list[Ratio]]:
    """The kind of problem, and its ratios."""
    if top.is_affine and bottom.is_affine:
        return Problem, [(top, bottom)]
    goal = quotient(top, bottom, source)
    if not goal.pieces:
        return (Problem, [ratio]) if (ratio := goal.as_ratio()) else (SumProblem, goal.addends())
    if goal.extreme != direction_of(sense):
        raise UnsupportedError(
            f"The objective{quoted(source)} seeks the best of several ratios, not the worst. "
            "Solve the model once for each, and compare."
        )
    ratios = [ratio for piece in goal.pieces if (ratio := piece.as_ratio())]
    if len(ratios) < len(goal.pieces):
        raise UnsupportedError(
            f"The objective{quoted(source)} is the worst of several sums. "
            "Each must be one ratio, or the objective one sum."
        )
    return MinimaxProblem, ratios
