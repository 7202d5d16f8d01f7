"""What a strategy talks to."""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from fracopt._errors import PluginError
from fracopt._objectives.ratio.certifier import Certifier
from fracopt._objectives.ratio.state import SearchState
from fracopt._plugins.choice import objection
from fracopt._plugins.protocols import (
    Outcome,
    Parametric,
    Range,
    Subproblem,
    WeightedSum,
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

_REPEATS = 8  # of one subproblem, after which a strategy is going round in circles


@attrs.frozen(eq=False)
class Reply:
    """The answer to a subproblem.

    `point` is the minimiser, a ray if there is no minimum, or None if no point is within the
    ranges; `value` is then the minimum, −∞ or +∞. `ratio` is the point's N/D, or the best ratio
    so far where it has none. `duals` are there if the backend gave them.
    """

    point: Point | None
    value: float
    ratio: float
    duals: Floats | None = None


class Search:
    """A search for the least N/D with D positive; the core has normalised the signs.

    When a limit is reached, or nothing is left to optimise, a call ends the strategy's `run`
    instead of returning, so a strategy checks for neither.
    """

    def __init__(self, oracle: CheckedOracle, state: SearchState, certifier: Certifier) -> None:
        self._oracle = oracle
        self._state = state
        self._context = oracle.context
        self._relaxation: CheckedOracle | None = None
        self._certifier = certifier
        self._asked = Counter[WeightedSum]()

    @property
    def finished(self) -> bool:
        """Whether a status is proven. A strategy may still ask on."""
        return self._state.status is not None

    @property
    def value(self) -> float:
        """The best ratio so far, of a point or along a ray; +∞ before there is one."""
        return self._state.value

    @property
    def bound(self) -> float:
        """The proven lower bound on the ratio; −∞ before there is one."""
        return self._state.bound

    @property
    def rtol(self) -> float:
        """The relative gap at which the search is finished."""
        return self._state.rtol

    @property
    def problem(self) -> RatioProblem:
        """The problem, for a strategy that reads the matrix. A `Problem` comes normalised."""
        problem, (top, bottom) = self._oracle.problem, self._state.signs
        if not isinstance(problem, Problem) or (top, bottom, problem.sense) == (1, 1, "min"):
            return problem
        constants = top * problem.alpha, bottom * problem.beta
        return unchecked_problem(top * problem.c, bottom * problem.d, *constants, problem.region)

    @property
    def start(self) -> float | None:
        """A ratio to begin from, if the user gave a `start`: its point's, in this problem."""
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

    def orient(self, ratio: float) -> float:
        """A ratio in the user's sense, such as an option, as a ratio of this search."""
        return math.prod(self._state.signs) * ratio + 0.0

    def ask(self, subproblem: Subproblem, *, setup: bool = False) -> Reply:
        """Solve a subproblem. With `setup` it does not count as a pass of the method's loop."""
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
        """Solve it without integrality, which gives bounds but no points. None if it cannot."""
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

    def minimise(self, rewritten: Problem) -> Reply:
        """Minimise another problem's numerator on the backend. It proves nothing until offered."""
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
        """Solve an LP that stands for the problem, and `offer` what `back` makes of its answer.

        `back` gets the LP's x and duals, and returns (x, is_ray, duals). This is faster than
        `minimise`: the LP is not copied, and an answer that proves the optimum is checked once.
        """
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
        """Hand over a point or ray found some other way, with the row duals of N − ratio·D there.

        The core checks both against the problem and keeps only what holds.
        """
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

    def _accept(self, subproblem: Subproblem) -> WeightedSum:
        self._end_if_nothing_is_left()
        if not isinstance(subproblem, WeightedSum) and not isinstance(subproblem, Subproblem):
            raise PluginError(f"The strategy asked {subproblem!r}, which is not a Subproblem.")
        asked = WeightedSum(
            float(subproblem.a),
            float(subproblem.b),
            numerator_range=_pair(subproblem.numerator_range),
            denominator_range=_pair(subproblem.denominator_range),
            gap=subproblem.gap,
        )
        if not math.isfinite(asked.a) or not math.isfinite(asked.b):
            raise PluginError(f"The strategy asked for weights {asked.a} and {asked.b}.")
        if self._asked[asked] > _REPEATS:
            raise Stop("the strategy keeps asking the same subproblem")
        self._asked[asked] += 1
        return asked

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


def _pair(limits: Range) -> Range:
    return float(limits[0]), float(limits[1])
