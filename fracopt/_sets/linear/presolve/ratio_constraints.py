"""Turns ratio constraints into rows, by multiplying through by denominators of known sign."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator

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
    if not original.ratio_constraints:
        return Linearised(original, original)
    linear = Linearised(original, attrs.evolve(original, ratio_constraints=()))

    def side_at(place: int, constraint: RatioConstraint) -> int:
        what = "the ratio constraint " + (repr(names[place]) if names else f"at row {place}")
        return side_of(context, constraint.d, constraint.beta, linear.region, what)

    for signed, is_stated in in_rounds(original.ratio_constraints, side_at, stated_sign):
        linear = _with_rows_for(linear, signed, holds_the_sign=is_stated)
    return linear


def in_rounds(
    constraints: Iterable[tuple[int, RatioConstraint]],
    side_at: Callable[[int, RatioConstraint], int],
    stated_sign: str | None,
) -> Iterator[tuple[list[tuple[int, RatioConstraint, int]], bool]]:
    """Each round's constraints with their signs, and whether those are only the stated sign.

    The caller makes rows of them before it asks for the next round, so the order of the
    constraints plays no part. If all the denominators that are left take both signs,
    `stated_sign` chooses for them.
    """
    waiting = list(constraints)
    while waiting:
        undecided, errors, signed = [], [], []
        for place, constraint in waiting:
            try:
                signed.append((place, constraint, side_at(place, constraint)))
            except DenominatorError as error:
                undecided.append((place, constraint))
                errors.append(error)
        if signed:
            yield signed, False
            waiting = undecided
        elif stated_sign in STATED_SIDES:
            yield [(place, each, STATED_SIDES[stated_sign]) for place, each in undecided], True
            return
        else:
            raise errors[0]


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
