"""The pytest classes that a plugin's own tests inherit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fracopt._errors import UnsupportedError
from fracopt._plugins.protocols import ANYWHERE, WeightedSum
from fracopt._problems.linear import Problem
from fracopt.testing import _generators
from fracopt.testing._cases import CASES
from fracopt.testing._exact import exact_answer
from fracopt.testing._oracle_property import check_oracle
from fracopt.testing._properties import (
    check_against_charnes_cooper,
    check_against_exact,
    check_limits,
)
from fracopt.testing._refusals import Tally, unless_refused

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


class _Suite:
    strategy: Any = "auto"
    backend: Any = None

    problems: st.SearchStrategy[Problem] = _generators.problems() | _generators.knapsacks()
    """What the property tests draw. Override it if the plugin takes only a narrow kind."""

    def _for_case(self, check: Callable[..., object], case: str, **options: Any) -> None:
        if refusal := unless_refused(check, CASES[case][0], self.strategy, self.backend, **options):
            pytest.skip(refusal)

    def _for_all(self, check: Callable[[Problem, st.DataObject], object]) -> None:
        tally = Tally(self.strategy, self.backend)

        @settings(
            deadline=None, suppress_health_check=list(HealthCheck), report_multiple_bugs=False
        )
        @given(self.problems, st.data())
        def holds(problem: Problem, data: st.DataObject) -> None:
            tally.run(lambda *_: check(problem, data), problem)

        holds()
        if not tally.passed:
            pytest.skip(f"every problem drawn was refused; {tally.refusal}")

    def test_takes_some_problem(self) -> None:
        for problem, expected in CASES.values():
            if not unless_refused(
                check_against_exact, problem, self.strategy, self.backend, expected=expected
            ):
                return
        try:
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
            if problem.region.is_integer:
                raise UnsupportedError("Charnes–Cooper takes no integers")
            check_against_charnes_cooper(problem, self.strategy, self.backend)

        self._for_all(check)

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

    @pytest.fixture(autouse=True)
    def _names_a_backend(self) -> None:
        if self.backend is None:
            pytest.fail("Set `backend` on the subclass of BackendSuite.")

    @_each_case
    def test_oracle_on_known_region(self, case: str) -> None:
        corners = [WeightedSum(a, b) for a in (1.0, -1.0, 0.0) for b in (-2.0, 0.0, 1.0)]
        self._for_case(lambda problem, *_: check_oracle(problem, self.backend, corners), case)

    def test_oracle_agrees_with_exact_arithmetic(self) -> None:
        def check(problem: Problem, data: st.DataObject) -> None:
            check_oracle(
                problem, self.backend, data.draw(st.lists(_subproblems, min_size=3, max_size=3))
            )

        self._for_all(check)
