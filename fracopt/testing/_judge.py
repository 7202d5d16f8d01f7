"""Holds a result to exact arithmetic on the decimals as typed, at every step of its trace."""

from __future__ import annotations

import math
from fractions import Fraction

from fracopt._analysis.verify.claims import check_claims, check_fields, size_of_value
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._result import Result
from fracopt._run.trace import Status, Step
from fracopt.testing._exact import ExactAnswer, exact_answer, has_point_within
from fracopt.testing._promises import expect

_AGREEMENT = Fraction(2, 10**7)  # twice the default rtol
_ROUNDING = 1e-14  # of the terms of the value, which matters where they cancel
_ZERO = Fraction(1, 10**20)
_ENDLESS = Fraction(10**40)  # beyond any finite ratio of such data


def judge(problem: Problem | MinimaxProblem, result: Result, known: ExactAnswer | None) -> None:
    """Raises `AssertionError` or `VerificationError`. An honest `limit` passes."""
    if known is None and isinstance(problem, Problem):
        known = exact_answer(problem)
    direction = direction_of(problem.sense)

    def is_beaten(level: Fraction) -> bool:
        """Whether a point that counts has a normalised value below this."""
        if known is None:
            assert isinstance(problem, MinimaxProblem)
            return has_point_within(problem, level, strictly=True)
        return direction * known.value < level

    check_fields(problem, result)
    rounding = 0.0
    if result.x is not None:
        check_claims(problem, result)
        rounding = _ROUNDING * size_of_value(problem, result.x)
    if known is not None and result.status != Status.LIMIT:
        expect(result.status == known.status, f"It gave {result.status}, not {known.status}.")
    steps: list[Step | Result] = [*result.trace, result]
    bound = max(direction * step.bound for step in steps)
    value = min((v for step in steps if (v := direction * step.value) == v), default=math.inf)
    if bound > -math.inf:
        expect(
            not is_beaten(_moved(bound, -1, rounding)),
            f"A point beats the bound {direction * bound!r}.",
        )
    if value < math.inf:
        expect(
            is_beaten(_moved(value, 1, rounding)),
            f"No point comes near the value {direction * value!r}.",
        )
    if known is None and result.status == Status.NOT_ATTAINED:
        assert isinstance(problem, MinimaxProblem)
        simple = Fraction(value).limit_denominator(10**5)
        if not math.isclose(simple, value, rel_tol=1e-13):
            return
        # Any large irrational limit is this near some such fraction, which points may then beat.
        if not (simple.denominator**2 * abs(value) > 1e9 and is_beaten(simple)):
            expect(not has_point_within(problem, simple), f"A point reaches {direction * value!r}.")


def _moved(level: float, way: int, rounding: float) -> Fraction:
    if math.isinf(level):
        return _ENDLESS if level > 0 else -_ENDLESS
    exact = Fraction(level)
    return exact + way * (_AGREEMENT * abs(exact) + Fraction(rounding) or _ZERO)
