"""Finds the sign of each denominator, and multiplies ratio constraints through by theirs."""

from __future__ import annotations

import contextlib
from typing import Any

import attrs
import numpy as np

from fracopt._errors import DenominatorError, UnsupportedError
from fracopt._objectives.convex.concave_sign import ConcaveSign
from fracopt._plugins.protocols import Outcome
from fracopt._problems.affine import Affine
from fracopt._problems.atoms import curvature_of
from fracopt._problems.base import STATED_SIDES
from fracopt._problems.cones import NO_ROWS, ConicSet
from fracopt._problems.conic import ConicProblem
from fracopt._problems.linear import Problem
from fracopt._problems.names import linear_row_names, row_names
from fracopt._problems.region import RatioConstraint, linear_places, row_count
from fracopt._run.limits import Stop
from fracopt._sets.conic.oracle import ConicOracle
from fracopt._sets.conic.probes import ConeProbes
from fracopt._sets.conic.rows import OneSided, require_convex
from fracopt._sets.linear.presolve.ratio_constraints import in_rounds
from fracopt._tolerances import NOISE
from fracopt.rounding import difference

_ATTEMPTS = 3  # at the least of a denominator, each in the units of the point before


class SignedSet:
    """The problem's set, with its ratio constraints as rows once `linearise` has run.

    `blocks` are the user's rows, then the bounds, and then each row that was added here.
    """

    def __init__(self, oracle: ConicOracle, problem: ConicProblem) -> None:
        self._oracle, self._problem, self._atoms = oracle, problem, problem.atoms
        region, self._stated = problem.region, problem.inner.denominator_sign
        if self._stated not in (None, *STATED_SIDES):
            raise UnsupportedError(
                "In a convex model, denominator_sign is 'positive' or 'negative', "
                f"not {self._stated!r}."
            )
        body = Affine.of(region.A, np.zeros(len(region.row_lower)))
        sides = region.row_lower, region.row_upper
        require_convex(body, *sides, self._atoms, linear_row_names(problem))
        columns = Affine.picking(np.arange(len(region.lower)))
        self.blocks = [OneSided.of(body, *sides), OneSided.of(columns, region.lower, region.upper)]
        self._ratio_blocks: dict[int, tuple[int, RatioConstraint, Any]] = {}
        self._own = attrs.evolve(problem.set, whole=problem.whole)

    @property
    def zero(self) -> Affine:
        return Affine.stacked([block.zero for block in self.blocks])

    @property
    def nonneg(self) -> Affine:
        return Affine.stacked([block.nonneg for block in self.blocks])

    @property
    def program(self) -> ConicSet:
        return self._own.with_rows(self.zero, self.nonneg)

    def box(self) -> tuple[Any, Any]:
        """The bounds of each column, where those of the atoms are at their atoms."""
        lower, upper = self.program.bounds()
        signs = np.pad(self._atoms.signs, (0, len(lower) - len(self._atoms.signs)))
        return np.where(signs > 0, lower.clip(min=0), lower), np.where(
            signs < 0, upper.clip(max=0), upper
        )

    def linearise(self) -> None:
        names = row_names(self._problem) if self._problem.region.ratio_constraints else []

        def bottom(ratio: RatioConstraint) -> Affine:
            return Affine.of(ratio.d[None], [ratio.beta])

        for signed, is_stated in in_rounds(
            self._problem.region.ratio_constraints,
            lambda place, ratio: self._side(bottom(ratio), names[place]),
            self._stated,
        ):
            for place, ratio, side in signed:
                if is_stated:
                    side = self._given_side(bottom(ratio), names[place])
                self._multiply_through(place, ratio, side, names[place])

    def _multiply_through(self, place: int, ratio: RatioConstraint, side: int, name: str) -> None:
        ends = [(ratio.lb, side), (ratio.ub, -side)][: 1 if ratio.lb == ratio.ub else 2]
        ends = [(end, sign) for end, sign in ends if np.isfinite(end)]
        if not ends:
            return
        top, bottom = np.append(ratio.c, ratio.alpha), np.append(ratio.d, ratio.beta)
        entries = np.array([sign * difference(top, end * bottom) for end, sign in ends])
        body = Affine.of(entries[:, :-1], entries[:, -1])
        lower, upper = np.zeros(len(ends)), np.full(len(ends), np.inf)
        if ratio.lb == ratio.ub:
            upper[:] = 0.0
        require_convex(body, lower, upper, self._atoms, [name] * len(ends))
        self._ratio_blocks[len(self.blocks)] = place, ratio, np.array([sign for _, sign in ends])
        self.blocks.append(OneSided.of(body, lower, upper))

    def user_duals(self, duals: list[Any], x: Any) -> tuple[Any, Any]:
        """Those of the user's rows and of the bounds, from those of `program`, when minimising."""
        region, slopes = self._problem.region, []
        zero, nonneg = duals[0][len(self._own.zero) :], duals[1][len(self._own.nonneg) :]
        counts = [len(region.row_lower), len(region.lower)]
        for k, block in enumerate(self.blocks):
            (own_zero, zero), (own_nonneg, nonneg) = (
                np.split(zero, [len(block.zero)]),
                np.split(nonneg, [len(block.nonneg)]),
            )
            slopes.append(block.slopes(own_zero, own_nonneg, counts[k] if k < 2 else 0))
        of_rows = np.zeros(row_count(region))
        of_rows[linear_places(region)] = slopes[0]
        for k, (place, ratio, signs) in self._ratio_blocks.items():
            of_rows[place] = (slopes[k] @ signs) * (ratio.d @ x[: len(ratio.d)] + ratio.beta)
        return of_rows, slopes[1]

    def sides_of(self, bottoms: Affine) -> Any:
        """The side of each denominator of the objective."""
        find = self._side if self._stated is None else self._given_side
        sides = [find(bottoms.taken([i]), "the objective") for i in range(len(bottoms))]
        return np.array(sides, dtype=float)

    def _given_side(self, bottom: Affine, name: str) -> int:
        """Only the points on the user's side count, which must be a convex set."""
        side = STATED_SIDES[self._stated]
        if not len(bottom.values) and bottom.offset[0]:  # a constant has no choice
            return int(np.sign(bottom.offset[0]))
        if not side * curvature_of(bottom, self._atoms)[0] <= 0:
            if self._side(bottom, name) == side:
                return side
            raise UnsupportedError(
                f"The denominator of {name} is never {self._stated}, or not on a convex set."
            )
        self.blocks.append(
            OneSided(NO_ROWS, bottom.times(float(side)), np.zeros(1, int), np.ones(1))
        )
        return side

    def _side(self, bottom: Affine, name: str) -> int:
        """1 if the denominator is never negative, and −1 if it is never positive."""
        curvature, program = curvature_of(bottom, self._atoms)[0], self.program
        if np.isnan(curvature):
            raise UnsupportedError(
                f"The denominator of {name} is neither convex nor concave by CVXPY's rules."
            )
        lower, upper = self.box()
        for side in (1, -1):
            if bottom.times(float(side)).least(lower, upper)[0] >= 0:
                return side
        probes = ConeProbes(self._oracle, program.relaxed(), bottom)
        if curvature < 0:
            return self._side_of_concave(bottom, name, probes)
        sides, witnesses = (1,) if curvature else (1, -1), {}
        for side in sides:
            witnesses[side] = self._below_zero(bottom.times(float(side)), probes)
            if witnesses[side] is None:
                return side
        if curvature > 0:
            opposite = bottom.times(-1.0)
            context, whole = self._oracle.context, program.whole
            if ConcaveSign(context, self._atoms, opposite, probes, whole).is_never_negative():
                return -1
        if program.whole.any():
            for side in sides:
                witnesses[side] = self._whole_point_below_zero(bottom.times(float(side)), probes)
                if witnesses[side] is None:
                    return side
        fault = f"must be positive, but can be {bottom.at(witnesses[1])[0]:g}."
        raise self._error(name, fault, witnesses.get(-1), witnesses[1])

    def _error(self, name: str, fault: str, positive: Any, negative: Any) -> DenominatorError:
        first = self._atoms.first
        return DenominatorError(
            f"The denominator of {name} {fault}",
            positive=None if positive is None else positive[:first],
            negative=None if negative is None else negative[:first],
        )

    def _side_of_concave(self, bottom: Affine, name: str, probes: ConeProbes) -> int:
        sign = ConcaveSign(self._oracle.context, self._atoms, bottom, probes, self._own.whole)
        if sign.is_never_negative():
            return 1
        if sign.is_never_positive():
            return -1
        self._oracle.context.time_left()
        witnesses = sign.witnesses()
        if -1 in witnesses:
            fault = f"must be positive, but can be {bottom.at(witnesses[-1])[0]:g}"
        else:
            fault = "is concave, and could not be proven positive at every feasible point"
        advice = 'To count only the points where it is positive, pass denominator_sign="positive"'
        raise self._error(name, f"{fault}. {advice}.", witnesses.get(1), witnesses.get(-1))

    def _below_zero(self, bottom: Affine, probes: ConeProbes) -> Any:
        """A point where the convex function is negative, or None if there is none."""
        for attempt in range(_ATTEMPTS):
            answer = probes.least_or_floor(bottom, careful=attempt > 0)
            if answer.bound >= -answer.noise:
                return None
            if answer.point is None:
                break
            if answer.outcome is Outcome.SOLVED and probes.is_negative(bottom, answer.x):
                return self._atoms.completed(answer.x)
            probes.rescale(bottom, answer.x)
        return self._give_up()

    def _whole_point_below_zero(self, bottom: Affine, probes: ConeProbes) -> Any:
        """The same with the integers, as a problem of its own."""
        context, region = self._oracle.context, self._problem.region
        size, n = probes.size_of(bottom), len(region.lower)
        linear = attrs.evolve(region, ratio_constraints=(), domain=None)
        # The offset keeps the value from 0, where no relative gap closes.
        least = Problem.linear(bottom.row(0, n), linear, float(bottom.offset[0]) + 2 * size)
        problem = ConicProblem(least, self.program, self._atoms)
        with context.choosing_a_strategy(), contextlib.suppress(Stop):
            (driver := context.driver_for(problem)).run()
        found = driver.solution()
        if found.x is not None and found.value - 2 * size < -context.rtol * 2 * size:
            return problem.lifted(found.x)
        is_proven = found.bound - 2 * size >= -(4 * context.rtol + NOISE) * size
        return None if is_proven else self._give_up()

    def _give_up(self) -> Any:
        self._oracle.context.time_left()
        return self._oracle.context.stop("the solver could not find the sign of a denominator")
