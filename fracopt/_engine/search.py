"""What a strategy talks to."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from fracopt._engine.checked import CheckedOracle, raise_if_stopped
from fracopt._engine.denominator import both_signs, settle_pole
from fracopt._engine.evidence import Evidence
from fracopt._engine.inspection import LinearInspector
from fracopt._engine.observation import Doubt, Observation, Point
from fracopt._engine.run import Stop
from fracopt._errors import PluginError
from fracopt._plugins.choice import objection, require_taken
from fracopt._plugins.protocols import (
    Outcome,
    Parametric,
    Range,
    Subproblem,
    WeightedSum,
    has_ranges,
    with_signs,
)
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_region
from fracopt._problems.region import rounded
from fracopt._tolerances import ALMOST_PROVEN, FEASIBLE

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
    """A search for the least N/D with D positive; the core has turned the problem so.

    When a limit is reached, or nothing is left to optimise, a call ends the strategy's `run`
    instead of returning, so a strategy checks for neither.
    """

    def __init__(self, oracle: CheckedOracle, evidence: Evidence) -> None:
        self._oracle = oracle
        self._evidence = evidence
        self._run = oracle.run
        self._relaxation: CheckedOracle | None = None
        self._asked: Counter[WeightedSum] = Counter()
        self._widest_q = 0.0

    @property
    def finished(self) -> bool:
        """Whether a status is proven. A strategy may still ask on."""
        return self._evidence.status is not None

    @property
    def value(self) -> float:
        """The best ratio so far, of a point or along a ray; +∞ before there is one."""
        return self._evidence.value

    @property
    def bound(self) -> float:
        """The proven lower bound on the ratio; −∞ before there is one."""
        return self._evidence.bound

    @property
    def rtol(self) -> float:
        """The relative gap at which the search is finished."""
        return self._evidence.rtol

    @property
    def problem(self) -> RatioProblem:
        """The problem, for a strategy that reads the matrix. A `Problem` comes turned."""
        problem, (top, bottom) = self._oracle.problem, self._evidence.signs
        if not isinstance(problem, Problem) or (top, bottom, problem.sense) == (1, 1, "min"):
            return problem
        return Problem(
            top * problem.c,
            bottom * problem.d,
            alpha=top * problem.alpha,
            beta=bottom * problem.beta,
            region=problem.region,
        )

    def orient(self, ratio: float) -> float:
        """A ratio in the user's sense, such as an option, as a ratio of this search."""
        return math.prod(self._evidence.signs) * ratio + 0.0

    def ask(self, subproblem: Subproblem, *, setup: bool = False) -> Reply:
        """Solve a subproblem. With `setup` it does not count as a pass of the method's loop."""
        asked = self._accept(subproblem)
        before = self.value
        seen = self._observe(asked, "setup" if setup else "step")
        if asked.a > 0 and not has_ranges(asked):
            q = -asked.b / asked.a
            self._widest_q = max(self._widest_q, abs(q))
            if not setup and seen.ray is None and seen.point is not None:
                self._apply_delta(seen.point.weighted(seen.a, seen.b) / asked.a)
            if self.value == before and abs(q - before) <= self.rtol * abs(before) < math.inf:
                self._prove()
        if self._is_as_good_as_proven(self.rtol):
            self._prove()
        self._end_if_moot()
        return self._reply(seen)

    def relax(self, subproblem: Subproblem) -> Reply | None:
        """Solve it without integrality, which gives bounds but no points. None if it cannot."""
        problem, asked = self._oracle.problem, self._accept(subproblem)
        if not isinstance(problem, Problem):
            return None
        if self._relaxation is None:
            relaxed = on_region(problem, problem.region.relaxed())
            if objection("backend", self._oracle.backend, relaxed) is not None:
                return None
            self._relaxation = CheckedOracle(self._run, relaxed, self._oracle.backend)
        seen = self._relaxation.solve(self._turned(asked), "relaxation")
        if not has_ranges(asked):
            self._evidence.add_bound(seen)
        raise_if_stopped(seen)
        self._end_if_moot()
        return self._reply(seen)

    def minimise(self, rewritten: Problem) -> Reply:
        """Minimise another problem's numerator on the backend. It proves nothing until offered."""
        self._end_if_moot()
        if self._run.backend is not None:
            require_taken("backend", self._run.backend, rewritten)
        oracle = CheckedOracle(self._run, rewritten, in_plane=False)
        seen = oracle.solve(WeightedSum(1.0, 0.0), "rewrite")
        oracle.close()
        raise_if_stopped(seen)
        point = seen.ray or seen.point
        return Reply(point, _minimum(seen), point.ratio if point else math.nan, seen.duals)

    def offer(self, x: Any, *, is_ray: bool = False, duals: Any = None) -> None:
        """Hand over a point or ray found some other way, with the row duals of N − ratio·D there.

        The core checks both against the problem and keeps only what holds.
        """
        inspector, evidence = self._oracle.inspector, self._evidence
        try:
            if isinstance(inspector, LinearInspector):
                scaled = np.asarray(x, dtype=float) / inspector.scaling.columns
                point = (inspector.ray if is_ray else inspector.point)(scaled, FEASIBLE)
            else:
                point = inspector.point(x, FEASIBLE)
            evidence.add_point(point)
            if duals is not None and point.denominator and isinstance(inspector, LinearInspector):
                at = self._turned(Parametric(evidence.turned(point).ratio))
                bound, duals = inspector.certify(at.a, at.b, duals)
                evidence.add_bound(
                    Observation(Outcome.SOLVED, at.a, at.b, None, None, bound, duals)
                )
        except Doubt:
            return
        if evidence.point is None and evidence.ray is not None:
            # One solve finds a point and shows whether any ties with the ray.
            self._absorb(Parametric(evidence.ray.ratio), "proof")
        self._complete_evidence()
        if self._is_as_good_as_proven(self.rtol):
            self._prove()

    def _accept(self, subproblem: Subproblem) -> WeightedSum:
        self._end_if_moot()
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

    def _end_if_moot(self) -> None:
        if self._evidence.is_empty or self._evidence.is_unbounded:
            raise Stop("nothing is left to optimise")

    def _turned(self, subproblem: WeightedSum) -> WeightedSum:
        return with_signs(subproblem, *self._evidence.signs)

    def _observe(self, subproblem: WeightedSum, purpose: str) -> Observation:
        seen = self._absorb(subproblem, purpose)
        self._complete_evidence()
        return seen

    def _absorb(self, subproblem: WeightedSum, purpose: str) -> Observation:
        evidence, ranged = self._evidence, has_ranges(subproblem)
        if not ranged and evidence.point is not None:
            gap = max(subproblem.gap, self._harmless_gap(subproblem))
            subproblem = attrs.evolve(subproblem, gap=gap, start=evidence.point.x)
        seen = self._oracle.solve(self._turned(subproblem), purpose)
        evidence.add_points(seen)
        if not ranged:
            evidence.add_bound(seen)
        raise_if_stopped(seen)
        return seen

    def _harmless_gap(self, subproblem: WeightedSum) -> float:
        """A gap on F that moves the bound on the ratio by a quarter of the tolerance at most."""
        evidence = self._evidence
        if evidence.leader is not evidence.point or not math.isfinite(self.value):
            return 0.0
        rivals = evidence.planes.least_denominator_below(self.value)
        return abs(subproblem.a * self.value) * rivals * min(self.rtol, ALMOST_PROVEN) / 4

    def _complete_evidence(self) -> None:
        """Get a first point that counts, and find out what a zero denominator means."""
        evidence = self._evidence
        if evidence.point is None and not evidence.is_empty:
            self._find_a_point_that_counts()
        if evidence.wrong_side is not None and not isinstance(self._oracle.problem, Problem):
            assert evidence.point is not None
            raise both_signs(evidence.turned(evidence.point), evidence.turned(evidence.wrong_side))
        if evidence.pole is not None and evidence.point is not None and not evidence.is_unbounded:
            settle_pole(self._oracle, evidence)

    def _find_a_point_that_counts(self) -> None:
        evidence = self._evidence
        if evidence.least_denominator > 0 or evidence.ray is not None:
            self._absorb(WeightedSum(0.0, 0.0), "point")
        if evidence.point is None and not evidence.is_empty and evidence.ray is None:
            self._absorb(WeightedSum(0.0, -1.0), "point")
        if evidence.point is None and not evidence.is_empty and evidence.ray is not None:
            beyond = (evidence.ray.denominator, math.inf)
            self._absorb(WeightedSum(0.0, 0.0, denominator_range=beyond), "point")
        evidence.is_empty = evidence.point is None

    def _apply_delta(self, parametric_value: float) -> None:
        if abs(parametric_value) < self._run.limits.delta:
            self._run.stop_before_next_call("|F(q)| fell below delta")

    def _is_as_good_as_proven(self, tolerance: float) -> bool:
        value = self.value
        return value - self.bound <= tolerance * (abs(value) or self._widest_q) < math.inf

    def _prove(self) -> None:
        """Finish a search that has converged, where solver tolerances or a ray leave it open."""
        tried: set[WeightedSum] = set()
        while not self.finished:
            subproblem = next((s for s in self._closing_subproblems() if s not in tried), None)
            if subproblem is None:
                raise Stop("floating point cannot settle the remaining gap")
            tried.add(subproblem)
            point = self._evidence.point
            self._observe(subproblem, "proof")
            if subproblem.b != -self.value:
                self._evidence.checked_below = point

    def _closing_subproblems(self) -> Iterator[WeightedSum]:
        evidence, value = self._evidence, self.value
        assert evidence.point is not None
        follows_ray = evidence.leader is evidence.ray
        if follows_ray or not (
            self._asked[Parametric(value)] or evidence.is_within_tolerance(value)
        ):
            yield Parametric(value)
        if follows_ray:  # a tie may be hidden behind a point where N = D = 0
            yield WeightedSum(1.0, -value, denominator_range=(evidence.point.denominator, math.inf))
        # Just below the best ratio F is positive by a margin that no tolerance can blur.
        just_below = Parametric(value - self.rtol / 2 * abs(value))
        yield just_below
        yield attrs.evolve(just_below, careful=True)
        yield attrs.evolve(Parametric(value), careful=True)

    def _reply(self, seen: Observation) -> Reply:
        found = seen.ray or seen.point
        point = found and self._evidence.turned(found)
        ratio = point.ratio if point and point.denominator > 0 else self.value
        self._run.publish()
        return Reply(point, _minimum(seen), ratio, seen.duals)


def conclude(search: Search) -> None:
    """The core's last word after the strategy has returned."""
    if search._is_as_good_as_proven(max(ALMOST_PROVEN, search.rtol)):
        search._prove()


def _minimum(seen: Observation) -> float:
    if seen.outcome is Outcome.UNBOUNDED:
        return -math.inf
    if seen.point is None:
        return math.inf
    return rounded(seen.point.weighted(seen.a, seen.b), seen.point.size(seen.a, seen.b))


def _pair(limits: Range) -> Range:
    return float(limits[0]), float(limits[1])
