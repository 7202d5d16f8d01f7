"""Parametric steps on a conic set.

A step minimises the worst of (N − q·D)/weight. At the best ratio so far, its q is a little better
than that, so that a minimum of zero or more is the proof, whatever the least D is. With integers,
the step's choice of them is then solved as a continuous problem.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt._objectives.convex.apex import diverge_at_apex
from fracopt._objectives.convex.charnes_cooper import charnes_cooper
from fracopt._objectives.convex.points import ConePoint
from fracopt._objectives.convex.slices import Slices
from fracopt._objectives.convex.state import ConicState
from fracopt._plugins.protocols import Outcome
from fracopt._problems.affine import Affine
from fracopt._problems.cones import NO_ROWS
from fracopt._run.solution import just_below
from fracopt._sets.conic.certificates import recession_rays
from fracopt._sets.conic.oracle import ConeAnswer
from fracopt._sets.conic.scaling import scaled
from fracopt._tolerances import NOISE, SMALL_DENOMINATOR, TINY, VANISHING

_MOST_STEPS = 50  # of those that could go on for ever; convergence takes far fewer
_MOST_DECADES = 40  # by which units may move; points that go further would soon overflow
_FAR = 100.0  # scaled: how far a step may fall, and how far out a ray is tried as a point


def optimise(state: ConicState, purpose: str) -> None:
    """In one solve if it has one ratio and no integers, and by steps where that falls short."""
    if has_no_positive_denominator(state):
        state.prove(math.inf)
    if state.has_conic_form:
        charnes_cooper(state, purpose)
    Steps(state).close(purpose)


def has_no_positive_denominator(state: ConicState) -> bool:
    """By the variables' bounds alone."""
    return bool((state.ratios.bottoms.times(-1.0).least(*state.program.bounds()) >= 0).any())


class Steps:
    """`cuts` narrow the set. `minimiser` is the best point that the last step led to."""

    def __init__(self, state: ConicState, cuts: Affine = NO_ROWS) -> None:
        self._state, self._is_whole = state, bool(state.program.whole.any())
        self._slices = Slices(state.program, cuts)
        self._careful = self._was_unbounded = self._needs_floor = False
        self._count = self._stalls = 0
        self._repeated: Any = None  # integers that a step chose though their slice was solved
        self.minimiser: ConePoint | None = None

    @property
    def are_spent(self) -> bool:
        """Whether further steps at the best ratio would bring nothing."""
        drift = np.abs(np.log10(self._state.units / self._state.first_units)).max()
        return self._count >= _MOST_STEPS or self._stalls >= 2 or bool(drift > _MOST_DECADES)

    def is_lost(self, q: float) -> bool:
        """Whether the last step, at this q, told nothing: as where N − q·D is not convex."""
        ratios, state = self._state.ratios, self._state
        if (q < ratios.least).any() or (q > ratios.most).any():
            return True
        is_at_the_best = abs(q - state.value) <= state.context.rtol * abs(q)
        return self.minimiser is None and not is_at_the_best and state.bound < q <= state.value

    def close(self, purpose: str) -> None:
        """Step at the best ratio until it is proven, or nothing more comes."""
        while not self._state.finished and not self.are_spent:
            self.at_the_best_ratio(purpose)
        if not self._state.finished and self._repeated is not None:
            self._branch_around(self._repeated, purpose)

    def at_the_best_ratio(self, purpose: str, weights: Any = None) -> None:
        state = self._state
        if state.incumbent is not None:
            q = just_below(state.value, state.context.rtol)
        else:
            q = state.bound if math.isfinite(state.bound) and not self._count else 0.0
        is_new = self.take(q, purpose, weights)
        self._stalls = 0 if is_new else self._stalls + 1
        self._count += self._was_unbounded or not self._is_whole or state.incumbent is None
        self._careful |= not is_new
        if state.has_conic_form and not state.finished:
            diverge_at_apex(state)

    def decide(self, q: float, purpose: str, weights: Any = None) -> None:
        """Find a point better than q, or prove that there is none. Cuts may take several steps."""
        state, known = self._state, -1
        while known < len(self._slices):
            known = len(self._slices)
            self.take(q, purpose, weights)
            if state.finished or state.bound >= q or (self.minimiser and self.minimiser.value < q):
                return

    def take(self, target: float, purpose: str, weights: Any = None) -> bool:
        """One step. Returns whether it brought anything new."""
        state, ratios = self._state, self._state.ratios
        before, known = state.incumbent, len(self._slices)
        if before is None:
            weights = ratios.bottoms.in_units(state.units).largest()
        elif weights is None:
            weights = before.bottoms
        q, weights = np.clip(target, ratios.least, ratios.most), np.where(weights, weights, 1.0)
        rows = ratios.parametric(q).times(weights[0] / weights)
        fall = _FAR * rows.in_units(state.units).largest().max(keepdims=True)
        floor = Affine.constant(-fall) if self._needs_floor else NO_ROWS
        answer = state.minimise_worst(
            Affine.stacked([rows, floor]), purpose, self._careful, self._slices.cuts
        )
        self.minimiser = point = state.offer(answer.point)
        state.show(point, q[0])
        if answer.outcome is Outcome.UNBOUNDED:
            return self._follow_ray(rows)
        # An error e in the step is e/D in the ratio. An incumbent far out along a ray has a huge D,
        # and an error to match would hide every better point nearby.
        usual = ratios.bottoms.in_units(state.first_units).largest()[0]
        size = abs(target) * min(weights[0], _FAR * usual)
        if self._proves(answer, rows, before, point, size):
            bound = min(self._slices.bound, math.inf if answer.bound == math.inf else q.min())
            state.prove(bound, answer, 1 / weights[0])
        else:
            self.solve_slice(answer.point)
        if state.incumbent is None and not state.finished and not target:
            self._find_point()
        if purpose == "step" and math.isfinite(answer.bound):
            state.context.apply_delta(answer.bound)
        has_improved = state.value < target if before else state.incumbent is not None
        self._rescale(answer.point, has_improved or not before)
        return has_improved or (not before and target != 0) or len(self._slices) > known

    def _proves(
        self,
        answer: ConeAnswer,
        rows: Affine,
        before: ConePoint | None,
        point: ConePoint | None,
        size: float,
    ) -> bool:
        """Whether the step's minimum is zero or more. `size` is that of q·D at the incumbent."""
        if before is None:
            return answer.bound >= 0
        if not before.is_limit and not len(self._slices.cuts):
            known = rows.at(before.x).max() + NOISE * rows.sizes(before.x).max()
            if answer.bound > known:  # the solver was blind to a faint cost
                return False
        self._careful |= self._is_whole and abs(answer.bound) < VANISHING * size
        # A minimum of zero comes back a little below it: from any integer solver, and wherever N
        # and D can both be zero, which shows as a step whose point has next to no D.
        is_faint = not point or (point.bottoms < SMALL_DENOMINATOR * before.bottoms).any()
        is_excused = self._is_whole or is_faint or not size
        error = self._state.context.rtol / 10 * size or answer.noise * self._careful
        return answer.bound >= (-error if is_excused else 0)

    def _rescale(self, iterate: Any, is_early: bool) -> None:
        state, units = self._state, self._state.units
        x = iterate if state.incumbent is None else state.incumbent.x
        if x is not None and not self._is_whole and not state.finished:
            state.rescale(x)
            if is_early:  # such a point may be tiny, and the optimum not
                state.units = np.maximum(units, state.units)

    def _follow_ray(self, rows: Affine) -> bool:
        """The ratio's limit along the step's steepest ray is the next value to beat."""
        state, before, units = self._state, self._state.value, self._state.units
        if state.has_conic_form:
            charnes_cooper(state, "ray")  # which tells best whether a point ties with the ray
            return state.value < before
        self._was_unbounded = True
        growth = state.ratios.bottoms.linear()
        growth = growth.times(-1 / np.maximum(growth.in_units(units).largest(), TINY))
        cone = state.program.relaxed().mapped(Affine.linear).with_rows(nonneg=growth.plus(1))
        answer = state.over(cone, is_part=False).minimise_worst(rows.linear(), "ray")
        if answer.x is not None and rows.linear().at(answer.x).max() < -answer.noise:
            if state.incumbent is None:
                self._find_point()
            if rays := recession_rays(scaled(state.program, units), answer.x / units):
                state.offer(_FAR * rays[-1] / np.abs(rays[-1]).max() * units)
                if state.incumbent is not None:
                    ray = rays[-1] * units
                    state.accept_limit(state.ratios.limit_along(ray), ray)
        if state.value < before:
            return True
        # No ray accounts for it, so it is the cuts that are too few, and any point will add some.
        is_new, self._needs_floor = not self._needs_floor, True
        return is_new

    def _find_point(self) -> None:
        self.solve_slice(self._state.find_point(self._slices.cuts, self._slices.bound))

    def solve_slice(self, x: Any) -> None:
        """Solve the continuous problem that is left with the integers of x."""
        if x is None or not self._is_whole:
            return
        x = np.round(x) + 0.0
        if not self._slices.is_new(x):
            self._repeated = x
            return
        part = self._solved_slice(x)
        self.minimiser = part.incumbent or self.minimiser
        if part.finished:
            self._slices.exclude(x, part.bound)

    def _solved_slice(self, x: Any) -> ConicState:
        part = self._state.over(self._state.program.on_slice(x), is_part=True)
        optimise(part, "point")
        return part

    def _branch_around(self, x: Any, purpose: str) -> None:
        """No cut excludes a slice at the edge of an atom's domain, where the slope is infinite."""
        state, bound = self._state, min(self._slices.bound, self._solved_slice(x).bound)
        for cuts in self._slices.around(x):
            if bound <= state.bound:
                return
            part = state.part()
            Steps(part, cuts).close(purpose)
            bound = min(bound, part.bound)
        state.prove(bound)
