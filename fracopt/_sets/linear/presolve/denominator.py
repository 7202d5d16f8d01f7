"""Finds out which signs a denominator takes."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import numpy as np

from fracopt._errors import DenominatorError
from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_region, unchecked_problem
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._sets.answer import CheckedAnswer, Point
from fracopt._sets.oracle import CheckedOracle

_CHOICE = 'Say which points count with denominator_sign="positive", "negative" or "both".'
_CHOICE_OF_ONE = (
    'Restrict the set to one sign, or choose one with denominator_sign="positive" or "negative".'
)


@attrs.frozen
class Sign:
    """side·D ≥ 0 everywhere. `shown_by` is the answer that proved it, if one was needed."""

    side: int
    shown_by: CheckedAnswer | None = None
    on_relaxation: bool = False


def _side_from_bounds(problem: RatioProblem) -> int:
    """The sign of D where no solve is needed to tell it, and else 0."""
    low, high = problem.denominator_range()
    return 1 if low >= 0 else -1 if high <= 0 else 0


def side_of(context: SolveContext, d: Floats, beta: float, region: Region, what: str) -> int:
    """The one sign of d·x + beta on a region, which an error calls the denominator of `what`.

    One that is always zero is positive, unless the bounds alone make it negative.
    """
    problem = unchecked_problem(d, d, 0.0, beta, region)
    if side := _side_from_bounds(problem):
        return side
    oracle = CheckedOracle(context, problem, in_plane=False)
    sign = derive_sign(oracle, what)
    highest = sign.shown_by and sign.shown_by.point
    if sign.side < 0 and sign.on_relaxation and highest and highest.denominator == 0:
        # The relaxation has negative values, but all the whole points may be at zero.
        lowest = oracle.solve(WeightedSum(0.0, 1.0), "sign")
        lowest.raise_if_stopped()
        if lowest.ray is None and (lowest.point is None or lowest.point.denominator == 0):
            return 1
    return sign.side


def derive_sign(oracle: CheckedOracle, what: str | None = None) -> Sign:
    """The one sign of D: from the bounds, else the relaxation, else the problem itself.

    `what` names the denominator in the error, if it is not the objective's.
    """
    problem = oracle.problem
    if side := _side_from_bounds(problem):
        return Sign(side)
    extremes: dict[int, CheckedAnswer] = {}
    for asked in _from_cheapest(oracle):
        for side in (1, -1):
            extremes[side] = answer = asked.solve(WeightedSum(0.0, side), "sign")
            answer.raise_if_stopped()
            if answer.ray is None and (
                answer.point is None or side * answer.point.denominator >= 0
            ):
                return Sign(side, answer, on_relaxation=asked is not oracle)
    positive, negative = (_point_beyond_zero(oracle, extremes[-side], side) for side in (1, -1))
    raise both_signs(positive, negative, what, choice=isinstance(problem, Problem))


def _from_cheapest(oracle: CheckedOracle) -> Iterator[CheckedOracle]:
    problem = oracle.problem
    if isinstance(problem, Problem) and problem.region.is_integer:
        yield CheckedOracle(
            oracle.context, on_region(problem, problem.region.relaxed()), in_plane=False
        )
    yield oracle


def _point_beyond_zero(oracle: CheckedOracle, extreme: CheckedAnswer, side: int) -> Point:
    point = extreme.require_point()
    if side * point.denominator > 0 or extreme.ray is None:
        return point
    reach = extreme.ray.denominator
    beyond = (reach, math.inf) if side > 0 else (-math.inf, reach)
    return oracle.solve(WeightedSum(0.0, 0.0, denominator_range=beyond), "sign").require_point()


def both_signs(
    one: Point, other: Point, what: str | None = None, *, choice: bool = False
) -> DenominatorError:
    negative, positive = sorted((one, other), key=lambda point: point.denominator)
    advice = "Restrict the set to one sign."
    if choice:
        advice = _CHOICE if what is None else _CHOICE_OF_ONE
    with np.printoptions(threshold=8, precision=6):
        message = (
            f"The denominator{f' of {what}' if what else ''} takes both signs: it is "
            f"{positive.denominator:g} at x = {positive.x} and {negative.denominator:g} at "
            f"x = {negative.x}. {advice}"
        )
    return DenominatorError(message, positive.x, negative.x)
