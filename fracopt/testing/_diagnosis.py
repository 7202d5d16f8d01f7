"""The core hides or mends a backend's faults, so a failed run seldom shows its own cause."""

from __future__ import annotations

from typing import Any

from hypothesis.errors import FlakyFailure

from fracopt._problems.linear import Problem
from fracopt.testing._cases import CASES
from fracopt.testing._oracle_property import CORNERS, check_oracle
from fracopt.testing._promises import Disagreement
from fracopt.testing._refusals import unless_refused


def traced_to_oracle(found: Disagreement | FlakyFailure, backend: Any) -> Disagreement:
    """The first promise that the backend's raw answers break, if any, and then what was found."""
    if isinstance(found, FlakyFailure):
        found = next(each for each in found.exceptions if isinstance(each, Disagreement))

    def check(problem: Problem, *_: Any) -> None:
        check_oracle(problem, backend, CORNERS)

    if backend is None:
        return found
    try:
        for problem, _ in CASES.values():
            unless_refused(check, problem, None, backend)
    except Disagreement as cause:
        promise, *instead = found.fault.splitlines()
        if not cause.fault.startswith(promise):
            return Disagreement(f"{cause.fault}\nAlso: {' '.join(instead)}", found.source)
    return found
