"""What must hold of every strategy and backend that takes a conic set."""

from __future__ import annotations

import math
from typing import Any

from fracopt._problems.conic import ConicProblem
from fracopt._run.trace import Status
from fracopt._sets.conic.points import flaw_in_the_set
from fracopt._solve import solve
from fracopt.testing._promises import expect, name_of, reproduced_by
from fracopt.testing._properties import check_steps
from fracopt.testing._source import solving_on_cones

_AGREEMENT = 2e-7  # both answers may be off by the default rtol
_ZERO = 1e-8  # in the generator's own units


def check_on_cones(problem: ConicProblem, strategy: Any = "auto", backend: Any = None) -> None:
    """The status and value are those of the conic Charnes–Cooper, and every step's bound holds."""
    with reproduced_by(
        lambda: solving_on_cones(problem, name_of(strategy), backend and name_of(backend))
    ):
        result = solve(problem, strategy, backend)
        expected = solve(problem, "charnes-cooper")
        expect(
            result.status == expected.status and _agree(result.value, expected.value),
            f"It gave {result.status} {result.value!r}; the conic Charnes–Cooper gives "
            f"{expected.status} {expected.value!r}. {result.message}",
        )
        if result.x is not None:
            flaw = flaw_in_the_set(problem, result.x)
            expect(flaw is None, f"Its point is not feasible: {flaw}.")
        if expected.status == Status.OPTIMAL:
            check_steps(result, expected.value, _agree)


def _agree(value: float, expected: float) -> bool:
    if math.isnan(expected):
        return math.isnan(value)
    return math.isclose(value, expected, rel_tol=_AGREEMENT, abs_tol=_ZERO)
