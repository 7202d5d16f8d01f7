"""Turns ratio constraints into rows, by multiplying through by denominators of known sign."""

from __future__ import annotations

import math

import attrs
import numpy as np

from fracopt._errors import DenominatorError
from fracopt._problems.arrays import Floats
from fracopt._problems.base import STATED_SIDES
from fracopt._problems.region import RatioConstraint, Region, linear_places, row_count
from fracopt._run.context import SolveContext
from fracopt._sets.linear.presolve.denominator import side_of
from fracopt._tolerances import CANCELLED


@attrs.frozen
class Linearised:
    """A region whose ratio constraints are rows after the user's own.

    `added` has, for each such row, the constraint's place among the user's rows and the constraint.
    The constraint is None for a row that only keeps its denominator on the side that was stated.
    """

    original: Region
    region: Region
    added: tuple[tuple[int, RatioConstraint | None], ...] = ()

    def user_duals(self, duals: Floats, x: Floats) -> Floats:
        """The duals in the user's order, each for a unit change in the user's own side."""
        own = len(self.original.row_lower)
        if not self.original.ratio_constraints:
            return duals[:own] + 0.0
        result = np.zeros(row_count(self.original))
        result[linear_places(self.original)] = duals[:own]
        for dual, (place, constraint) in zip(duals[own:], self.added, strict=False):
            if constraint is not None:
                result[place] += dual * (constraint.d @ x + constraint.beta)
        return result + 0.0


def without_ratio_constraints(
    context: SolveContext,
    original: Region,
    names: tuple[str, ...] | None,
    stated_sign: str | None = None,
) -> Linearised:
    """The signs are found in rounds, each on the rows that the earlier rounds have made.

    So the order of the constraints plays no part. If all the denominators that are left take both
    signs, `stated_sign` chooses for them.
    """
    if not original.ratio_constraints:
        return Linearised(original, original)
    linear = Linearised(original, attrs.evolve(original, ratio_constraints=()))
    waiting = list(original.ratio_constraints)
    while waiting:
        undecided, errors, signed = [], [], []
        for place, constraint in waiting:
            what = "the ratio constraint " + (repr(names[place]) if names else f"at row {place}")
            try:
                side = side_of(context, constraint.d, constraint.beta, linear.region, what)
                signed.append((place, constraint, side))
            except DenominatorError as error:
                undecided.append((place, constraint))
                errors.append(error)
        if signed:
            linear, waiting = _with_rows_for(linear, signed), undecided
        elif stated_sign in STATED_SIDES:
            side = STATED_SIDES[stated_sign]
            signed = [(place, constraint, side) for place, constraint in undecided]
            return _with_rows_for(linear, signed, holds_the_sign=True)
        else:
            raise errors[0]
    return linear


def _with_rows_for(
    linear: Linearised,
    signed: list[tuple[int, RatioConstraint, int]],
    *,
    holds_the_sign: bool = False,
) -> Linearised:
    rows, lowers, uppers, added = [], [], [], list(linear.added)
    for place, constraint, side in signed:
        for limit, direction in ((constraint.lb, side), (constraint.ub, -side)):
            if math.isfinite(limit):
                row = _difference(constraint.c, limit * constraint.d)
                level = float(_difference(limit * constraint.beta, constraint.alpha))
                rows.append(row)
                lowers.append(level if direction > 0 else -np.inf)
                uppers.append(np.inf if direction > 0 else level)
                added.append((place, constraint))
        if holds_the_sign:
            rows.append(side * constraint.d)
            lowers.append(-side * constraint.beta)
            uppers.append(np.inf)
            added.append((place, None))
    region = linear.region.with_rows(rows, lowers, uppers)
    return Linearised(linear.original, region, tuple(added))


def _difference(first: Floats | float, second: Floats | float) -> Floats:
    difference = np.subtract(first, second)
    return np.where(np.abs(difference) <= CANCELLED * np.abs(first), 0.0, difference)
