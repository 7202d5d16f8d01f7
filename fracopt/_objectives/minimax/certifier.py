"""Solves a minimax strategy's level problems, and adds those that a proof of the status needs.

The least level at q is negative exactly if some point has every N − q·D < 0. So a level that is not
negative proves the bound q.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable

import numpy as np

from fracopt._errors import BackendError
from fracopt._objectives.minimax.infinity import Infinity
from fracopt._objectives.minimax.levels import Levels, Rows
from fracopt._objectives.minimax.state import MinimaxState
from fracopt._problems.arrays import Floats
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.region import has_endless_integers
from fracopt._run.context import SolveContext
from fracopt._run.solution import just_below
from fracopt._sets.answer import CheckedAnswer
from fracopt._sets.linear.numerics.substitution import slice_of
from fracopt._sets.linear.presolve.floor import without_whole_zeros
from fracopt._tolerances import (
    DENOMINATOR_SPREAD,
    FEASIBLE,
    LEAST_WEIGHT,
    LOOSE,
    NEAR_A_POLE,
    PROOF_MARGIN,
    ROUNDING,
    TIE,
    WORTH_A_NEW_STEP,
)

_MOST_STEPS = 100  # convergence is superlinear, unless the optimum is only approached
# How far below a ray's limit the level is solved, as a share of rtol. The level then rises along
# the ray, so it has a minimiser, and that is still near any point that reaches the limit.
_BELOW_A_RAY = 1 / 50
_MANY_INTEGERS = 12  # with more, a level may take long, and the run be stopped in it
_RELAXED_STEPS = 8  # which mostly come within rtol of the relaxation's optimum


class MinimaxCertifier:
    def __init__(self, context: SolveContext, problem: MinimaxProblem) -> None:
        self._context = context
        self.state = MinimaxState(problem, context.rtol)
        self.duals: Floats | None = None  # of the region's rows, then of the ratios'
        self._region, self._least_denominators = without_whole_zeros(problem)
        self._levels = Levels(context, problem)
        self._infinity = Infinity(self._levels, self.state, self._region)
        # The ratios whose D the level problem also asks to be positive.
        self._guarded = np.zeros(len(problem.beta), dtype=bool)
        self._slices_tested: set[bytes] = set()
        self._margins = [1e-4, 1e-2, 1.0]  # below the limit of a ray, as shares of it
        self._typical_ratio = float((self._levels.top_units / self._levels.units).min())
        self._has_endless_integers = has_endless_integers(self._region)
        self._bases: dict[bytes, Floats | None] = {}  # for each choice of the integers
        self._is_large = np.count_nonzero(self._region.integrality) > _MANY_INTEGERS
        self._steps = 0

    def start(self) -> None:
        """Find a point that counts and the best ray, and see whether the ratios can all diverge."""
        state, levels = self.state, self._levels
        earlier = self._context.start_point(len(self._region.lower))
        if earlier is not None and (x := levels.checked(self._region, earlier)) is not None:
            state.add_point(x)
        if state.incumbent is None and (x := levels.furthest_from_poles(self._region)) is not None:
            state.add_point(x)
        if state.incumbent is None:
            state.is_empty = True
        else:
            self._search_rays(self._below_the_value())
            self._test_divergence(state.incumbent)
            if self._is_large and not state.is_unbounded:
                with contextlib.suppress(BackendError):
                    self._bound_by_the_relaxation()

    def take_the_first_of(self, points: Iterable[Floats]) -> None:
        """They are all the points that may count, the best first."""
        state = self.state
        for x in points:
            self._context.time_left()
            checked = self._levels.checked(self._region, x)
            if checked is not None and state.add_point(checked) < math.inf:
                state.proven = state.value
                return
        state.is_empty = True

    def _bound_by_the_relaxation(self) -> None:
        """Dinkelbach's method without integrality, so that a stopped run has that bound."""
        state, levels, relaxed = self.state, self._levels, self._region.relaxed()
        value, weights = state.incumbent_value, state.denominators
        for _ in range(_RELAXED_STEPS):
            q = just_below(value, state.rtol)
            weights = np.maximum(weights, LEAST_WEIGHT * levels.units)
            answer = levels.minimise(relaxed, [Rows(levels.every, 1.0, -q, weights)], "relaxation")
            if (x := levels.point_of(answer)) is None or answer.ray is not None:
                return
            if self._is_even(weights):
                self._add_bound(q, weights, answer)
            if not (value := state.value_at(x)) < q:
                return
            weights = state.image(x)[1]

    def _is_even(self, weights: Floats) -> bool:
        """A ratio with a large weight caps the level, and can hide a better point in its noise."""
        shares = weights / self._levels.units
        return bool(shares.max() <= DENOMINATOR_SPREAD * shares.min())

    def ask(self, q: float, weights: Floats) -> None:
        """Near a best fit the rows are nearly parallel, and a level can be beyond the backend.

        One at a lower q, or with even weights, is another LP and may still give a better point.
        """
        lower = q - abs(q) / 2
        for level, own in ((q, weights), (lower, weights), (q, self._levels.units)):
            try:
                self._take_a_step(level, own)
                return
            except BackendError as error:
                failure = error
        if not self._steps and self._context.start.x is None:
            raise failure
        self._context.stop("near this point the level problems are beyond the backend")

    def _take_a_step(self, q: float, weights: Floats) -> None:
        state, is_at_the_value, before = self.state, q == self.state.value, self._progress()
        self._search_rays(self._below_the_value() if is_at_the_value else q)
        if is_at_the_value and self._region.is_integer:
            self._look_well_below_a_ray()
        if state.is_unbounded:
            return
        q, units = self._below_the_value() if is_at_the_value else q, self._levels.units
        # The incumbent may be far from where the limit of an approach is decided.
        weights = units if state.leading_approach else np.maximum(weights, LEAST_WEIGHT * units)
        is_even = self._is_even(weights)
        if (x := self._solve_level(q, weights, "step", proves=is_even)) is not None:
            top, bottom = state.image(x)
            self._context.apply_delta(float((top - q * bottom).max()))
        if not is_even and not state.value < q - state.rtol * abs(q):
            self._solve_level(q, units, "proof", proves=True)
        self._steps += 1
        if state.status is None and (self._progress() == before or self._steps > _MOST_STEPS):
            self._context.stop("progress ended, as it may where the optimum is only approached")

    def _progress(self) -> tuple[object, ...]:
        return self.state.value, self.state.proven, self.state.is_reached, self._guarded.sum()

    def _below_the_value(self) -> float:
        """Where the level, if the value is optimal, is positive by more than any tolerance."""
        state = self.state
        share = _BELOW_A_RAY if state.leading_approach else PROOF_MARGIN
        return just_below(state.value, state.rtol, share)

    def _search_rays(self, q: float) -> None:
        state, levels = self.state, self._levels
        for _ in range(_MOST_STEPS):
            if state.is_unbounded or (ray := self._infinity.better_ray(q)) is None:
                return
            assert state.incumbent is not None
            state.add_ray(ray, state.incumbent)
            if self._infinity.diverges(None, self._least_denominators):
                state.is_unbounded = True
                return
            limits = state.limits(ray)
            stays, limit = np.flatnonzero(np.isnan(limits)), float(np.nanmax(limits))
            if state.value > limit > -math.inf:  # the ratios that stay may be lower elsewhere
                sizes = levels.top_units[stays] + abs(limit) * levels.units[stays]
                blocks = [Rows(stays, 1.0, -limit, sizes)]
                answer = levels.minimise(self._region, blocks, "point", (-1.0, math.inf))
                start = levels.point_of(answer)
                if start is not None and (start := self._add_point(start)) is not None:
                    state.add_ray(ray, start)
            if not state.value <= limit + state.rtol * abs(limit):
                return
            q = min(q, just_below(limit, state.rtol))

    def _look_well_below_a_ray(self) -> None:
        """Solve levels at a q well below the best ray's limit, and then nearer to it.

        Just below the limit the level is nearly flat along the ray, so branching may never end.
        """
        state, levels = self.state, self._levels
        while self._margins and state.leading_approach and not state.is_unbounded:
            q = state.value - self._margins.pop() * (abs(state.value) or self._typical_ratio)
            if q > state.proven:
                self._solve_level(q, levels.units, "setup", proves=True)

    def _solve_level(
        self, q: float, weights: Floats, purpose: str, *, proves: bool
    ) -> Floats | None:
        """Returns the level's minimiser, if it has one."""
        state, levels, guarded = self.state, self._levels, np.flatnonzero(self._guarded)
        tested = state.leading_approach if q == self._below_the_value() else None
        blocks = [Rows(levels.every, 1.0, -q, weights)]
        if len(guarded):
            blocks.append(
                Rows(guarded, 0.0, -1.0, levels.units[guarded] / (abs(q) or self._typical_ratio))
            )
        if proves and not tested and self._has_endless_integers:
            # Branching may never find the exact minimum, where only its sign is needed.
            relaxed = levels.minimise(self._region.relaxed(), blocks, "relaxation")
            relaxed.raise_if_stopped()
            self._add_bound(q, weights, relaxed)
            if state.proven >= q:
                return None
        if self._is_large and not tested and not len(guarded):
            target = -WORTH_A_NEW_STEP * abs(q) * float((state.denominators / weights).max())
            answer = levels.minimise(
                self._region, blocks, purpose, start=state.incumbent, target=target
            )
        else:
            answer = levels.minimise(self._region, blocks, purpose)
        found = self._add_points(answer)
        if proves and answer.ray is None:
            self._add_bound(q, weights, answer)
        answer.raise_if_stopped()
        if answer.point is None or answer.ray is not None or state.is_unbounded:
            return None
        x: Floats = answer.point.x[:-1]
        if tested and tested is state.approach and state.proven >= q:
            self._test_the_limit(tested.limit, x)
        if found >= q > state.proven and self._region.is_integer:
            # With integers, a point that does not count can be isolated and win every level.
            # From here on, a negative level also needs that D to be positive.
            self._guarded |= state.image(x)[1] <= 0
        elif len(guarded) and found < q:
            self._descend_within_slice()
        return x

    def _test_the_limit(self, limit: float, minimiser: Floats) -> None:
        """Whether a point reaches it. The minimiser of the level just below it mostly tells.

        But a minimiser with a D that is small or zero can hide a point that ties with the limit.
        """
        state, levels = self.state, self._levels
        value = state.add_point(minimiser)
        may_look = value == math.inf or not self._has_endless_integers
        if may_look and not state.is_within_tolerance(value):
            x = levels.furthest_from_poles(self._region, limit)
            # Far enough along the ray, any point ties.
            if x is not None and (value == math.inf or (abs(x) < LOOSE * levels.columns).all()):
                value = state.add_point(x)
        state.is_reached = state.is_within_tolerance(value)

    def _descend_within_slice(self) -> None:
        """Dinkelbach's method with the incumbent's integers fixed, and no D kept positive.

        Keeping D positive also keeps a level from a pole that is worth approaching.
        """
        state, levels = self.state, self._levels
        assert state.incumbent is not None
        region = slice_of(self._region, state.incumbent)
        for _ in range(_MOST_STEPS):
            q = self._below_the_value()
            weights = np.maximum(state.denominators, LEAST_WEIGHT * levels.units)
            answer = levels.minimise(region, [Rows(levels.every, 1.0, -q, weights)], "point")
            self._add_points(answer)
            answer.raise_if_stopped()
            if state.is_unbounded or not state.value < q:
                return

    def _add_points(self, answer: CheckedAnswer) -> float:
        """Returns the best value that its points gave."""
        state = self.state
        found = [x for point in answer.points if (x := self._add_point(point.x[:-1])) is not None]
        if answer.ray is not None and state.incumbent is not None:
            state.add_ray(answer.ray.x[:-1], state.incumbent)
        return min(map(state.value_at, found), default=math.inf)

    def _add_bound(self, q: float, weights: Floats, answer: CheckedAnswer) -> None:
        state, least = self.state, self._least_denominators
        if answer.bound >= -self._noise(q, weights):
            bound = q
        elif (least > 0).all():
            # Where q is 1e12 and the optimum is 1, the level's last digits decide this sum.
            bound = q + (1 + TIE) * answer.bound * float((weights / least).max())
        else:
            return
        if bound >= state.proven and not state.disproves(bound):
            state.proven, self.duals = bound, None if self._region.is_integer else answer.duals

    def _noise(self, q: float, weights: Floats) -> float:
        """How far below 0 a level may be and still prove q, where it has no margin above 0."""
        state = self.state
        if self._guarded.any() and q:  # the point that does not count has the level 0
            return NEAR_A_POLE * state.rtol * abs(q)
        if not q == state.value == 0 or state.incumbent is None or state.leading_approach:
            return 0.0
        sizes = state.sizes(np.maximum(abs(state.incumbent), self._region.integrality))[0] / weights
        return FEASIBLE * float(sizes[state.image(state.incumbent)[0] == 0].max(initial=0.0))

    def _add_point(self, x: Floats) -> Floats | None:
        """Returns the point or, if it is a pole, the best that counts beside it, if any does."""
        state, x = self.state, self._levels.without_noise(self._region, x)
        if state.value_at(x) == math.inf:
            base, key = state.incumbent, x[self._region.integrality].tobytes()
            is_beside_a_pole = (state.denominators < ROUNDING * self._levels.units).any()
            if base is None or is_beside_a_pole or (base != x)[self._region.integrality].any():
                if key not in self._bases:
                    self._bases[key] = self._levels.furthest_from_poles(slice_of(self._region, x))
                base = self._bases[key]
            if base is None or state.value_at(base) == math.inf:
                return None
            x = state.add_pole(x, base)
        state.add_point(x)
        self._test_divergence(x)
        return x

    def _test_divergence(self, x: Floats) -> None:
        """Whether every ratio can go to −∞. It is asked once for each choice of the integers."""
        key = x[self._region.integrality].tobytes()
        if key not in self._slices_tested and not self.state.is_unbounded:
            self._slices_tested.add(key)
            may_have_poles = (self._least_denominators <= 0).any()
            region = slice_of(self._region, x) if may_have_poles else None
            self.state.is_unbounded = self._infinity.diverges(region, self._least_denominators)
