"""What must hold of every strategy on every backend. Each check raises `Disagreement`."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import Any

from fracopt._analysis.verify.claims import check_claims
from fracopt._errors import DenominatorError, UnsupportedError
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._result import Result
from fracopt._run.trace import Status, Step
from fracopt._solve import solve
from fracopt.testing._charnes_cooper import charnes_cooper
from fracopt.testing._exact import ExactAnswer, exact_answer
from fracopt.testing._promises import expect, name_of, reproduced_by
from fracopt.testing._source import solving

_AGREEMENT = 2e-7  # both answers may be off by the default rtol
_ZERO = 1e-12  # in the generators' own units, where the least nonzero ratio is far larger
TRUE_AT_A_LIMIT = "a limit ends the run with a true result"

# Many strategies are checked on one problem in turn, and the reference takes longer than they do.
_last_reference: list[tuple[Problem | None, tuple[str, float]]] = [(None, ("", math.nan))]


def blamed_on(
    problem: Problem, strategy: Any, backend: Any
) -> contextlib.AbstractContextManager[None]:
    return reproduced_by(lambda: solving(problem, name_of(strategy), backend and name_of(backend)))


def check_against_exact(
    problem: Problem,
    strategy: Any = "auto",
    backend: Any = None,
    *,
    expected: ExactAnswer | None = None,
    factor: float = 1.0,
) -> Result | None:
    """The status and value are the exact ones, x and the ray hold, and every step's bound is valid.

    For a problem in other units, give the original's `expected` answer and the ratio's `factor`.
    Returns the result, or None if the right outcome was a `DenominatorError`.
    """
    expected = expected or exact_answer(problem)
    with blamed_on(problem, strategy, backend):
        try:
            result = solve(problem, strategy, backend)
        except DenominatorError as error:
            instead = f"It raised {error!r}; expected {expected.status}."
            expect(expected.status is None, instead)
            signs = problem.image(error.positive)[1] > 0 > problem.image(error.negative)[1]
            expect(signs, "The error's points do not have the two signs.")
            return None
        _check_finished(result)
        expect(expected.status, f"It gave {result.status}, but D takes both signs.")
        expect(
            result.status == expected.status and _agree(result.value / factor, expected.value),
            f"It gave {result.status} {result.value!r}; the exact answer is {expected.status} "
            f"{float(expected.value) * factor!r}. {result.message}",
        )
        check_soundness(problem, result, expected, factor)
    return result


def check_against_charnes_cooper(
    problem: Problem, strategy: Any = "auto", backend: Any = None
) -> None:
    """On a continuous problem, the status and value are those of Charnes–Cooper.

    The reference is the textbook LP on SciPy, which shares no code with the core or any plugin.
    """
    if problem.region.is_integer:
        raise UnsupportedError("Charnes–Cooper takes no integers.")
    checked, expected = _last_reference[0]
    if checked is not problem:
        _last_reference[0] = problem, (expected := charnes_cooper(problem))
    with blamed_on(problem, strategy, backend):
        found = _outcome(problem, strategy, backend)
        expect(
            found[0] == expected[0] and _agree(found[1], expected[1]),
            f"It gave {found[0]} {found[1]!r}; Charnes–Cooper gives {expected[0]} {expected[1]!r}.",
        )


def _outcome(problem: Problem, strategy: Any, backend: Any) -> tuple[str, float]:
    try:
        result = solve(problem, strategy, backend)
    except DenominatorError:
        return "DenominatorError", math.nan
    _check_finished(result)
    return result.status, result.value


def _check_finished(result: Result) -> None:
    promise = "with no limit, a run goes on until the search is finished"
    expect(result.status != Status.LIMIT, f"It gave the status 'limit'. {result.message}", promise)


def check_limits(problem: Problem, strategy: Any, backend: Any) -> None:
    """Stopped after any number of calls, by count or by callback, a result is still true."""
    expected = exact_answer(problem)
    if expected.status is None:
        return
    with blamed_on(problem, strategy, backend):
        for allowed in range(solve(problem, strategy, backend).solves):
            limits: list[dict[str, Any]] = [{"max_solves": allowed}, {"time_limit": 0}]
            if allowed:
                limits[1] = {"callback": lambda step, last=allowed - 1: step.index == last}
            for limit in limits:
                result = solve(problem, strategy, backend, **limit)
                instead = f"With {limit} it made {result.solves} calls."
                expect(result.solves <= allowed, instead, TRUE_AT_A_LIMIT)
                expect(
                    result.status in (Status.LIMIT, expected.status),
                    f"With {limit} it gave {result.status}, not {expected.status}.",
                    TRUE_AT_A_LIMIT,
                )
                check_soundness(problem, result, expected)


def check_soundness(
    problem: Problem, result: Result, expected: ExactAnswer, factor: float = 1.0
) -> None:
    """The point is what the result says, and the optimum is always between bound and value."""
    if result.x is not None:
        check_claims(problem, result)
    check_steps(result, float(expected.value), _agree, factor)


def check_steps(
    result: Result, optimum: float, agree: Callable[[float, float], bool], factor: float = 1.0
) -> None:
    """The optimum, NaN if there is no point, lies between the bound and the value at every step."""
    if math.isnan(optimum):
        expect(result.x is None, "It gave a point, but there is none.")
        return
    direction, steps = direction_of(result.sense), list[Step | Result]([*result.trace, result])
    for step in steps:
        value, bound = step.value / factor, step.bound / factor
        expect(
            direction * bound <= direction * optimum or agree(bound, optimum),
            f"The bound {step.bound!r} cuts off the optimum {optimum * factor!r}.",
            "every bound on the way is valid",
        )
        expect(
            not direction * value < direction * optimum or agree(value, optimum),
            f"The value {step.value!r} beats the optimum {optimum * factor!r}.",
            "every value on the way is a feasible point's",
        )


def _agree(value: float, expected: Any) -> bool:
    if math.isnan(expected):
        return math.isnan(value)
    return math.isclose(value, expected, rel_tol=_AGREEMENT, abs_tol=_ZERO)
