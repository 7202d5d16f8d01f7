"""Takes a minimax problem from the user's reformulation to a solution."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from fracopt._context import SolveContext, Stop
from fracopt._minimax.problem import MinimaxProblem
from fracopt._minimax.search import MinimaxSearch
from fracopt._minimax.state import MinimaxState
from fracopt._plugins.choice import Auto, best_strategy, require_taken
from fracopt._plugins.protocols import Strategy
from fracopt._presolve.denominator import derive_sign
from fracopt._presolve.ratio_constraints import linearise
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._result import Status
from fracopt._solution import Solution
from fracopt._subproblem.oracle import CheckedOracle


class MinimaxDriver:
    """One solve of a `MinimaxProblem`. Backends see only the linear problems that it poses."""

    def __init__(self, context: SolveContext, problem: MinimaxProblem, strategy: Strategy) -> None:
        self._context, self._problem = context, problem
        self._direction = direction_of(problem.sense)
        self._state: MinimaxState | None = None
        # Every subproblem has at least these rows, and one continuous variable more.
        zeros = np.zeros(problem.C.shape[1])
        sample = Problem(
            zeros, zeros, region=problem.region.with_rows([zeros, zeros], [0, 0], [0, 0])
        )
        if context.backend is not None:
            require_taken("backend", context.backend, sample)
        self.backend = context.backend_for(sample)
        self.strategy = (
            best_strategy(problem, self.backend) if isinstance(strategy, Auto) else strategy
        )
        require_taken("strategy", self.strategy, problem)

    def execute(self) -> None:
        self._state = MinimaxState(self._context, self._normalised())
        self._state.find_a_point()
        search = MinimaxSearch(self._state)
        if not search.finished:
            self.strategy.run(search)  # type: ignore[arg-type]
        if not search.finished:
            raise Stop(f"the strategy {self.strategy.name!r} ended before it had a proof")

    def _normalised(self) -> MinimaxProblem:
        problem = self._problem
        region, sides = linearise(self._context, problem.region).region, np.ones(len(problem.beta))
        if problem.denominator_sign is not None:
            sides *= 1 if problem.denominator_sign == "positive" else -1
            region = region.with_rows(
                sides[0] * problem.D, -sides * problem.beta, sides**2 * np.inf
            )
        else:
            for i, beta in enumerate(problem.beta):
                ratio = Problem(problem.C[[i]], problem.D[[i]], beta=beta, region=region)
                sides[i] = derive_sign(
                    CheckedOracle(self._context, ratio, in_plane=False), f"ratio {i}"
                ).side
        top = self._direction * sides
        return MinimaxProblem(
            C=sp.diags_array(top) @ problem.C,
            D=sp.diags_array(sides) @ problem.D,
            alpha=top * problem.alpha,
            beta=sides * problem.beta,
            region=region,
            sense="min",
        )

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
