"""Finds the problem to verify behind a modelling layer's model."""

from __future__ import annotations

from typing import Any

import attrs

from fracopt._errors import ProblemError
from fracopt._modelling.api import translate
from fracopt._plugins.registry import available
from fracopt._result import Result


def problem_behind(
    model: Any, result: Result, numerator: Any, denominator: Any
) -> tuple[Any, Any, str | None]:
    """The problem, what checks a point of it, and what can then not be checked."""
    reading, stored = result.reading or {}, result.problem
    is_given = numerator is not None or denominator is not None
    has_the_objective = is_given or not reading.get("has_other_objective")
    is_cleared = reading.get("without_doubts", False)
    if has_the_objective:
        sign = reading.get("denominator_sign")
        # A result keeps its problem unless that had cones. A conic backend keeps them too.
        backend = None if stored is not None else available("backend").get("clarabel")
        translation = translate(
            model, numerator, denominator, result.sense, sign, backend, is_cleared
        )
        return translation.problem, translation.checker or translation.problem, None
    if stored is None:
        raise ProblemError(
            "Give verify the numerator= and denominator= that solve_model was given."
        )
    rows = translate(model, 0.0, None, result.sense, without_doubts=is_cleared).problem
    if getattr(rows, "names", None) != stored.names:
        return stored, stored, "that the model is still the one that was solved"
    problem = attrs.evolve(stored, region=rows.region, row_names=rows.row_names)
    return problem, problem, "that the objective is still the one that was solved"
