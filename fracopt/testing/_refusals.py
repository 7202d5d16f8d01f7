"""A pair may refuse a problem. That fails no check, and passes none either."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs

from fracopt._errors import UnsupportedError
from fracopt._plugins.choice import named, objection
from fracopt._problems.conic import ConicProblem
from fracopt.testing._promises import name_of


def unless_refused(
    check: Callable[..., object], problem: Any, strategy: Any, backend: Any, **options: Any
) -> str | None:
    """Run the check, or return why the pair does not take the problem."""
    # A conic problem's driver poses other problems to both, and refuses by itself.
    pair = (
        () if isinstance(problem, ConicProblem) else (("backend", backend), ("strategy", strategy))
    )
    for kind, choice in pair:
        if choice is not None and (reason := objection(kind, named(kind, choice), problem)):
            return f"{name_of(choice)}: {reason}"
    try:
        check(problem, strategy, backend, **options)
    except UnsupportedError as refusal:
        return str(refusal)
    return None


@attrs.define
class Tally:
    """How many checks a pair has passed, and why it first refused one."""

    strategy: Any
    backend: Any
    passed: int = 0
    refusal: str | None = None

    def run(self, check: Callable[..., object], problem: Any, **options: Any) -> None:
        refusal = unless_refused(check, problem, self.strategy, self.backend, **options)
        self.passed += refusal is None
        self.refusal = self.refusal or refusal
