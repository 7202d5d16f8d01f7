"""The search of a linear problem, or of one with an oracle of its own."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fracopt._errors import PluginError
from fracopt._objectives.ratio.certifier import Certifier
from fracopt._objectives.ratio.state import SearchState
from fracopt._objectives.search import Reply, Search
from fracopt._plugins.choice import objection
from fracopt._plugins.protocols import (
    Outcome,
    Parametric,
    Subproblem,
    has_ranges,
)
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, linear_program, on_region, unchecked_problem
from fracopt._problems.region import Region, rounded
from fracopt._run.limits import Stop
from fracopt._sets.answer import CheckedAnswer, Point, RejectedAnswer
from fracopt._sets.oracle import CheckedOracle, Rewrite
from fracopt._tolerances import DENOMINATOR_RESOLUTION


class OracleSearch(Search):
    def __init__(self, oracle: CheckedOracle, state: SearchState, certifier: Certifier) -> None:
        super().__init__(state.rtol, math.prod(state.signs))
        self._oracle = oracle
        self._state = state
        self._context = oracle.context
        self._relaxation: CheckedOracle | None = None
        self._certifier = certifier

    @property
    def finished(self) -> bool:
        return self._state.status is not None

    @property
    def value(self) -> float:
        return self._state.value

    @property
    def bound(self) -> float:
        return self._state.bound

    @property
    def problem(self) -> RatioProblem:
        problem, (top, bottom) = self._oracle.problem, self._state.signs
        if not isinstance(problem, Problem) or (top, bottom, problem.sense) == (1, 1, "min"):
            return problem
        constants = top * problem.alpha, bottom * problem.beta
        return unchecked_problem(top * problem.c, bottom * problem.d, *constants, problem.region)

    @property
    def start(self) -> float | None:
        problem = self._oracle.problem
        if not isinstance(problem, Problem):
            return None
        x, ray = self._context.start.vectors(len(problem.c))
        if x is None:
            return None
        top, bottom = problem.image(x) if ray is None else (problem.c @ ray, problem.d @ ray)
        size = problem.term_sizes(x)[1] if ray is None else np.abs(problem.d) @ np.abs(ray)
        counts = self._state.signs[1] * bottom > DENOMINATOR_RESOLUTION * size
        return min(self.orient(float(top / bottom)), self.value) if counts else None

    def ask(self, subproblem: Subproblem, *, setup: bool = False) -> Reply:
        asked = self._accept(subproblem)
        before = self.value
        answer = self._certifier.solve(
            self._certifier.with_target(asked), "setup" if setup else "step"
        )
        if asked.a > 0 and not has_ranges(asked):
            q = -asked.b / asked.a
            self._certifier.widest_q = max(self._certifier.widest_q, abs(q))
            if not setup and answer.ray is None and answer.point is not None:
                self._context.apply_delta(answer.point.weighted(answer.a, answer.b) / asked.a)
            if self.value == before and abs(q - before) <= self.rtol * abs(before) < math.inf:
                self._certifier.prove()
        self._certifier.prove_if_within(self.rtol)
        self._end_if_nothing_is_left()
        return self._reply(answer)

    def relax(self, subproblem: Subproblem) -> Reply | None:
        problem, asked = self._oracle.problem, self._accept(subproblem)
        if not isinstance(problem, Problem):
            return None
        if self._relaxation is None:
            relaxed = on_region(problem, problem.region.relaxed())
            if objection("backend", self._oracle.backend, relaxed) is not None:
                return None
            self._relaxation = CheckedOracle(self._context, relaxed, self._oracle.backend)
        answer = self._relaxation.solve(self._certifier.normalised(asked), "relaxation")
        if not has_ranges(asked):
            self._state.add_bound(answer)
            self._state.saw_a_relaxed_point |= answer.point is not None
        answer.raise_if_stopped()
        self._end_if_nothing_is_left()
        return self._reply(answer)

    def estimate(self) -> float | None:
        return self._oracle.warm_up(self._state.signs)

    def minimise(self, rewritten: Problem) -> Reply:
        self._end_if_nothing_is_left()
        with contextlib.closing(Rewrite(self._context, rewritten)) as rewrite:
            answer = rewrite.checked()
        point = answer.ray or answer.point
        return Reply(point, _minimum(answer), point.ratio if point else math.nan, answer.duals)

    def solve_through(
        self,
        costs: Floats,
        region: Region,
        back: Callable[[Floats, Floats | None], tuple[Any, bool, Any]],
    ) -> None:
        if not _is_an_lp(costs, region):
            raise PluginError("solve_through needs a CSR region, and one cost for each column.")
        self._end_if_nothing_is_left()
        point = None
        with contextlib.closing(Rewrite(self._context, linear_program(costs, region))) as rewrite:
            if (first := rewrite.unchecked()) is not None:
                point = self._take(*back(*first))
            if not (
                point and point.denominator > 0 and self._state.is_within_tolerance(point.ratio)
            ):
                answer = rewrite.checked()
                if (found := answer.ray or answer.point) is not None:
                    point = self._take(*back(found.x, answer.duals)) or point
        if point is not None:
            self._certifier.follow_up()

    def offer(self, x: Any, *, is_ray: bool = False, duals: Any = None) -> None:
        if self._take(x, is_ray, duals) is not None:
            self._certifier.follow_up()

    def _take(self, x: Any, is_ray: bool, duals: Any) -> Point | None:
        """Returns it normalised, if it passes its checks."""
        validator, state = self._oracle.validator, self._state
        try:
            point = validator.offered_ray(x) if is_ray else validator.offered_point(x)
            state.add_point(point)
            if duals is not None and point.denominator:
                at = self._certifier.normalised(Parametric(state.normalised(point).ratio))
                bound, duals = validator.certify(at.a, at.b, duals)
                state.add_bound(CheckedAnswer(Outcome.SOLVED, at.a, at.b, None, None, bound, duals))
        except RejectedAnswer:
            return None
        return state.normalised(point)

    def _end_if_nothing_is_left(self) -> None:
        if self._state.is_empty or self._state.is_unbounded:
            raise Stop("nothing is left to optimise")

    def _reply(self, answer: CheckedAnswer) -> Reply:
        found = answer.ray or answer.point
        point = found and self._state.normalised(found)
        ratio = point.ratio if point and point.denominator > 0 else self.value
        self._context.publish()
        return Reply(point, _minimum(answer), ratio, answer.duals)


def _is_an_lp(costs: Floats, region: Region) -> bool:
    """A solver reads these arrays by the matrix's shape."""
    if getattr(region.A, "format", None) != "csr":
        return False
    (m, n), columns = region.A.shape, (costs, region.lower, region.upper, region.integrality)
    return list(map(len, (region.row_lower, region.row_upper, *columns))) == [m, m, n, n, n, n]


def _minimum(answer: CheckedAnswer) -> float:
    if answer.outcome is Outcome.UNBOUNDED:
        return -math.inf
    if answer.point is None:
        return math.inf
    return rounded(answer.point.weighted(answer.a, answer.b), answer.point.size(answer.a, answer.b))
