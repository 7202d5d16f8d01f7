"""Gives a point of a mixed problem the continuous values that its rounded integers call for.

Integer solvers accept an integer that is off by 1e-6 and a row that is broken by as much. Both
functions here take the answer of one LP, in which the integers are fixed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import attrs

from fracopt._plugins.protocols import Answer, Outcome, WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._sets.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer
from fracopt._sets.linear.checks.linear import LinearValidator
from fracopt._tolerances import CONTRADICTION, TIE


def mended(
    validator: LinearValidator,
    subproblem: WeightedSum,
    miss: NearMiss,
    fixed: CheckedAnswer,
    known: Iterable[Point],
) -> CheckedAnswer:
    """For a point that failed its check. The LP's point replaces it, unless that is much worse.

    Then the solver chose its integers for a gain that only the broken row gave.
    """
    a, b, point = subproblem.a, subproblem.b, fixed.point
    if fixed.outcome is not Outcome.SOLVED or point is None:
        raise miss
    raw = Answer.solved(point.x / validator.scaling.columns, miss.bound)
    answer = validator.check(subproblem, raw, known)
    slack = (TIE if subproblem.careful else CONTRADICTION) * point.size(a, b)
    if point.weighted(a, b) > max(answer.bound + subproblem.gap + slack, subproblem.target):
        raise miss
    return answer


def polished(
    validator: LinearValidator, answer: CheckedAnswer, fix: Callable[[Floats], CheckedAnswer]
) -> CheckedAnswer:
    """For a point that passed: where N cancels, a row that is off by 1e-10 moves the ratio."""
    point = answer.point
    if point is None or answer.outcome is not Outcome.SOLVED or not validator.is_mixed:
        return answer
    if validator.needs_polish(point):
        try:
            exact = fix(point.x)
        except RejectedAnswer:  # the point is still within the tolerance
            exact = answer
        if exact.outcome is Outcome.INFEASIBLE:
            raise RejectedAnswer("no point has its integers")
        point = exact.require_point() if exact.outcome is Outcome.SOLVED else point
    others = tuple(p for p in answer.others if not validator.needs_polish(p))
    bound = min(answer.bound, point.weighted(answer.a, answer.b))
    return attrs.evolve(answer, point=point, others=others, bound=bound)
