"""Finds the sign of each denominator, and multiplies ratio constraints through by theirs."""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt import DenominatorError, Outcome, RatioConstraint, SolveContext, UnsupportedError
from fracopt_cvxpy._convex.concave_sign import ConcaveSign
from fracopt_cvxpy._convex.cones import NO_ROWS, ConeProgram
from fracopt_cvxpy._convex.lifting import Lifting
from fracopt_cvxpy._convex.points import is_negative
from fracopt_cvxpy._convex.scaling import units_at, units_from_data
from fracopt_cvxpy._convex.subproblem import as_one_row, minimise
from fracopt_cvxpy._entries import Affine
from fracopt_cvxpy._problem import ConvexProblem
from fracopt_cvxpy._rounding import difference


class Signs:
    """Grows the user's rows, `zero` and `nonneg`."""

    def __init__(self, context: SolveContext, problem: ConvexProblem) -> None:
        self._context, self._problem = context, problem
        self._lifting: Lifting = problem.lifting
        region, names = problem.linear.region, problem.linear.row_names
        self.zero, self.nonneg = self._lifting.user_rows(region, names)
        self._cones: ConeProgram = self._lifting.program(region.integrality)

    @property
    def program(self) -> ConeProgram:
        return self._cones.with_rows(self.zero, self.nonneg)

    def add_ratio_constraints(self) -> None:
        """One whose denominator takes both signs is tried again once the others are rows.
        If it still does, `denominator_sign` chooses."""
        linear, sign = self._problem.linear, self._problem.denominator_sign
        waiting = [((linear.row_names or ())[k], row) for k, row in linear.region.ratio_constraints]
        while waiting:
            signed, refused, program = [], [], self.program
            for name, row in waiting:
                bottom = Affine.of(row.d[None], np.array([row.beta]))
                try:
                    signed.append(self._multiplied(row, self._side(bottom, name, program), name))
                except DenominatorError as error:
                    refused.append((name, row, bottom, error))
            if not signed:
                name, row, bottom, refusal = refused.pop(0)
                if sign is None:
                    raise refusal
                signed.append(self._multiplied(row, self._given_side(bottom, name, sign), name))
            self.zero = Affine.stacked([self.zero, *(zero for zero, _ in signed)])
            self.nonneg = Affine.stacked([self.nonneg, *(nonneg for _, nonneg in signed)])
            waiting = [(name, row) for name, row, *_ in refused]

    def _multiplied(self, row: RatioConstraint, side: int, name: str) -> tuple[Affine, Affine]:
        ends = [(end, sign) for end, sign in ((row.lb, side), (row.ub, -side)) if np.isfinite(end)]
        if not ends:
            return NO_ROWS, NO_ROWS
        ends = ends[:1] if row.lb == row.ub else ends
        top, bottom = np.append(row.c, row.alpha), np.append(row.d, row.beta)
        entries = np.array([sign * difference(top, end * bottom) for end, sign in ends])
        body = Affine.of(entries[:, :-1], entries[:, -1])
        lower, upper = np.zeros(len(ends)), np.full(len(ends), 0 if row.lb == row.ub else np.inf)
        return self._lifting.as_rows(body, lower, upper, [name] * len(ends))

    def of_objective(self, bottoms: Affine) -> Any:
        """The side of each denominator."""
        sign, name = self._problem.denominator_sign, "the objective"
        rows = [bottoms.taken([i]) for i in range(len(bottoms))]
        if sign is not None:
            return np.array([self._given_side(row, name, sign) for row in rows], dtype=float)
        program = self.program
        return np.array([self._side(row, name, program) for row in rows], dtype=float)

    def _given_side(self, bottom: Affine, name: str, sign: str) -> int:
        """Only the points on the user's side count, which must be a convex set."""
        side = 1 if sign == "positive" else -1
        if not len(bottom.values) and bottom.offset[0]:  # a constant has no choice
            return int(np.sign(bottom.offset[0]))
        if not side * self._lifting.curvature(bottom)[0] <= 0:
            if self._side(bottom, name, self.program) == side:
                return side
            raise UnsupportedError(
                f"The denominator of {name} is never {sign}, or not on a convex set."
            )
        self.nonneg = Affine.stacked([self.nonneg, bottom.times(float(side))])
        return side

    def _side(self, bottom: Affine, name: str, program: ConeProgram) -> int:
        """1 if the denominator is never negative, and −1 if it is never positive."""
        curvature = self._lifting.curvature(bottom)[0]
        if np.isnan(curvature):
            raise UnsupportedError(
                f"The denominator of {name} is neither convex nor concave by CVXPY's rules."
            )
        lower, upper = program.bounds()
        signs = np.append(self._lifting.signs, np.zeros(program.n - self._lifting.n))
        lower = np.where(signs > 0, np.maximum(lower, 0), lower)
        upper = np.where(signs < 0, np.minimum(upper, 0), upper)
        for side in (1, -1):
            if bottom.times(float(side)).least(lower, upper)[0] >= 0:
                return side
        if curvature < 0:
            return self._side_of_concave(bottom, name, program)
        witnesses = {}
        for own in [program.relaxed(), program][: 1 + program.whole.any()]:
            for side in (1,) if curvature else (1, -1):
                witnesses[side] = self._below_zero(bottom.times(float(side)), own)
                if witnesses[side] is None:
                    return side
        least = bottom.at(witnesses[1])[0]
        values = {side: self._lifting.values(x) for side, x in witnesses.items()}
        raise DenominatorError(
            f"The denominator of {name} must be positive, but can be {least:g}.",
            positive=values.get(-1),
            negative=values[1],
        )

    def _side_of_concave(self, bottom: Affine, name: str, program: ConeProgram) -> int:
        sign = ConcaveSign(self._context, self._lifting, bottom, program)
        if sign.is_never_negative():
            return 1
        if sign.is_never_positive():
            return -1
        self._context.time_left()
        witnesses = sign.witnesses()
        if -1 in witnesses:
            fault = f"must be positive, but can be {bottom.at(witnesses[-1])[0]:g}"
        else:
            fault = "is concave, and could not be proven positive at every feasible point"
        values = {side: self._lifting.values(x) for side, x in witnesses.items()}
        raise DenominatorError(
            f"The denominator of {name} {fault}. To count only the points where it is positive, "
            'pass denominator_sign="positive".',
            positive=values.get(1),
            negative=values.get(-1),
        )

    def _below_zero(self, bottom: Affine, program: ConeProgram) -> Any:
        """A point where the convex function is negative, or None if there is none."""
        units = units_from_data(program, bottom)
        solver = self._problem.solver if self._cones.whole.any() == program.whole.any() else None
        for attempt in range(3):
            floor = Affine.constant(-bottom.in_units(units).largest())  # as it may have no least
            subproblem = as_one_row(Affine.stacked([bottom, floor]), program, units)
            answer = minimise(self._context, *subproblem, solver, attempt > 0, "sign")
            answer.record(self._context, "sign")
            if answer.bound >= -answer.noise:
                return None
            if answer.point is None:
                break
            x = answer.x[:-1]
            if answer.outcome is Outcome.SOLVED and is_negative(bottom, x, units):
                return self._lifting.completed(x)
            units = units_at(program, bottom, x, units)
        self._context.time_left()
        return self._context.stop("the solver could not find the sign of a denominator")
