import itertools
import math

import numpy as np

import fracopt
from fracopt import Answer, Parametric, Problem


class Secant:
    """The next q is where the line through the last two values of F crosses zero."""

    name = "secant"

    def rejects(self, problem: fracopt.RatioProblem) -> str | None:
        return None

    def run(self, search: fracopt.Search) -> None:
        q, last_q, last_f = 0.0, math.nan, math.nan
        while not search.finished:
            f = search.ask(Parametric(q)).value
            root = q - f * (q - last_q) / (f - last_f) if f != last_f else math.nan
            last_q, last_f = q, f
            q = root if search.bound < root < search.value else search.value


class Enumeration:
    name = "enumeration"

    def rejects(self, problem: Problem) -> str | None:
        region = problem.region
        if not region.integrality.all():
            return "it has continuous variables"
        if np.log2(np.maximum(region.upper - region.lower + 1, 1)).sum() > 16:
            return "it has too many points to list"
        return None

    def open(self, problem: Problem) -> fracopt.Oracle:
        return EnumerationOracle(problem)


class EnumerationOracle:
    def __init__(self, problem: Problem) -> None:
        region = problem.region
        values = map(np.arange, np.ceil(region.lower), np.floor(region.upper) + 1)
        points = np.array(list(itertools.product(*values))).reshape(-1, len(problem.c))
        rows = points @ region.A.T
        holds = (rows >= region.row_lower - 1e-9) & (rows <= region.row_upper + 1e-9)
        self.problem, self.points = problem, points[holds.all(axis=1)]

    def solve(self, subproblem: fracopt.Subproblem) -> Answer:
        if not len(self.points):
            return Answer.infeasible()
        costs, _ = self.problem.objective(subproblem)
        return Answer.solved(self.points[np.argmin(self.points @ costs)])


@fracopt.hookimpl
def fracopt_strategies() -> list[fracopt.Strategy]:
    return [Secant()]


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Enumeration()]
