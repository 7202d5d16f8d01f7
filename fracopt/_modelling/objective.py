"""Which kind of problem an objective in normal form makes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from fracopt._errors import UnsupportedError
from fracopt._modelling.logarithms import LogObjective, Make
from fracopt._modelling.normal_form import ONE, NormalForm, Ratio
from fracopt._modelling.rows import matrix, quoted, vector
from fracopt._modelling.signs import Signs
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.sum import SumProblem


def quotient(top: NormalForm, bottom: NormalForm, source: Any) -> NormalForm:
    try:
        return top / bottom
    except UnsupportedError as fault:
        raise UnsupportedError(f"The objective{quoted(source)} {fault}.") from None


def objective_problem(
    top: NormalForm,
    bottom: NormalForm,
    sense: str,
    source: Any,
    make: Make,
    signs: Callable[[], Signs],
) -> Any:
    if top.is_affine and bottom.is_affine:
        return make(Problem, [(top, bottom)], sense=sense)
    goal = top if bottom is ONE else quotient(top, bottom, source)
    if not any(piece.logs or piece.products for piece in goal.pieces or (goal,)):
        return make(*_kind_and_ratios(goal, sense, source), sense=sense)
    return LogObjective(sense, signs(), make, f"The objective{quoted(source)}").problem(goal)


def of_kind(kind: type, ratios: Sequence[Ratio], places: Any, n: int, **rest: Any) -> Any:
    C, D = zip(*ratios, strict=True)
    alpha, beta = ([form.constant for form in side] for side in (C, D))
    if kind is Problem:
        c, d = vector(C[0], places, n), vector(D[0], places, n)
        return Problem(c, d, alpha=alpha[0], beta=beta[0], **rest)
    return kind(matrix(C, places, n), matrix(D, places, n), alpha=alpha, beta=beta, **rest)


def _kind_and_ratios(goal: NormalForm, sense: str, source: Any) -> tuple[Any, list[Ratio]]:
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
