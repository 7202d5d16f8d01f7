"""A verification run of one strategy on one backend, outside pytest."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity, given, settings
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

from fracopt._backends import backends
from fracopt._plugins.choice import runs_unnamed, strategies, takes_kind
from fracopt._problems.linear import Problem
from fracopt.testing._cases import CASES
from fracopt.testing._diagnosis import traced_to_oracle
from fracopt.testing._exact import exact_answer
from fracopt.testing._generators import in_other_units, knapsacks, problems
from fracopt.testing._promises import Disagreement, hung
from fracopt.testing._properties import check_against_charnes_cooper, check_against_exact
from fracopt.testing._refusals import Tally, unless_refused
from fracopt.testing._watchdog import Hang, watched


@attrs.frozen
class PairReport:
    """How many problems a pair solved rightly, why it first refused one, and what it got wrong."""

    strategy: str
    backend: str
    passed: int
    refusal: str | None
    disagreement: Disagreement | None


@contextlib.contextmanager
def working_in(folder: str) -> Iterator[None]:
    """Keeps Hypothesis's caches out of the user's folder."""
    set_hypothesis_home_dir(folder)
    try:
        yield
    finally:
        set_hypothesis_home_dir(None)


def linear_plugins() -> tuple[list[str], list[str]]:
    """The names of the strategies and of the backends that may be chosen for a `Problem`."""

    def names(kind: str, members: Mapping[str, Any]) -> list[str]:
        return [n for n, m in members.items() if runs_unnamed(m) and takes_kind(kind, m, Problem)]

    return names("strategy", strategies()), names("backend", backends())


def check_pair(strategy: str, backend: str, examples: int, seed: int) -> PairReport:
    """Generated problems come first, as their failures shrink; then as many known ones."""
    tally = Tally(strategy, backend)

    @hypothesis.seed(seed)
    @settings(
        max_examples=examples,
        deadline=None,
        database=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        verbosity=Verbosity.quiet,
    )
    @given(problems() | knapsacks(), st.data())
    def holds(problem: Problem, data: st.DataObject) -> None:
        pair, expected = (strategy, backend), exact_answer(problem)
        tally.run(check_against_exact, problem, expected=expected)
        if not data.draw(st.booleans()):
            unless_refused(check_against_charnes_cooper, problem, *pair)
        else:
            scaled, factor = data.draw(in_other_units(problem))
            unless_refused(check_against_exact, scaled, *pair, expected=expected, factor=factor)

    def first_disagreement() -> Disagreement | None:
        try:
            holds()
            known = list(CASES.values())
            sampler = random.Random(f"{strategy} {backend} {seed}")
            for problem, expected in sampler.sample(known, min(examples, len(known))):
                tally.run(check_against_exact, problem, expected=expected)
        except (Disagreement, hypothesis.errors.FlakyFailure) as found:
            return traced_to_oracle(found, backend)
        return None

    try:
        disagreement = watched(first_disagreement)
    except Hang as hang:
        disagreement = hung(hang)
    return PairReport(strategy, backend, tally.passed, tally.refusal, disagreement)
