"""Takes a minimax problem from the user's data to a solution."""

from __future__ import annotations

import math

import attrs
import numpy as np

from fracopt._objectives.minimax.certifier import MinimaxCertifier
from fracopt._objectives.minimax.listing import best_first, is_worth_listing
from fracopt._objectives.minimax.search import MinimaxSearch
from fracopt._problems.base import direction_of
from fracopt._problems.minimax import MinimaxProblem
from fracopt._run.context import SolveContext
from fracopt._run.sensitivity import left_to_the_bounds
from fracopt._run.solution import Solution
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.lattice import in_whole_steps
from fracopt._sets.linear.numerics.substitution import accurate_sums
from fracopt._sets.linear.presolve.normalise import with_normal_signs
from fracopt._sets.linear.presolve.ratio_constraints import Linearised
from fracopt._sets.linear.presolve.region import presolve_region


class MinimaxDriver:
    """One solve of a `MinimaxProblem`. Backends see only the linear problems that it poses."""

    def __init__(self, context: SolveContext, problem: MinimaxProblem) -> None:
        self._context, self._problem = context, problem
        self._direction = direction_of(problem.sense)
        self._linearised: Linearised | None = None
        self._certifier: MinimaxCertifier | None = None
        context.choose_general_backend(problem.region)
        self._strategy = context.choose_strategy(problem)

    def run(self) -> None:
        self._linearised = presolve_region(self._context, self._problem)
        normalised = with_normal_signs(self._context, self._problem, self._linearised.region)
        self._certifier = MinimaxCertifier(self._context, normalised)
        context = self._context
        if not (context.user_strategy or context.user_backend) and is_worth_listing(normalised):
            self._certifier.take_the_first_of(best_first(normalised))
            return
        self._certifier.start()
        search = MinimaxSearch(self._certifier.state, self._certifier.ask)
        if not search.finished:
            self._strategy.run(search)

    def bounds(self) -> tuple[float, float]:
        if self._certifier is None:
            return math.nan, -self._direction * math.inf
        state = self._certifier.state
        value = math.nan if state.incumbent is None else state.value
        return self._direction * value + 0.0, self._direction * state.bound + 0.0

    def solution(self) -> Solution:
        problem, direction, (value, bound) = self._problem, self._direction, self.bounds()
        state = None if self._certifier is None else self._certifier.state
        status = (state and state.status) or Status.LIMIT
        if state is None or state.incumbent is None:
            return Solution(status, bound=bound)
        x, ray = state.incumbent, None
        approach = state.leading_approach
        if approach and approach.limit == state.value and status is not Status.LIMIT:
            x, whole = approach.start, problem.region.integrality
            ray = None if approach.ray is None else in_whole_steps(approach.ray, whole)
        top = accurate_sums(problem.C, x, problem.alpha)
        bottom = accurate_sums(problem.D, x, problem.beta)
        worst = np.argmax(direction * top / bottom)
        numerator, denominator = float(top[worst]), float(bottom[worst])
        if status is Status.OPTIMAL and value == 0:
            numerator = 0.0  # not what rounding left of it, which could be beyond the bound
        if status is Status.LIMIT:
            value = numerator / denominator
            bound = direction * min(direction * bound, direction * value)
        fields = bound + 0.0, value + 0.0, x, numerator, denominator, ray
        found = Solution(status, *fields, pole=state.pole if ray is None else None)
        return self._with_duals(found) if status is Status.OPTIMAL else found

    def _with_duals(self, found: Solution) -> Solution:
        """The level's duals are those of a mix of the N − q·D, so they are divided by its D."""
        assert self._certifier is not None
        assert self._linearised is not None
        duals, denominators = self._certifier.duals, self._certifier.state.denominators
        if duals is None or not (mixed := float(-duals[-len(denominators) :] @ denominators)) > 0:
            return found
        problem, x = self._problem, found.x
        of_rows = self._linearised.user_duals(self._direction * duals / mixed, x)
        shares = -duals[-len(denominators) :] * np.sign(problem.D @ x + problem.beta) / mixed
        gradient = shares @ problem.C - found.value * (shares @ problem.D)
        reduced = left_to_the_bounds(gradient, problem.region, x, of_rows)
        return attrs.evolve(found, duals=of_rows, reduced_costs=reduced)
