"""The Charnes–Cooper transformation: one LP in y = t·x, with the denominator held constant.

Charnes and Cooper, "Programming with linear fractional functionals", 1962. For cones it is
Schaible's: "Parameter-free convex equivalent and dual programs", 1974.
"""

from __future__ import annotations

import contextlib
import math

import attrs
import numpy as np

import fracopt
from fracopt import ConicRatio, Parametric, Problem, Search
from fracopt_charnes_cooper._transformation import transform

_FEW_ROWS = 200
_LONG_ROW = 80  # entries; beside rows as long as this, one dense row more costs little


@attrs.frozen
class CharnesCooper:
    name = "charnes-cooper"
    problem_types = (Problem, ConicRatio)

    def rejects(self, problem: object) -> str | None:
        if not isinstance(problem, Problem | ConicRatio):
            return "it needs the matrix of a Problem"
        if isinstance(problem, ConicRatio) and problem.count > 1:
            return "it has several ratios"
        if (problem if isinstance(problem, ConicRatio) else problem.region).is_integer:
            return "it has integer variables, and y = t·x does not keep them whole"
        return None

    def priority(self, problem: Problem | ConicRatio, backend: fracopt.Backend) -> float:
        if isinstance(problem, ConicRatio):
            return 25
        A = problem.region.A
        rows, columns = A.shape
        takes_a_dense_row = rows < _FEW_ROWS or A.nnz > rows * min(columns / 5, _LONG_ROW)
        bounds = np.concatenate([problem.region.lower, problem.region.upper])
        keeps_its_size = np.count_nonzero(bounds[np.isfinite(bounds)]) <= rows / 4  # each is a row
        suits = getattr(backend, "general", False) and takes_a_dense_row and keeps_its_size
        return 25 if suits else 0

    def run(self, search: Search) -> None:
        problem = search.problem
        if isinstance(problem, Problem):
            lp = transform(problem)
            with contextlib.suppress(fracopt.BackendError):
                search.solve_through(lp.costs, lp.cone, lp.back)
        else:
            search.solve_homogenised()
        # The LP may defeat the solver, have no optimum without saying why, or have a tiny t.
        while not search.finished:
            search.ask(Parametric(search.value if math.isfinite(search.value) else 0.0))


@fracopt.hookimpl
def fracopt_strategies() -> list[fracopt.Strategy]:
    return [CharnesCooper()]
