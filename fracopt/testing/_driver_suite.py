"""The pytest class that a driver's own tests inherit."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import pytest

from fracopt._analysis.verify.api import verify
from fracopt._backends import backends
from fracopt._errors import Interrupted
from fracopt._result import Result
from fracopt._run.trace import Status, Step
from fracopt._solve import solve
from fracopt.testing._promises import expect
from fracopt.testing._properties import TRUE_AT_A_LIMIT, check_steps
from fracopt.testing._watchdog import PATIENCE, deadline, watched

_AGREEMENT = 1e-5  # the default rtol of the loosest kind, and a margin
_STOPS_TRIED = 8  # at 0, 1, 2, 4 and so on calls


class DriverSuite:
    """Subclass it and set `examples`, to test the driver of a kind of problem."""

    examples: Sequence[tuple[Any, float]] = ()
    """Small problems, each with its optimum: NaN if it is infeasible, infinite if unbounded."""

    strategy: Any = "auto"
    """The strategy to solve them with, by name or as an object."""

    patience: float = PATIENCE
    """The seconds that one test of one example may take before the driver counts as hung."""

    def _for_all(self, check: Callable[[Any, float], None]) -> None:
        def checked() -> None:
            for position, (problem, optimum) in enumerate(self.examples):
                try:
                    with deadline():
                        check(problem, optimum)
                except Exception as error:
                    error.add_note(f"This was example {position}: {problem!r}")
                    raise

        if not self.examples:
            pytest.fail("Set `examples` on the subclass of DriverSuite.")
        watched(checked, self.patience)

    def test_known_answers(self) -> None:
        def check(problem: Any, optimum: float) -> None:
            for _ in range(2):  # a solve must leave the problem as it was
                _check_finished(solve(problem, self.strategy), optimum)

        self._for_all(check)

    def test_each_backend_that_is_listed_for_it(self) -> None:
        def check(problem: Any, optimum: float) -> None:
            for name, backend in backends(problem).items():
                if not getattr(backend, "only_when_named", False):
                    _check_finished(solve(problem, self.strategy, backend=name), optimum)

        self._for_all(check)

    def test_limits_keep_a_true_result(self) -> None:
        def check(problem: Any, optimum: float) -> None:
            _check_true(solve(problem, self.strategy, time_limit=0), optimum)
            for allowed in _stops(problem, self.strategy):
                result = solve(problem, self.strategy, max_solves=allowed)
                instead = f"With max_solves={allowed} it made {result.solves} calls."
                expect(result.solves <= allowed, instead, TRUE_AT_A_LIMIT)
                _check_true(result, optimum)

        self._for_all(check)

    def test_ctrl_c_keeps_a_true_result(self) -> None:
        def check(problem: Any, optimum: float) -> None:
            for last in _stops(problem, self.strategy):

                def interrupt(step: Step, last: int = last) -> None:
                    if step.index >= last:
                        raise KeyboardInterrupt

                try:
                    solve(problem, self.strategy, callback=interrupt)
                except Interrupted as stopped:
                    _check_true(stopped.result, optimum)
                else:
                    expect(False, "It went on to the end.", "Ctrl-C ends the run")

        self._for_all(check)

    def test_results_print_and_verify(self) -> None:
        def check(problem: Any, optimum: float) -> None:
            result = solve(problem, self.strategy)
            for text in str(result), result._repr_html_():
                is_named = result.status.replace("_", " ") in text.replace("_", " ")
                expect(is_named, f"It printed {text!r}.", "a result prints its status")
            verify(problem, result)

        self._for_all(check)


def _stops(problem: Any, strategy: Any) -> list[int]:
    needed = solve(problem, strategy).solves
    return [count for count in (0, *(2**k for k in range(_STOPS_TRIED))) if count < needed]


def _agree(value: float, optimum: float) -> bool:
    return math.isclose(value, optimum, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT * (not optimum))


def _check_finished(result: Result, optimum: float) -> None:
    is_right = (
        result.status == Status.INFEASIBLE if math.isnan(optimum) else _agree(result.value, optimum)
    )
    expect(
        is_right and result.status != Status.LIMIT,
        f"On {result.backend!r} it gave {result.status} {result.value!r}, not {optimum!r}.",
    )
    _check_true(result, optimum)


def _check_true(result: Result, optimum: float) -> None:
    check_steps(result, optimum, _agree)
    if result.status != Status.LIMIT and not math.isnan(optimum):
        expect(_agree(result.value, optimum), f"It gave {result.status} {result.value!r}.")
