"""Takes a minimax problem from the user's data to a solution."""

from __future__ import annotations

import math

import numpy as np

from fracopt._context import SolveContext
from fracopt._minimax.problem import MinimaxProblem
from fracopt._minimax.search import MinimaxSearch
from fracopt._minimax.state import MinimaxState
from fracopt._presolve.normalise import normalise
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._solution import Solution
from fracopt._trace import Status


class MinimaxDriver:
    """One solve of a `MinimaxProblem`. Backends see only the linear problems that it poses."""

    def __init__(self, context: SolveContext, problem: MinimaxProblem) -> None:
        self._context, self._problem = context, problem
        self._direction = direction_of(problem.sense)
        self._state: MinimaxState | None = None
        # Every subproblem has at least these rows, and one continuous variable more.
        zeros = np.zeros(problem.C.shape[1])
        rows = problem.region.with_rows([zeros, zeros], [0, 0], [0, 0])
        context.choose_backend(Problem(zeros, zeros, region=rows))
        self._strategy = context.choose_strategy(problem)

    def run(self) -> None:
        self._state = MinimaxState(self._context, normalise(self._context, self._problem))
        self._state.find_a_point()
        search = MinimaxSearch(self._state)
        if not search.finished:
            self._strategy.run(search)

    def bounds(self) -> tuple[float, float]:
        known = self._state
        value = math.nan if known is None or known.x is None else known.value
        return self._direction * value, self._direction * (known.bound if known else -math.inf)

    def solution(self) -> Solution:
        problem, known, (value, bound) = self._problem, self._state, self.bounds()
        status = (known.status if known else None) or Status.LIMIT
        if known is None or known.x is None:
            return Solution(status, bound=bound)
        top, bottom = problem.C @ known.x + problem.alpha, problem.D @ known.x + problem.beta
        worst = np.argmax(self._direction * top / bottom)
        numerator, denominator, ray = float(top[worst]), float(bottom[worst]), known.ray
        if status in (Status.OPTIMAL, Status.LIMIT):
            is_exact, value, ray = value == bound, numerator / denominator, None
            bound = value if is_exact and status is Status.OPTIMAL else bound
        return Solution(status, bound, value, known.x, numerator, denominator, ray)
