"""What small problems cannot show of a backend: its gaps, its clock, and its optional members."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from fracopt._errors import ProblemError, UnsupportedError
from fracopt._plugins.choice import named, objection
from fracopt._plugins.protocols import Answer, Outcome, WeightedSum
from fracopt._problems.linear import Problem
from fracopt._run.trace import Status
from fracopt._solve import solve
from fracopt.testing._exact import ExactAnswer
from fracopt.testing._oracle_property import CORNERS, RecordedOracle, opened, slack_for
from fracopt.testing._promises import BrokenPromise, expect, name_of, reproduced_by
from fracopt.testing._properties import check_soundness
from fracopt.testing._source import assignment, building
from fracopt.testing._watchdog import deadline

_TIME_LIMIT = 0.1  # seconds
_OVERRUN = 3.0  # seconds: enough to start a process, or to round the limit up
_HUNG = 3  # times the seconds that a solve is allowed: no busy machine explains such a delay
ENDS_IN_TIME = "a solve ends at its `time_limit`"
_PRIZE = 200_000  # beside it, a relative gap of 1e-4 hides many points
_NO_SUCH_OPTION = "no_such_option"


def _subset_sums(rows: int, n: int, seed: int = 0, *, integer: bool = True) -> tuple[Problem, int]:
    """A problem whose least N is hard to find among many near it, and that N. D is 1.

    N is minus the sum of the rows, and of a prize. One choice of items fills every row exactly.
    """
    random = np.random.default_rng(seed)
    A = random.integers(1, 1000, (rows, n))
    b = A[:, random.permutation(n)[: n // 2]].sum(axis=1)
    problem = Problem(
        -np.append(A.sum(axis=0), _PRIZE),
        np.zeros(n + 1),
        beta=1,
        A_ub=np.c_[A, np.ones(rows)],
        b_ub=b + 1,
        bounds=(0, 1),
        integrality=integer,
    )
    return problem, -int(b.sum()) - _PRIZE


def _taken(backend: Any, drawn: Iterator[tuple[Problem, int]]) -> list[tuple[Problem, int]]:
    member = named("backend", backend)
    reasons = [(objection("backend", member, each[0]), each) for each in drawn]
    if all(reason for reason, _ in reasons):
        raise UnsupportedError(f"{name_of(backend)}: {reasons[0][0]}")
    return [each for reason, each in reasons if not reason]


def _near_ties(backend: Any) -> list[tuple[Problem, int]]:
    shapes = [(1, 11, 0), (1, 11, 1), (2, 11, 2)]
    kinds = itertools.product(shapes, (True, False))
    return _taken(backend, (_subset_sums(*shape, integer=integer) for shape, integer in kinds))


def _check_claim(problem: Problem, answer: Answer, minimum: float) -> None:
    """The bound, or without one the value of a solved answer's point, is not above the minimum."""
    has_ended = answer.outcome in (Outcome.SOLVED, Outcome.STOPPED)
    instead = f"It answered {answer.outcome}, but the minimum is {minimum}."
    expect(has_ended, instead, "an answer's outcome is true")
    highest = minimum + slack_for(problem.c)
    if answer.bound is not None:
        instead = f"Its bound is {answer.bound}, and the minimum {minimum}."
        expect(answer.bound <= highest, instead, "a bound is never above the minimum")
    elif answer.outcome is Outcome.SOLVED:
        expect(
            (value := problem.c @ answer.x) <= highest,
            f"It gave no bound, which calls its value {value} optimal; the minimum is {minimum}.",
            "an answer that stops at a gap or a limit gives its bound",
        )


def check_gaps(backend: Any) -> None:
    for problem, minimum in _near_ties(backend):
        with opened(problem, backend) as oracle:
            for gap in (500.0, 0.0):
                _check_claim(problem, oracle.solve(WeightedSum(1, 0, gap=gap)), minimum)


def check_time_limit(backend: Any) -> None:
    """The problems grow slowly, so one that ignores the limit is caught within seconds."""
    for problem, minimum in _taken(backend, (_subset_sums(4, n) for n in range(10, 62, 2))):
        started = time.monotonic()
        with opened(problem, backend) as oracle:
            is_slow_to_open = time.monotonic() - started > _OVERRUN
            answer = _answer_in_time(oracle)
            _check_claim(problem, answer, minimum)
        if answer.outcome is Outcome.STOPPED or is_slow_to_open:
            return


def _answer_in_time(oracle: RecordedOracle) -> Answer:
    allowed = _TIME_LIMIT + _OVERRUN
    for _ in range(2):  # a busy machine may delay one
        started = time.monotonic()
        with deadline(seconds=_HUNG * allowed, promise=ENDS_IN_TIME):
            answer = oracle.solve(WeightedSum(1, 0, time_limit=_TIME_LIMIT))
        if (seconds := time.monotonic() - started) <= allowed:
            return answer
        if seconds > _HUNG * allowed:
            break
    instead = f"With a time limit of {_TIME_LIMIT} s, it took {seconds:.1f} s."
    raise BrokenPromise(ENDS_IN_TIME, instead)


def check_update(problem: Problem, backend: Any) -> None:
    """After `update`, and from an earlier basis, the answers are those of the new problem."""
    member = named("backend", backend)
    with opened(problem, backend) as recorded:
        oracle = recorded.oracle
        if problem.region.is_integer or not hasattr(oracle, "update"):
            raise UnsupportedError(f"{name_of(backend)}: its oracle of an LP has no `update`")
        recorded.check(CORNERS[0])
        recorded.lines.append("basis = getattr(oracle, 'basis', None)\n")
        basis = getattr(oracle, "basis", None)
        for k, (change, variant) in enumerate(_variants(problem)):
            if objection("backend", member, variant) is not None:
                continue
            recorded.problem = variant
            recorded.lines.append(f"{assignment(variant)}oracle.update(problem)\n")
            oracle.update(variant)
            promise = "`update` takes the whole of the new problem"
            try:
                recorded.check(CORNERS[k % 6])
                if basis is not None:
                    promise = "setting `basis` changes no answer"
                    recorded.lines.append("oracle.basis = basis\n")
                    oracle.basis = basis
                recorded.check(CORNERS[(k + 3) % 6])
            except BrokenPromise as broken:
                raise BrokenPromise(promise, f"It was given new {change}. {broken}") from None


def _variants(problem: Problem) -> Iterator[tuple[str, Problem]]:
    """Each changes one more part of the one before, and shares the rest with it."""
    first = region = problem.region
    upper = np.minimum(first.upper, np.maximum(first.lower, 0) + 2)
    problem = attrs.evolve(problem, c=problem.c[::-1] - 2, alpha=problem.alpha + 1)
    yield "costs", problem
    steps: list[tuple[str, dict[str, Any]]] = [
        ("sides", {"row_lower": first.row_lower + 1, "row_upper": first.row_upper + 1}),
        ("bounds", {"lower": first.lower - 1, "upper": upper}),
        ("entries", {"A": first.A * 2}),
        ("sides", {"row_lower": np.where(np.isinf(first.row_upper), 0, first.row_upper - 3)}),
        ("sides", {"row_upper": np.full_like(first.row_upper, np.inf)}),
        ("entries, sides and bounds", attrs.asdict(first, recurse=False)),
    ]
    for change, parts in steps:
        region = attrs.evolve(region, **parts)
        yield change, attrs.evolve(problem, region=region)


def check_unknown_option(backend: Any) -> None:
    member, options = named("backend", backend), {_NO_SUCH_OPTION: 1}
    if not hasattr(member, "with_options"):
        raise UnsupportedError(f"{name_of(backend)}: it has no `with_options`")
    with reproduced_by(lambda: f"fracopt.backends()[{member.name!r}].with_options({options})\n"):
        try:
            outcome = member.with_options(options)
        except Exception as error:
            outcome = error
        expect(
            isinstance(outcome, ProblemError) and _NO_SUCH_OPTION in str(outcome),
            f"For {options} it gave {outcome!r}.",
            "`with_options` raises a ProblemError that names an unknown option",
        )


def check_options(backend: Any, options: Mapping[str, Any]) -> None:
    """With these options a run may end in `limit`, but all that it says is true."""
    member = named("backend", backend)
    for problem, minimum in _near_ties(backend):
        call = f"fracopt.solve(problem, backend={member.name!r}, backend_options={options!r})"
        with reproduced_by(lambda: f"{building(problem)}print({call})\n"):  # noqa: B023
            is_copy = member.with_options(options) is not member
            expect(is_copy, "It returned the backend itself.", "`with_options` returns a copy")
            result = solve(problem, backend=member, backend_options=options)
            try:
                has_ended = result.status in (Status.OPTIMAL, Status.LIMIT)
                expect(has_ended, f"It gave {result.status}.", "a status is true")
                check_soundness(problem, result, ExactAnswer(Status.OPTIMAL, Fraction(minimum)))
            except BrokenPromise as broken:
                promise = "no option makes a status false"
                raise BrokenPromise(promise, f"It was given {options}. {broken}") from None
