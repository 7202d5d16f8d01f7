"""What a strategy talks to."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt._engine.checked import CheckedOracle, raise_if_stopped
from fracopt._engine.evidence import Evidence
from fracopt._engine.inquiry import Inquiry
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
)
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_region
from fracopt._problems.region import rounded
from fracopt._tolerances import FEASIBLE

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

    def __init__(self, oracle: CheckedOracle, evidence: Evidence, inquiry: Inquiry) -> None:
        self._oracle = oracle
        self._evidence = evidence
        self._run = oracle.run
        self._relaxation: CheckedOracle | None = None
        self._inquiry = inquiry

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
        seen = self._inquiry.observe(asked, "setup" if setup else "step")
        if asked.a > 0 and not has_ranges(asked):
            q = -asked.b / asked.a
            self._inquiry.widest_q = max(self._inquiry.widest_q, abs(q))
            if not setup and seen.ray is None and seen.point is not None:
                self._apply_delta(seen.point.weighted(seen.a, seen.b) / asked.a)
            if self.value == before and abs(q - before) <= self.rtol * abs(before) < math.inf:
                self._inquiry.prove()
        self._inquiry.prove_if_within(self.rtol)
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
        seen = self._relaxation.solve(self._inquiry.turned(asked), "relaxation")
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
                point = (
                    inspector.ray(scaled, FEASIBLE) if is_ray else inspector.offered_point(scaled)
                )
            else:
                point = inspector.point(x, FEASIBLE)
            evidence.add_point(point)
            if duals is not None and point.denominator and isinstance(inspector, LinearInspector):
                at = self._inquiry.turned(Parametric(evidence.turned(point).ratio))
                bound, duals = inspector.certify(at.a, at.b, duals)
                evidence.add_bound(
                    Observation(Outcome.SOLVED, at.a, at.b, None, None, bound, duals)
                )
        except Doubt:
            return
        self._inquiry.follow_up()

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
        if self._inquiry.asked[asked] > _REPEATS:
            raise Stop("the strategy keeps asking the same subproblem")
        self._inquiry.asked[asked] += 1
        return asked

    def _end_if_moot(self) -> None:
        if self._evidence.is_empty or self._evidence.is_unbounded:
            raise Stop("nothing is left to optimise")

    def _apply_delta(self, parametric_value: float) -> None:
        if abs(parametric_value) < self._run.limits.delta:
            self._run.stop_before_next_call("|F(q)| fell below delta")

    def _reply(self, seen: Observation) -> Reply:
        found = seen.ray or seen.point
        point = found and self._evidence.turned(found)
        ratio = point.ratio if point and point.denominator > 0 else self.value
        self._run.publish()
        return Reply(point, _minimum(seen), ratio, seen.duals)


def _minimum(seen: Observation) -> float:
    if seen.outcome is Outcome.UNBOUNDED:
        return -math.inf
    if seen.point is None:
        return math.inf
    return rounded(seen.point.weighted(seen.a, seen.b), seen.point.size(seen.a, seen.b))


def _pair(limits: Range) -> Range:
    return float(limits[0]), float(limits[1])
