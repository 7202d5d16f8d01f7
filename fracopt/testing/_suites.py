"""The pytest classes that a plugin's own tests inherit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from hypothesis.errors import FlakyFailure

from fracopt._errors import UnsupportedError
from fracopt._plugins.choice import named, takes_kind
from fracopt._plugins.protocols import ANYWHERE, WeightedSum
from fracopt._problems.cones import ConeProgram
from fracopt._problems.conic import ConicProblem
from fracopt._problems.linear import Problem
from fracopt.testing import _generators
from fracopt.testing._backend_properties import (
    ENDS_IN_TIME,
    check_gaps,
    check_options,
    check_time_limit,
    check_unknown_option,
    check_update,
)
from fracopt.testing._cases import CASES
from fracopt.testing._conic import check_on_cones
from fracopt.testing._diagnosis import traced_to_oracle
from fracopt.testing._exact import exact_answer
from fracopt.testing._oracle_property import CORNERS, check_oracle
from fracopt.testing._promises import Disagreement, hung
from fracopt.testing._properties import (
    check_against_charnes_cooper,
    check_against_exact,
    check_limits,
)
from fracopt.testing._refusals import Tally, unless_refused
from fracopt.testing._watchdog import PATIENCE, Hang, deadline, watched

T = TypeVar("T")

_each_case = pytest.mark.parametrize("case", CASES)
_weights = st.sampled_from([1.0, -1.0, 0.0, 3.0, -3.0, 0.5, -2.0, 7.0])
_ranges = st.sampled_from([ANYWHERE] * 3 + [(2.0, ANYWHERE[1]), (ANYWHERE[0], 5.0), (0.0, 8.0)])
_subproblems = st.builds(
    WeightedSum,
    _weights,
    _weights,
    numerator_range=_ranges,
    denominator_range=_ranges,
    careful=st.sampled_from([False, False, True]),
)

# Their remaining tests are skipped, as a hundred of them might each wait for the watchdog.
_hung_suites: set[type] = set()


class _Failure(Disagreement, pytest.fail.Exception):  # type: ignore[name-defined, misc]
    """pytest prints this as its message alone, so the broken promise comes first."""

    pytrace = False

    def __init__(self, found: Disagreement) -> None:
        AssertionError.__init__(self, str(found))
        self.fault, self.source, self.msg = found.fault, found.source, str(found)


def _takes_cones(backend: Any) -> bool:
    return takes_kind("backend", named("backend", backend), ConeProgram)


class _Suite:
    strategy: Any = "auto"
    backend: Any = None

    problems: st.SearchStrategy[Problem] = _generators.problems() | _generators.knapsacks()
    """What the property tests draw. Override it if the plugin takes only a narrow kind."""

    patience: float = PATIENCE
    """The seconds that one small problem may take before the plugin counts as hung."""

    def _briefly(self, check: Callable[..., T], *arguments: Any, **options: Any) -> T:
        """What the check returns. A refusal skips the test; a disagreement or a hang fails it."""

        def diagnosed() -> T:
            try:
                return check(*arguments, **options)
            except (Disagreement, FlakyFailure) as found:
                raise _Failure(traced_to_oracle(found, self.backend)) from None

        if type(self) in _hung_suites:
            pytest.skip("the plugin hung in an earlier test")
        try:
            return watched(diagnosed, self.patience)
        except UnsupportedError as refusal:
            pytest.skip(str(refusal))
        except Hang as hang:
            if hang.missed.promise != ENDS_IN_TIME:  # only that check has a hard problem
                _hung_suites.add(type(self))
            raise _Failure(hung(hang)) from None

    def _refusal(self, check: Callable[..., object], case: str, **options: Any) -> str | None:
        pair = self.strategy, self.backend
        return self._briefly(unless_refused, check, CASES[case][0], *pair, **options)

    def _for_case(self, check: Callable[..., object], case: str, **options: Any) -> None:
        if refusal := self._refusal(check, case, **options):
            pytest.skip(refusal)

    def _for_all(
        self,
        check: Callable[[Any, st.DataObject], object],
        problems: st.SearchStrategy[Any] | None = None,
    ) -> None:
        tally = Tally(self.strategy, self.backend)

        @settings(
            deadline=None,
            suppress_health_check=list(HealthCheck),
            report_multiple_bugs=False,
            phases=set(settings().phases) - {Phase.explain},  # its notes are not shown
        )
        @given(self.problems if problems is None else problems, st.data())
        def holds(problem: Problem, data: st.DataObject) -> None:
            with deadline():
                tally.run(lambda *_: check(problem, data), problem)

        self._briefly(holds)
        if not tally.passed:
            pytest.skip(f"every problem drawn was refused; {tally.refusal}")

    def test_takes_some_problem(self) -> None:
        for case, (_, expected) in CASES.items():
            if not self._refusal(check_against_exact, case, expected=expected):
                return
        try:
            if self.backend is not None and _takes_cones(self.backend):
                self.test_agrees_with_the_conic_charnes_cooper()
            else:
                self.test_agrees_with_exact_arithmetic()
        except pytest.skip.Exception as skipped:
            pytest.fail(f"The plugin rejects everything: {skipped}")

    @_each_case
    def test_known_answer(self, case: str) -> None:
        self._for_case(check_against_exact, case, expected=CASES[case][1])

    @_each_case
    def test_limits_keep_a_true_result(self, case: str) -> None:
        self._for_case(check_limits, case)

    def test_agrees_with_exact_arithmetic(self) -> None:
        def check(problem: Problem, data: st.DataObject) -> None:
            check_against_exact(problem, self.strategy, self.backend)

        self._for_all(check)

    def test_agrees_with_charnes_cooper(self) -> None:
        def check(problem: Problem, data: st.DataObject) -> None:
            check_against_charnes_cooper(problem, self.strategy, self.backend)

        self._for_all(check)

    def test_agrees_with_the_conic_charnes_cooper(self) -> None:
        def check(problem: ConicProblem, data: st.DataObject) -> None:
            check_on_cones(problem, self.strategy, self.backend)

        self._for_all(check, _generators.conic_problems())

    def test_units_do_not_matter(self) -> None:
        def check(problem: Problem, data: st.DataObject) -> None:
            scaled, factor = data.draw(_generators.in_other_units(problem))
            expected = exact_answer(problem)
            check_against_exact(
                scaled, self.strategy, self.backend, expected=expected, factor=factor
            )

        self._for_all(check)


class StrategySuite(_Suite):
    """Subclass it and set `strategy` to a name or an object. `backend` may be set too."""

    @pytest.fixture(autouse=True)
    def _names_a_strategy(self) -> None:
        if not any("strategy" in vars(kind) for kind in type(self).__mro__[:-2]):
            pytest.fail("Set `strategy` on the subclass of StrategySuite.")


class BackendSuite(_Suite):
    """Subclass it and set `backend` to a name or an object. `strategy` may be set too."""

    backend_options: Sequence[Mapping[str, Any]] = ()
    """Options to try, such as a wide gap or a node limit. None may make a status false."""

    @pytest.fixture(autouse=True)
    def _names_a_backend(self) -> None:
        if self.backend is None:
            pytest.fail("Set `backend` on the subclass of BackendSuite.")

    @_each_case
    def test_oracle_on_known_region(self, case: str) -> None:
        self._for_case(lambda problem, *_: check_oracle(problem, self.backend, CORNERS), case)

    def test_oracle_agrees_with_exact_arithmetic(self) -> None:
        def check(problem: Problem, data: st.DataObject) -> None:
            check_oracle(
                problem, self.backend, data.draw(st.lists(_subproblems, min_size=3, max_size=3))
            )

        self._for_all(check)

    def test_a_gap_comes_with_a_bound(self) -> None:
        self._briefly(check_gaps, self.backend)

    def test_time_limit_ends_a_hard_solve(self) -> None:
        self._briefly(check_time_limit, self.backend)

    def test_update_and_basis(self) -> None:
        def check(problem: Problem, *_: Any) -> None:
            check_update(problem, self.backend)

        refusals = [self._refusal(check, case) for case in CASES]
        if all(refusals):
            pytest.skip(str(refusals[0]))

    def test_options(self) -> None:
        self._briefly(check_unknown_option, self.backend)
        for options in self.backend_options:
            self._briefly(check_options, self.backend, options)
