"""Leaves out the points at which a variable that a ratio defines would be 0/0."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import UnsupportedError
from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.ratios import Ratios, stated_sides
from fracopt._problems.wrapping import Wrapping


def without_zeros_of(problem: Problem | Ratios, D: Matrix, beta: Floats, bound: float) -> Ratios:
    """The problem in which no point counts where one of these denominators is zero.

    No row can say that, but a ratio can. So each denominator joins the objective in a ratio of
    constant value, which is chosen so that it changes nothing: 0 in a sum, and in the worst of
    several a value that is better than `bound`.
    """
    if isinstance(problem, LogRatioProblem | Wrapping) or problem.denominator_sign == "both":
        raise UnsupportedError(
            "A ratio that defines a variable is 0/0 at the optimum. Keep its denominator from "
            "zero by a row."
        )
    rest: dict[str, Any] = {
        word: getattr(problem, word) for word in ("region", "sense", "names", "row_names")
    }
    if isinstance(problem, Problem):
        rest["denominator_sign"] = problem.denominator_sign
        problem = MinimaxProblem(
            [problem.c], [problem.d], alpha=problem.alpha, beta=problem.beta, **rest
        )
    if problem.denominator_sign is not None:  # it must not apply to the new ratios
        sides = stated_sides(problem)
        rows, lower = sp.diags_array(sides) @ problem.D, -sides * problem.beta
        region = problem.region.with_rows(rows, lower, np.full(len(sides), np.inf))
        unsigned: dict[str, Any] = {"region": region, "denominator_sign": None, "row_names": None}
        problem = attrs.evolve(problem, **unsigned)
    value = 0.0
    if isinstance(problem, MinimaxProblem):
        value = bound - direction_of(problem.sense) * (abs(bound) or 1.0)
    return attrs.evolve(
        problem,
        C=sp.vstack([problem.C, value * D]),
        D=sp.vstack([problem.D, D]),
        alpha=np.append(problem.alpha, value * beta),
        beta=np.append(problem.beta, beta),
    )
