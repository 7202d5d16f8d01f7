"""Solves any objective on a convex set, by solving it on linear regions that close in on the set.

This is outer approximation: Duran and Grossmann, Mathematical Programming 36, 1986.
"""

from __future__ import annotations

import contextlib
import math
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import DenominatorError
from fracopt._problems.arrays import Floats
from fracopt._problems.base import direction_of
from fracopt._problems.objective import Quotients
from fracopt._problems.wrapping import Capped
from fracopt._run.context import SolveContext
from fracopt._run.limits import Stop
from fracopt._run.solution import Solution, at_another_point
from fracopt._run.trace import Status, is_closed, relative_gap
from fracopt._sets.handlers import Handler
from fracopt._sets.handlers.reciprocals import Reciprocals
from fracopt._tolerances import FEASIBLE, ROUNDING

_MOST_ROUNDS = 300  # on one region; in one dimension, each cuts the gap to about a quarter
_LOOSEST = 1e-2  # the rtol of a first master, whose region is still far from the set


def capped_driver(context: SolveContext, problem: Capped) -> OuterDriver:
    handler = Reciprocals(problem)
    context.choose_general_backend(handler.region)
    return OuterDriver(context, problem.inner, handler)


class OuterDriver:
    """The master problem has the objective of `inner`, on the handler's region.

    With `is_costly`, a master is solved only as closely as the gap so far warrants.
    """

    def __init__(
        self, context: SolveContext, inner: Any, handler: Handler, is_costly: bool = False
    ) -> None:
        self._context, self._inner, self._handler = context, inner, handler
        self._direction, self._n = direction_of(inner.sense), len(inner.region.lower)
        self._best = Solution(Status.LIMIT, -self._direction * math.inf)
        self._is_costly, self._rtol = is_costly, _LOOSEST
        context.driver_for(self._master())  # which names the strategy, or refuses the user's

    def run(self) -> None:
        if self._handler.region.is_integer:
            self._choose_integers()
        else:
            self._refine()
        if self._best.status == Status.LIMIT:
            self._context.time_left()
            self._context.stop("no further cut narrows the gap")

    def _choose_integers(self) -> None:
        with contextlib.suppress(DenominatorError):  # D may have one sign only in whole numbers
            self._refine()
        tried = set()
        while self._best.status == Status.LIMIT:
            master = self._solved(self._master())
            if self._settle(master, is_a_relaxation=True) or master.x is None:
                return
            region, has_new_cuts = self._handler.region, self._handler.cut_off(master)
            choice = master.x[region.integrality].tobytes()
            if choice in tried and not has_new_cuts and not self._may_solve_closer():
                return
            tried.add(choice)
            lower, upper = (
                np.where(region.integrality, master.x, b) for b in (region.lower, region.upper)
            )
            self._refine(lower=lower, upper=upper)

    def _refine(self, **fixed: Floats) -> None:
        """Cut until the optimum without integrality is in the set.

        With the bounds in `fixed`, it is that of one choice of the integers, and so is no bound.
        """
        continuous = np.zeros_like(self._handler.region.integrality)
        is_whole_problem = not self._handler.region.is_integer
        for _ in range(_MOST_ROUNDS):
            found = self._solved(self._master(integrality=continuous, **fixed))
            if is_whole_problem or fixed:
                if self._settle(found, is_a_relaxation=is_whole_problem):
                    return
                best = self._best
                if self._is_closed(best.value, found.bound) and self._holds_closely_enough(best):
                    return
            else:
                before = self._best.bound
                self._raise_bound(found)
                if self._is_costly and relative_gap(self._best.bound, before) < _LOOSEST:
                    return  # the integers will move the bound by more
            if not self._handler.cut_off(found) and not self._may_solve_closer():
                return

    def _may_solve_closer(self) -> bool:
        was_loose, self._rtol = self._is_costly and self._rtol > self._context.rtol / 8, 0.0
        return was_loose

    def _solved(self, master: Any) -> Solution:
        context = self._context
        gap = relative_gap(self._best.value, self._best.bound)
        self._rtol = min(self._rtol, gap / 10) if gap < math.inf else self._rtol
        rtol = max(self._rtol, context.rtol / 8) if self._is_costly else context.rtol / 2
        driver = None
        try:
            with context.asking_for(rtol):
                (driver := context.driver_for(master)).run()
        except Stop:
            context.time_left()  # ends the run, unless only the master's own search has stalled
        finally:
            while context.open_oracles:
                context.open_oracles.pop().close()
        assert driver is not None
        return driver.solution()

    def _master(self, **changes: Any) -> Any:
        region = attrs.evolve(self._handler.region, **changes)
        C, alpha, D, beta = Quotients.of(self._inner)
        more = sp.csr_array((len(beta), len(region.lower) - self._n))
        C, D = (sp.hstack([rows, more], format="csr") for rows in (C, D))
        return Quotients(C, alpha, D, beta).into(self._inner, region, names=None, row_names=None)

    def _is_closed(self, value: float, bound: float) -> bool:
        return is_closed(self._direction * value, self._direction * bound, self._context.rtol)

    def _raise_bound(self, relaxed: Solution) -> None:
        if self._direction * relaxed.bound > self._direction * self._best.bound:
            best = self._best.value
            is_beyond = self._direction * relaxed.bound > self._direction * best
            self._best = attrs.evolve(self._best, bound=best if is_beyond else relaxed.bound)

    def _settle(self, found: Solution, is_a_relaxation: bool) -> bool:
        """Take what a master's solution shows. Returns whether the status is then proven."""
        if is_a_relaxation:
            self._raise_bound(found)
        if found.x is None:
            if is_a_relaxation and self._best.x is None and found.status == Status.INFEASIBLE:
                self._best = found
        elif (x := self._handler.feasible_near(found.x)) is not None:
            self._take(found, x[: self._n], is_a_relaxation)
        best = self._best
        is_closed = best.status == Status.LIMIT and self._is_closed(best.value, best.bound)
        if is_closed and self._holds_closely_enough(best):
            self._best = attrs.evolve(best, status=Status.OPTIMAL)
        return self._best.status != Status.LIMIT

    def _take(self, found: Solution, x: Floats, is_a_relaxation: bool) -> None:
        bottoms = Quotients.of(self._inner).at
        if (bottoms(x)[1] * bottoms(found.x[: self._n])[1] <= 0).any():
            return
        runs_off = found.status == Status.UNBOUNDED or (
            is_a_relaxation and found.status == Status.NOT_ATTAINED
        )
        if runs_off and self._handler.has_the_end(found):
            ray, pole = (None if v is None else v[: self._n] for v in (found.ray, found.pole))
            own = attrs.evolve(found, ray=ray, pole=pole, duals=None, reduced_costs=None)
            self._best = at_another_point(own, self._inner, x)
            return
        point = at_another_point(Solution(Status.LIMIT, self._best.bound), self._inner, x)
        if found.value == 0 and abs(point.value) <= ROUNDING * self._inner.size_at(x):
            point = attrs.evolve(point, value=0.0)
        best, direction = self._best, self._direction
        is_better = not direction * point.value >= direction * best.value
        if is_better or not self._holds_closely_enough(best):
            bound = direction * min(direction * point.value, direction * best.bound)
            self._best = attrs.evolve(point, bound=bound)

    def _holds_closely_enough(self, point: Solution) -> bool:
        """Where the objective's terms cancel, a row that is broken by little moves it by much."""
        if point.x is None:
            return False
        error = max(self._handler.violation(point.x) - ROUNDING, 0.0) * self._inner.size_at(point.x)
        if not point.value:
            return self._handler.violation(point.x) <= FEASIBLE
        return bool(error <= self._context.rtol / 2 * abs(point.value))

    def withdraw_the_end(self) -> None:
        """Keep only the point of a solution whose pole has turned out to be none."""
        no_bound = Solution(Status.LIMIT, -self._direction * math.inf)
        self._best = at_another_point(no_bound, self._inner, self._best.x)

    def bounds(self) -> tuple[float, float]:
        return self._best.value, self._best.bound

    def solution(self) -> Solution:
        return self._best
