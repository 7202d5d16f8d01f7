"""Takes one ratio, or the worst of several, on a conic set from the user's data to a solution."""

from __future__ import annotations

import contextlib
import math
from typing import Any

import attrs
import numpy as np

from fracopt._objectives.convex.charnes_cooper import charnes_cooper
from fracopt._objectives.convex.points import ConePoint, PointChecker
from fracopt._objectives.convex.ratios import ConvexRatios, stated
from fracopt._objectives.convex.rounding import roundings
from fracopt._objectives.convex.search import ConicSearch, HandOver
from fracopt._objectives.convex.signs import SignedSet
from fracopt._objectives.convex.state import FAR_OUT, ConicState
from fracopt._objectives.convex.steps import Steps, has_no_positive_denominator, optimise
from fracopt._objectives.minimax.search import MinimaxSearch
from fracopt._plugins.choice import default_backend, takes_kind
from fracopt._problems.base import direction_of
from fracopt._problems.cones import ConeProgram
from fracopt._problems.conic import ConicProblem, ConicRatio
from fracopt._problems.minimax import MinimaxProblem
from fracopt._run.context import SolveContext
from fracopt._run.solution import Solution
from fracopt._run.trace import Status, is_closed
from fracopt._sets.conic.centring import beside, centre_of
from fracopt._sets.conic.oracle import ConicOracle, chosen_for
from fracopt._sets.conic.outer import ConeCuts
from fracopt._sets.conic.points import Membership
from fracopt._sets.conic.scaling import units_from_data
from fracopt._tolerances import ALMOST_PROVEN

_RAN_OFF = 1e12  # so large a number is whole by accident, and no unit for an integer solver


class ConvexDriver:
    def __init__(self, context: SolveContext, problem: ConicProblem) -> None:
        self._context, self._problem = context, problem
        self._direction = direction_of(problem.sense)
        self._oracle = chosen_for(context, problem)
        self._set = SignedSet(self._oracle, problem)
        self._state: ConicState | None = None
        strategy = context.user_strategy
        self._is_minimax = isinstance(problem.inner, MinimaxProblem) and (
            strategy is None or takes_kind("strategy", strategy, MinimaxProblem)
        )
        shown = problem.inner if self._is_minimax else ConicRatio(problem)
        self._strategy = context.choose_strategy(shown)

    def run(self) -> None:
        state = self._state = self._prepared()
        if has_no_positive_denominator(state):
            state.prove(math.inf)
        state.offer_users(self._context.start.x)
        steps = Steps(state)
        if state.program.whole.any() and not state.finished:
            self._begin_from_the_relaxation(state, steps)
        if not state.finished and not self._run_the_strategy(state, steps):
            self._context.stop(f"the strategy {self._strategy.name!r} ended before it had a proof")
        self._finish(state, steps)

    def _prepared(self) -> ConicState:
        problem, signed = self._problem, self._set
        signed.linearise()
        sides = signed.sides_of(stated(problem.inner)[1])
        ratios, program = ConvexRatios.of(problem.inner, sides, problem.atoms), signed.program
        members = Membership(problem.atoms, signed.zero, signed.nonneg)
        units = units_from_data(program, ratios.rows)
        checker = PointChecker(members, ratios, self._context.rtol)
        state = ConicState(self._oracle, checker, program, units)
        centre = centre_of(program, ratios.rows, units, problem.atoms.first)
        return state if centre is None else state.centred_at(centre)

    def _begin_from_the_relaxation(self, state: ConicState, steps: Steps) -> None:
        """Without integers it gives a bound, the first cuts, and integers to try."""
        if len(state.program.conic) and not state.has_an_integer_backend:
            state.outer = ConeCuts(state.program, state.units)
        relaxation = state.over(state.program.relaxed(), is_part=False)
        optimise(relaxation, "relaxation")
        state.prove(relaxation.bound)
        best = relaxation.incumbent
        if best is None or np.abs(best.x[state.program.whole]).max() > _RAN_OFF:
            return
        state.offer(best.x)
        if not state.finished:
            for rounded in roundings(state, best.x):
                steps.solve_slice(rounded)

    def _run_the_strategy(self, state: ConicState, steps: Steps) -> bool:
        """Returns whether the core may finish the search: the strategy did all that it could."""
        search = ConicSearch(ConicRatio(self._problem), state, steps)
        with contextlib.suppress(HandOver):
            if not self._is_minimax:
                self._strategy.run(search)
            else:
                while state.incumbent is None and not state.finished and not steps.are_spent:
                    steps.at_the_best_ratio("step")
                if state.incumbent is None or state.finished:
                    return True
                self._strategy.run(MinimaxSearch(state, search.step))
            is_nearly_proven = is_closed(state.value, state.bound, max(ALMOST_PROVEN, search.rtol))
            return is_nearly_proven or state.is_nearly_zero  # where no gap is relatively small
        return True

    def _finish(self, state: ConicState, steps: Steps) -> None:
        if state.has_conic_form and not state.finished:
            charnes_cooper(state, "proof")
        steps.close("proof")
        if not state.finished and not state.program.whole.any():
            state = self._tried_again(state)
        if not state.finished:
            self._context.time_left()
            value, ratios = state.value, state.ratios
            if state.incumbent and ((value < ratios.least) | (value > ratios.most)).any():
                raise ratios.refusal(value, self._problem.atoms.objective)
            self._context.stop("the solver could not close the gap")

    def _tried_again(self, state: ConicState) -> ConicState:
        """On the default backend, and then from beside the best point, where less cancels."""
        default = default_backend(ConeProgram(state.units, state.program))
        if self._oracle.backend is not None and self._oracle.backend.name != default.name:
            state.oracle = ConicOracle(self._context)
            optimise(state, "proof")
        if state.incumbent is None and not state.finished:
            state.units = state.first_units
            state.find_point()
        point = state.incumbent
        if state.finished or point is None or point.is_limit:
            return state
        if state.distance_of(point) < FAR_OUT:  # a centre further out would hide the rounding
            centred = state.centred_at(beside(point.x, state.units))
            self._state = state = attrs.evolve(centred, data_units=state.data_units)
            optimise(state, "proof")
        return state

    def bounds(self) -> tuple[float, float]:
        state, direction = self._state, self._direction
        if state is None:
            return math.nan, -direction * math.inf
        value = math.nan if state.incumbent is None else state.value
        return direction * value + 0.0, direction * min(state.bound, state.value) + 0.0

    def solution(self) -> Solution:
        state, (value, bound) = self._state, self.bounds()
        if state is None or state.incumbent is None:
            is_empty = state is not None and state.finished
            return Solution(Status.INFEASIBLE if is_empty else Status.LIMIT, bound)
        point, ratios, members = state.incumbent, state.ratios, state.checker.members
        status = _status(point) if state.finished else Status.LIMIT
        if status in (Status.OPTIMAL, Status.LIMIT):  # with no charge, and no limit along a ray
            own = float((point.tops / point.bottoms).max())
            value, bound = (
                self._direction * own + 0.0,
                self._direction * min(state.bound, own) + 0.0,
            )
        tops = ratios.direction * ratios.sides * point.tops + 0.0
        bottoms = ratios.sides * point.bottoms
        top, bottom = (float(tops[0]), float(bottoms[0])) if len(ratios) == 1 else (tops, bottoms)
        found = Solution(status, bound, value, members.users(point.x), top, bottom)
        if point.ray is not None and status is not Status.LIMIT:
            ray = point.ray[: members.atoms.first]
            return attrs.evolve(found, ray=ray / (np.abs(ray).max() or 1.0))
        if status is Status.OPTIMAL and state.prices is not None and not state.program.whole.any():
            return self._with_duals(found, state.prices())
        return found

    def _with_duals(self, found: Solution, prices: list[Any]) -> Solution:
        of_rows, of_bounds = self._set.user_duals(prices, self._problem.lifted(found.x))
        return attrs.evolve(
            found,
            duals=self._direction * of_rows + 0.0,
            reduced_costs=self._direction * of_bounds[: len(found.x)] + 0.0,
        )


def _status(point: ConePoint) -> Status:
    if point.value == -math.inf:
        return Status.UNBOUNDED
    return Status.NOT_ATTAINED if point.is_limit else Status.OPTIMAL
