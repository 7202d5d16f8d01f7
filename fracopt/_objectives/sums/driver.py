"""Takes a sum of ratios from the user's data to a solution."""

from __future__ import annotations

import math

import attrs

from fracopt._objectives.sums.convex import ConvexSumDriver, as_an_epigraph
from fracopt._objectives.sums.presolve import as_one_ratio
from fracopt._objectives.sums.root import first_node
from fracopt._objectives.sums.search import SumSearch
from fracopt._objectives.sums.state import State
from fracopt._objectives.sums.tolerances import ZERO_GAP
from fracopt._problems.arrays import Floats
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.sum import SumProblem
from fracopt._run.context import SolveContext
from fracopt._run.solution import Driver, Solution
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.tightening import implied_bounds
from fracopt._tolerances import CANCELLED, RTOL, TIE

_LONGEST_TRACE = 2000  # steps


class SumDriver:
    """One solve of a sum. One that needs no tree is handed over to a simpler driver."""

    def __init__(self, context: SolveContext, problem: SumProblem | LogRatioProblem) -> None:
        self._context, self._problem = context, problem
        self._direction = 1 if problem.sense == "min" else -1
        self._state: State | None = None
        self._simpler = _simpler_driver(context, problem)
        if self._simpler is None:
            context.choose_general_backend(problem.region)
            self._strategy = context.choose_strategy(problem)
            context.thin_trace(_LONGEST_TRACE)

    def run(self) -> None:
        if self._simpler is not None:
            self._simpler.run()
            return
        self._state = state = State(self._context, self._problem)
        if (root := first_node(state)) is None:
            return
        tree = SumSearch(state, *root)
        self._strategy.run(tree)
        if state.status is Status.LIMIT and not tree.is_over:
            self._context.stop(f"the strategy {self._strategy.name!r} ended before it had a proof")
        if state.status is Status.LIMIT:
            self._context.stop(tree.stalling.reason)
        if self.solution().status is Status.LIMIT:
            self._context.stop("the ratios are too near 1 for their logarithms to be resolved")

    def bounds(self) -> tuple[float, float]:
        if self._simpler is not None:
            return self._simpler.bounds()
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
            if isinstance(problem, LogRatioProblem):
                blur = self._blur(problem, found.x, is_zero=found.value == 0)
                if blur > self._direction * (value - bound):
                    bound = value - self._direction * blur
                if blur > max(self._context.rtol, TIE) * abs(value):
                    found = attrs.evolve(found, status=Status.LIMIT)
        return attrs.evolve(found, value=value, bound=bound, numerator=top, denominator=bottom)

    def _blur(self, problem: LogRatioProblem, x: Floats, *, is_zero: bool) -> float:
        """By how much a better point may be overlooked, as the search works with the ratios.

        An optimum of 0 stands if every variable that matters can move the sum by far more.
        """
        size = problem.size_at(x)
        if not is_zero:
            return CANCELLED * size
        region = problem.region
        lower, upper = implied_bounds(region) or (region.lower, region.upper)
        slopes = abs(problem.weights / (problem.D @ x + problem.beta)) @ abs(problem.C - problem.D)
        matters = (slopes > 0) & (lower < upper)
        least_change = (slopes[matters] * (upper - lower)[matters]).min(initial=math.inf)
        return 0.0 if ZERO_GAP * size <= RTOL * least_change else ZERO_GAP * size

    def _found(self) -> Solution:
        if self._simpler is not None:
            return self._simpler.solution()
        value, bound = self.bounds()
        if self._state is None:
            return Solution(Status.LIMIT, bound)
        incumbent = self._state.incumbent
        return Solution(
            self._state.status, bound, value, incumbent.x, ray=incumbent.ray, pole=incumbent.pole
        )


def _simpler_driver(context: SolveContext, problem: SumProblem | LogRatioProblem) -> Driver | None:
    """None too if the user named a method for sums."""
    is_named = isinstance(problem, getattr(context.user_strategy, "problem_types", ()))
    if is_named or not isinstance(problem, SumProblem):
        return None
    if (ratio := as_one_ratio(problem)) is not None:
        return context.driver_for(ratio)
    if context.user_strategy is None and (handler := as_an_epigraph(problem)) is not None:
        return ConvexSumDriver(context, handler)
    return None
