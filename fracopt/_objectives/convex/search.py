"""What a strategy talks to on a conic set."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt._objectives.convex.charnes_cooper import charnes_cooper
from fracopt._objectives.convex.points import ConePoint
from fracopt._objectives.convex.state import ConicState
from fracopt._objectives.convex.steps import Steps
from fracopt._objectives.search import Reply, Search
from fracopt._plugins.protocols import Outcome, Subproblem, WeightedSum, has_ranges, ranges_of
from fracopt._problems.affine import Affine
from fracopt._problems.atoms import curvature_of
from fracopt._problems.conic import ConicRatio
from fracopt._sets.answer import Point
from fracopt._sets.conic.rows import OneSided


class HandOver(BaseException):
    """Ends a strategy that can do no more on this set, so that the core finishes the search."""


class ConicSearch(Search):
    def __init__(self, problem: ConicRatio, state: ConicState, steps: Steps) -> None:
        super().__init__(state.context.rtol, state.ratios.direction)
        self._problem, self._state, self._steps = problem, state, steps
        self._start = None if state.incumbent is None else state.value

    @property
    def finished(self) -> bool:
        return self._state.finished

    @property
    def value(self) -> float:
        return self._state.value

    @property
    def bound(self) -> float:
        return min(self._state.bound, self.value)

    @property
    def problem(self) -> ConicRatio:
        return self._problem

    @property
    def start(self) -> float | None:
        return self._start

    def ask(self, subproblem: Subproblem, *, setup: bool = False) -> Reply:
        asked, purpose = self._accept(subproblem), "setup" if setup else "step"
        if asked.a > 0 and not has_ranges(asked):
            self.step(-asked.b / asked.a, None, purpose)
            found = self._steps.minimiser or self._state.incumbent
        else:
            found = self._weighted_sum(asked, purpose)
        self._end_if_nothing_is_left()
        self._state.context.publish()
        if found is None:
            return Reply(None, math.inf, self.value)
        i = int(np.argmax(found.tops / found.bottoms))
        x = self._state.checker.members.users(found.x)
        point = Point(float(found.tops[i]), float(found.bottoms[i]), x)
        # Where a ray or other integers do better, the next step would only repeat this one.
        is_beaten = self._state.program.whole.any() or getattr(
            self._state.incumbent, "is_limit", False
        )
        ratio = min(point.ratio, self.value) if is_beaten else point.ratio
        return Reply(point, point.weighted(asked.a, asked.b), ratio)

    def step(self, q: float, weights: Any, purpose: str = "step") -> None:
        """Minimise the worst of (N − q·D) / weight."""
        state, steps = self._state, self._steps
        if steps.are_spent:
            raise HandOver
        if abs(q - state.value) <= self.rtol * abs(q):
            steps.at_the_best_ratio(purpose, weights)
        else:
            steps.decide(q, purpose, weights)
        if not state.finished and (state.incumbent is None or steps.is_lost(q)):
            raise HandOver

    def _weighted_sum(self, asked: WeightedSum, purpose: str) -> ConePoint | None:
        """Any subproblem but N − q·D. Many of those are not convex."""
        state, atoms = self._state, self._state.checker.members.atoms
        tops, bottoms = state.ratios.tops, state.ratios.bottoms
        row = Affine.total([tops.times(asked.a), bottoms.times(asked.b)]).merged()
        if not state.has_conic_form or not curvature_of(row, atoms)[0] >= 0:
            raise HandOver
        ranges = OneSided.of(state.ratios.rows, *np.transpose(ranges_of(asked)))
        cuts = Affine.stacked([ranges.zero, ranges.zero.times(-1.0), ranges.nonneg])
        if not (curvature_of(cuts, atoms) <= 0).all():
            raise HandOver
        answer = state.minimise_worst(row, purpose, cuts=cuts)
        state.show(point := state.offer(answer.point))
        if point is None and not (answer.outcome is Outcome.INFEASIBLE and len(cuts)):
            raise HandOver
        return point

    def offer(self, x: Any, *, is_ray: bool = False, duals: Any = None) -> None:
        if not is_ray:
            self._state.offer_users(x)

    def solve_homogenised(self) -> None:
        if not self._state.has_conic_form:
            super().solve_homogenised()
        charnes_cooper(self._state, "rewrite")

    def _end_if_nothing_is_left(self) -> None:
        if self._state.bound == math.inf or self.value == -math.inf:
            raise HandOver
