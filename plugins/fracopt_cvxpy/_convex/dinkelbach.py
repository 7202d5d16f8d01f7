"""Dinkelbach's method on a cone program, for integers, several ratios, and as a polish.

Each step minimises the worst of (N − q·D)/D(incumbent), after Crouzeix, Ferland and Schaible. Its
q is a little better than the incumbent, so that a minimum of zero or more is the proof, whatever
the least D is. With integers, the step's choice of them is then solved as a continuous problem.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from fracopt import Outcome
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.apex import diverge_at_apex
from fracopt_cvxpy._convex.charnes_cooper import charnes_cooper
from fracopt_cvxpy._convex.cones import NO_ROWS
from fracopt_cvxpy._convex.points import ConePoint
from fracopt_cvxpy._convex.scaling import scaled
from fracopt_cvxpy._convex.search import ConeSearch
from fracopt_cvxpy._convex.slices import Slices
from fracopt_cvxpy._convex.subproblem import ConeAnswer, recession_rays
from fracopt_cvxpy._entries import Affine

_MOST_STEPS = 50  # of those that could go on for ever; convergence takes far fewer
_MOST_DECADES = 40  # by which units may move; points that go further would soon overflow
_FAR = 100.0  # scaled: how far a step may fall, and how far out a ray is tried as a point


def optimise(search: ConeSearch, purpose: str) -> None:
    """In one solve if it has one ratio and no integers, and by steps where that falls short."""
    if (search.checker.ratios.bottoms.times(-1.0).least(*search.program.bounds()) >= 0).any():
        search.prove(math.inf)  # its bounds hold a denominator at zero
    if search.has_conic_form:
        charnes_cooper(search, purpose)
    if not search.finished:
        Dinkelbach(search, "step" if purpose == "rewrite" else purpose).run()


class Dinkelbach:
    def __init__(self, search: ConeSearch, purpose: str = "step") -> None:
        self._search, self._purpose = search, purpose
        self._is_whole = bool(search.program.whole.any())
        self._slices = Slices(search.program)
        self._first_q = search.bound if math.isfinite(search.bound) else 0.0
        self._careful = self._was_unbounded = self._needs_floor = False

    def run(self, starts: Iterable[Any] = ()) -> None:
        """`starts` are choices of the integers to try before the first step."""
        search, steps, stalls = self._search, 0, 0
        for x in () if search.finished else starts:
            self._solve_slice(x)
        while not search.finished and steps < _MOST_STEPS and stalls < 2:
            stalls = 0 if self._step() else stalls + 1
            steps += self._was_unbounded or not self._is_whole
            self._careful |= stalls > 0
            if search.has_conic_form and not search.finished:
                diverge_at_apex(search)
            if (np.abs(np.log10(search.units / search.first_units)) > _MOST_DECADES).any():
                return

    def _step(self) -> bool:
        """Whether it brought anything new."""
        search, ratios = self._search, self._search.checker.ratios
        before, known = search.incumbent, len(self._slices)
        if before is None:
            target, self._first_q = self._first_q, 0.0
            bottoms = ratios.bottoms.in_units(search.units).largest()
        else:
            target = before.value - search.context.rtol / 2 * abs(before.value)
            bottoms = before.bottoms
        q, bottoms = np.clip(target, ratios.least, ratios.most), np.where(bottoms, bottoms, 1.0)
        rows = ratios.parametric(q).times(bottoms[0] / bottoms)
        fall = _FAR * rows.in_units(search.units).largest().max(keepdims=True)
        floor = Affine.constant(-fall) if self._needs_floor else NO_ROWS
        answer = search.minimise_worst(
            Affine.stacked([rows, floor]), self._careful, self._slices.cuts, self._purpose
        )
        point = search.offer(answer.point)
        search.record(self._purpose, answer, point, q[0])
        if answer.outcome is Outcome.UNBOUNDED:
            return self._follow_ray(rows)
        if self._proves(answer, rows, before, point, abs(target) * bottoms[0]):
            search.prove(min(self._slices.bound, math.inf if answer.bound == math.inf else q.min()))
        else:
            self._solve_slice(answer.point)
        if search.incumbent is None and not search.finished and not target:
            self._find_point()
        if self._purpose == "step" and math.isfinite(answer.bound):
            search.context.apply_delta(answer.bound)
        has_improved = search.value < target if before else search.incumbent is not None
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
            known = rows.at(before.x).max() + tolerances.NOISE * rows.sizes(before.x).max()
            if answer.bound > known:  # the solver was blind to a faint cost
                return False
        self._careful |= self._is_whole and abs(answer.bound) < tolerances.VANISHING * size
        # A minimum of zero comes back a little below it: from any integer solver, and wherever N
        # and D can both be zero, which shows as a step whose point has next to no D.
        is_faint = (
            not point or (point.bottoms < tolerances.SMALL_DENOMINATOR * before.bottoms).any()
        )
        is_excused = self._is_whole or is_faint or not size
        error = self._search.context.rtol / 10 * size or answer.noise * self._careful
        return answer.bound >= (-error if is_excused else 0)

    def _rescale(self, iterate: Any, is_early: bool) -> None:
        search, units = self._search, self._search.units
        x = iterate if search.incumbent is None else search.incumbent.x
        if x is not None and not self._is_whole and not search.finished:
            search.rescale(x)
            if is_early:  # such a point may be tiny, and the optimum not
                search.units = np.maximum(units, search.units)

    def _follow_ray(self, rows: Affine) -> bool:
        """The ratio's limit along the step's steepest ray is the next value to beat."""
        search, before, units = self._search, self._search.value, self._search.units
        if search.has_conic_form:
            charnes_cooper(search, "ray")  # which tells best whether a point ties with the ray
            return search.value < before
        self._was_unbounded = True
        growth = search.checker.ratios.bottoms.linear()
        growth = growth.times(-1 / np.maximum(growth.in_units(units).largest(), tolerances.TINY))
        cone = search.program.relaxed().mapped(Affine.linear).with_rows(nonneg=growth.plus(1))
        answer = search.over(cone, is_part=False).minimise_worst(rows.linear())
        search.record("ray", answer)
        if answer.x is not None and rows.linear().at(answer.x).max() < -answer.noise:
            if search.incumbent is None:
                self._find_point()
            for own in recession_rays(scaled(search.program, units), answer.x / units)[-1:]:
                search.offer(_FAR * own / np.abs(own).max() * units)
                if search.incumbent is not None:
                    search.accept_limit(search.checker.ratios.limit_along(own * units), own * units)
        if search.value < before:
            return True
        # No ray accounts for it, so it is the cuts that are too few, and any point will add some.
        is_new, self._needs_floor = not self._needs_floor, True
        return is_new

    def _find_point(self) -> None:
        self._solve_slice(self._search.find_point(self._slices.cuts, self._slices.bound))

    def _solve_slice(self, x: Any) -> None:
        search = self._search
        if x is None or not self._is_whole or not self._slices.is_new(x := np.round(x) + 0.0):
            return
        part = search.over(search.program.on_slice(x), is_part=True)
        optimise(part, "point")
        if part.finished:
            self._slices.exclude(x, part.bound)
