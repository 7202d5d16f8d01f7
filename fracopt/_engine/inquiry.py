"""Puts subproblems to the oracle, and asks the core's own where their answers leave a gap."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

import attrs

from fracopt._engine.checked import CheckedOracle, raise_if_stopped
from fracopt._engine.denominator import both_signs
from fracopt._engine.evidence import Evidence
from fracopt._engine.observation import Observation
from fracopt._engine.poles import settle_pole
from fracopt._engine.run import Stop
from fracopt._plugins.protocols import (
    Parametric,
    WeightedSum,
    has_ranges,
    with_signs,
)
from fracopt._problems.linear import Problem
from fracopt._tolerances import ALMOST_PROVEN


class Inquiry:
    """Adds each answer to the evidence. `asked` and `widest_q` describe the strategy's own."""

    def __init__(self, oracle: CheckedOracle, evidence: Evidence) -> None:
        self._oracle = oracle
        self._evidence = evidence
        self.asked: Counter[WeightedSum] = Counter()
        self.widest_q = 0.0

    def turned(self, subproblem: WeightedSum) -> WeightedSum:
        return with_signs(subproblem, *self._evidence.signs)

    def observe(self, subproblem: WeightedSum, purpose: str) -> Observation:
        seen = self._absorb(subproblem, purpose)
        self._complete_evidence()
        return seen

    def follow_up(self) -> None:
        """Follow up a point or ray that a strategy has added."""
        evidence = self._evidence
        if evidence.point is None and evidence.ray is not None:
            # One solve finds a point and shows whether any ties with the ray.
            self._absorb(Parametric(evidence.ray.ratio), "proof")
        self._complete_evidence()
        self.prove_if_within(evidence.rtol)

    def _absorb(self, subproblem: WeightedSum, purpose: str) -> Observation:
        evidence, ranged = self._evidence, has_ranges(subproblem)
        if not ranged and evidence.point is not None:
            gap = max(subproblem.gap, self._harmless_gap(subproblem))
            subproblem = attrs.evolve(subproblem, gap=gap, start=evidence.point.x)
        seen = self._oracle.solve(self.turned(subproblem), purpose)
        evidence.add_points(seen)
        if not ranged:
            evidence.add_bound(seen)
        raise_if_stopped(seen)
        return seen

    def _harmless_gap(self, subproblem: WeightedSum) -> float:
        """A gap on F that moves the bound on the ratio by a quarter of the tolerance at most."""
        evidence = self._evidence
        value = evidence.value
        if evidence.leader is not evidence.point or not math.isfinite(value):
            return 0.0
        rivals = evidence.planes.least_denominator_below(value)
        return abs(subproblem.a * value) * rivals * min(evidence.rtol, ALMOST_PROVEN) / 4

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

    def prove_if_within(self, tolerance: float) -> None:
        value = self._evidence.value
        if value - self._evidence.bound <= tolerance * (abs(value) or self.widest_q) < math.inf:
            self.prove()

    def prove(self) -> None:
        """Finish a search that has converged, where solver tolerances or a ray leave it open."""
        tried: set[WeightedSum] = set()
        while self._evidence.status is None:
            subproblem = next((s for s in self._closing_subproblems() if s not in tried), None)
            if subproblem is None:
                raise Stop("floating point cannot settle the remaining gap")
            tried.add(subproblem)
            point = self._evidence.point
            self.observe(subproblem, "proof")
            if subproblem.b != -self._evidence.value:
                self._evidence.checked_below = point

    def _closing_subproblems(self) -> Iterator[WeightedSum]:
        evidence, value = self._evidence, self._evidence.value
        assert evidence.point is not None
        follows_ray = evidence.leader is evidence.ray
        if follows_ray or not (
            self.asked[Parametric(value)] or evidence.is_within_tolerance(value)
        ):
            yield Parametric(value)
        if follows_ray:  # a tie may be hidden behind a point where N = D = 0
            yield WeightedSum(1.0, -value, denominator_range=(evidence.point.denominator, math.inf))
        # Just below the best ratio F is positive by a margin that no tolerance can blur.
        just_below = Parametric(value - evidence.rtol / 2 * abs(value))
        yield just_below
        yield attrs.evolve(just_below, careful=True)
        yield attrs.evolve(Parametric(value), careful=True)
