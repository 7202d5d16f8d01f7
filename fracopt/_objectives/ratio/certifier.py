"""Solves the strategy's subproblems, and adds the ones that a proof of the status still needs."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator

import attrs

from fracopt._errors import BackendError
from fracopt._objectives.ratio.poles import settle_pole
from fracopt._objectives.ratio.state import SearchState
from fracopt._plugins.protocols import (
    Parametric,
    WeightedSum,
    has_ranges,
    with_signs,
)
from fracopt._problems.linear import Problem
from fracopt._run.limits import Stop
from fracopt._run.solution import just_below
from fracopt._sets.answer import CheckedAnswer, Point
from fracopt._sets.linear.checks.linear import LinearValidator
from fracopt._sets.linear.presolve.denominator import both_signs
from fracopt._sets.oracle import CheckedOracle
from fracopt._tolerances import ALMOST_PROVEN, DENOMINATOR_RESOLUTION, SOLVER_GAP, WORTH_A_NEW_STEP

_MANY_ROWS = 200
_FACTORS = (1.1, 1.5, 4.0, 16.0)  # of q, in search of a point whose D is positive


class Certifier:
    """Adds each answer to the state.

    `widest_q` is the largest |q| that the strategy has asked for, which gives a scale for the gap
    where the value is 0.
    """

    def __init__(self, oracle: CheckedOracle, state: SearchState) -> None:
        self._oracle = oracle
        self._state = state
        self.widest_q = 0.0
        self._last_looked_beyond: Point | None = None
        self._largest_denominator = 0.0  # the largest D of any incumbent; ∞ after the pole test

    def normalised(self, subproblem: WeightedSum) -> WeightedSum:
        return with_signs(subproblem, *self._state.signs)

    def solve(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        answer = self._absorb(subproblem, purpose)
        self._complete_state()
        return answer

    def follow_up(self) -> None:
        """Complete the state after a strategy has offered a point or ray of its own."""
        state = self._state
        if state.incumbent is None and state.ray is not None:
            # One solve finds a point and shows whether any ties with the ray.
            self._absorb(Parametric(state.ray.ratio), "proof")
        self._complete_state()
        self.prove_if_within(state.rtol)

    def _absorb(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        state, ranged = self._state, has_ranges(subproblem)
        if not ranged and state.incumbent is not None:
            gap = max(subproblem.gap, self._harmless_gap(subproblem))
            subproblem = attrs.evolve(subproblem, gap=gap, start=state.incumbent.x)

        def take(answer: CheckedAnswer) -> None:
            state.add_points(answer)
            if not ranged:
                state.add_bound(answer)

        self._oracle.listen(take)
        try:
            take(answer := self._oracle.solve(self.normalised(subproblem), purpose))
        finally:
            self._oracle.listen(None)
        answer.raise_if_stopped()
        return answer

    def with_target(self, subproblem: WeightedSum) -> WeightedSum:
        """For a step of Dinkelbach's method, which any much better point makes out of date.

        A strategy that needs each true minimiser asks at other q, and so gets no target.
        """
        point, (a, b) = self._state.incumbent, (subproblem.a, subproblem.b)
        if not a > 0 or has_ranges(subproblem):
            return subproblem
        if point is None:
            return attrs.evolve(subproblem, target=math.inf) if subproblem.gap else subproblem
        if -b / a != point.ratio:
            return subproblem
        return attrs.evolve(subproblem, target=-WORTH_A_NEW_STEP * abs(b) * point.denominator)

    def _harmless_gap(self, subproblem: WeightedSum) -> float:
        """A gap on F that costs the bound on the ratio no more than its share of rtol."""
        state = self._state
        value = state.value
        if state.leader is not state.incumbent or not math.isfinite(value):
            return 0.0
        least_denominator = state.dual_bound.least_denominator_below(value)
        share = SOLVER_GAP * min(state.rtol, ALMOST_PROVEN)
        return abs(subproblem.a * value) * least_denominator * share

    def _complete_state(self) -> None:
        """Get a first point that counts, and find out what a zero denominator means."""
        state = self._state
        if state.incumbent is None and not state.is_empty:
            self._find_a_point_that_counts()
        if state.wrong_side is not None and not isinstance(self._oracle.problem, Problem):
            assert state.incumbent is not None
            raise both_signs(state.normalised(state.incumbent), state.normalised(state.wrong_side))
        self._look_for_a_pole()
        self._look_for_a_ray()
        if state.pole is not None and state.incumbent is not None and not state.is_unbounded:
            settle_pole(self._oracle, state)

    def _look_for_a_pole(self) -> None:
        """Ask for the least N with D = 0, before incumbents of ever smaller D make q too large."""
        state, point, largest = self._state, self._state.incumbent, self._largest_denominator
        if point is None or state.least_denominator > 0 or state.pole or largest == math.inf:
            return
        self._largest_denominator = max(largest, point.denominator)
        is_sliding = point.numerator < 0 and point.denominator < DENOMINATOR_RESOLUTION * largest
        if is_sliding and isinstance(self._oracle.problem, Problem) and not state.is_unbounded:
            self._largest_denominator = math.inf
            least_n = self.normalised(WeightedSum(1.0, 0.0, denominator_range=(0.0, 0.0)))
            with contextlib.suppress(BackendError):  # the search may still get there
                answer = self._oracle.solve(least_n, "sign")
                state.add_points(answer)
                answer.raise_if_stopped()

    def _look_for_a_ray(self) -> None:
        """Along a flat direction a solver may return any point, which can pass for an optimum."""
        state, point = self._state, self._state.incumbent
        if point is None or point is self._last_looked_beyond or state.leader is not point:
            return
        self._last_looked_beyond = point
        above = Parametric(point.ratio + ALMOST_PROVEN * (abs(point.ratio) or self.widest_q))
        if (ray := self._oracle.ray_beyond(point, self.normalised(above))) is not None:
            state.add_point(ray)

    def _find_a_point_that_counts(self) -> None:
        state = self._state
        self._raise_q_until_d_pays()
        if state.ray is None and state.incumbent is None:
            self._absorb(WeightedSum(0.0, -1.0), "point")
        if state.incumbent is None and not state.is_empty and state.ray is not None:
            beyond = (state.ray.denominator, math.inf)
            self._absorb(WeightedSum(0.0, 0.0, denominator_range=beyond), "point")
        state.is_empty = state.incumbent is None

    def _raise_q_until_d_pays(self) -> None:
        """To maximise D at no cost takes a whole solve, and ends far from any good point."""
        validator, state = self._oracle.validator, self._state
        if not isinstance(validator, LinearValidator):
            return
        if validator.problem.region.A.shape[0] < _MANY_ROWS:
            return
        top, bottom = validator.problem.term_sizes(validator.scaling.columns)
        q = self.widest_q or (top / bottom / _FACTORS[0] if bottom else 0.0)
        if not q:
            return
        for factor in _FACTORS:
            if state.incumbent is None and state.ray is None:
                self._absorb(Parametric(factor * q), "point")

    def prove_if_within(self, tolerance: float) -> None:
        value = self._state.value
        if value - self._state.bound <= tolerance * (abs(value) or self.widest_q) < math.inf:
            self.prove()

    def prove(self) -> None:
        """Finish a search that has converged, where solver tolerances or a ray leave it open."""
        tried: set[WeightedSum] = set()
        while self._state.status is None:
            subproblem = next((s for s in self._closing_subproblems() if s not in tried), None)
            if subproblem is None:
                raise Stop("floating point cannot settle the remaining gap")
            tried.add(subproblem)
            point = self._state.incumbent
            self.solve(subproblem, "proof")
            if subproblem.b != -self._state.value:
                self._state.checked_below = point

    def _closing_subproblems(self) -> Iterator[WeightedSum]:
        state, value = self._state, self._state.value
        assert state.incumbent is not None
        if state.untested_ray is not None:
            yield Parametric(state.untested_ray.ratio)
        if state.leader is state.ray:  # a minimiser with N = D = 0 may hide a point that ties
            yield WeightedSum(
                1.0, -value, denominator_range=(state.incumbent.denominator, math.inf)
            )
        # Just below the best ratio F is positive, by a margin above the solver's tolerance.
        yield (below := Parametric(just_below(value, state.rtol)))
        yield attrs.evolve(below, careful=True)
        yield attrs.evolve(Parametric(value), careful=True)
