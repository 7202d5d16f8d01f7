"""Takes a sum of ratios from the user's data to a solution."""

from __future__ import annotations

import math

import attrs

from fracopt._objectives.sums.presolve import as_one_ratio
from fracopt._objectives.sums.root import first_node
from fracopt._objectives.sums.search import SumSearch
from fracopt._objectives.sums.state import State
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.sum import SumProblem
from fracopt._run.context import SolveContext
from fracopt._run.solution import Solution
from fracopt._run.trace import Status

_LONGEST_TRACE = 2000  # steps


class SumDriver:
    """One solve of a sum. A single ratio is handed over, unless a method for sums is named."""

    def __init__(self, context: SolveContext, problem: SumProblem | LogRatioProblem) -> None:
        self._context, self._problem = context, problem
        self._direction = 1 if problem.sense == "min" else -1
        self._state: State | None = None
        is_named = isinstance(problem, getattr(context.user_strategy, "problem_types", ()))
        ratio = as_one_ratio(problem) if isinstance(problem, SumProblem) and not is_named else None
        self._single = None if ratio is None else context.driver_for(ratio)
        if self._single is None:
            context.choose_general_backend(problem.region)
            self._strategy = context.choose_strategy(problem)
            context.thin_trace(_LONGEST_TRACE)

    def run(self) -> None:
        if self._single is not None:
            self._single.run()
            return
        self._state = state = State(self._context, self._problem)
        if (root := first_node(state)) is None:
            return
        tree = SumSearch(state, *root)
        self._strategy.run(tree)
        if state.status is Status.LIMIT:
            self._context.stop(tree.stalling.reason)

    def bounds(self) -> tuple[float, float]:
        if self._single is not None:
            return self._single.bounds()
        value, bound = self._state.bounds() if self._state else (math.nan, -math.inf)
        return self._direction * value + 0.0, self._direction * bound + 0.0

    def solution(self) -> Solution:
        found, problem = self._found(), self._problem
        if found.x is None:
            return found
        top, bottom = problem.C @ found.x + problem.alpha, problem.D @ found.x + problem.beta
        value, bound = found.value, found.bound
        if found.status in (Status.OPTIMAL, Status.LIMIT):
            value = problem.value_at(found.x)
            bound = value if bound == found.value else bound  # the terms' order moves both
        return attrs.evolve(found, value=value, bound=bound, numerator=top, denominator=bottom)

    def _found(self) -> Solution:
        if self._single is not None:
            return self._single.solution()
        value, bound = self.bounds()
        if self._state is None:
            return Solution(Status.LIMIT, bound)
        incumbent = self._state.incumbent
        return Solution(
            self._state.status, bound, value, incumbent.x, ray=incumbent.ray, pole=incumbent.pole
        )
