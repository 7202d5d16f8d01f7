"""Newton's method on F, whose step is the ratio of the last point.

Dinkelbach, "On nonlinear fractional programming", 1967; Duarte (2019), Algorithm 1 and §2.2.
"""

from __future__ import annotations

import attrs

from fracopt import Backend, Parametric, RatioProblem, Search
from fracopt_parametric._options import finite


@attrs.frozen
class Newton:
    """From any `q0`."""

    name = "newton"
    q0: float = attrs.field(default=0.0, validator=finite)

    def rejects(self, problem: RatioProblem) -> str | None:
        return None

    def run(self, search: Search) -> None:
        _iterate(search, search.orient(self.q0))


@attrs.frozen
class Dinkelbach:
    """From q = 0, or from the ratio of the user's `start`."""

    name = "dinkelbach"

    def rejects(self, problem: RatioProblem) -> str | None:
        return None

    def priority(self, problem: RatioProblem, backend: Backend) -> float:
        return 10

    def run(self, search: Search) -> None:
        _iterate(search, search.start or 0.0)


def _iterate(search: Search, q: float) -> None:
    while not search.finished:
        q = search.ask(Parametric(q)).ratio
