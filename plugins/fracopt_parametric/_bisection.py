"""Bisection on the sign of F. Duarte (2019), Algorithm 2."""

from __future__ import annotations

import attrs

from fracopt import Parametric, RatioProblem, Search
from fracopt_parametric._bracket import find_bracket
from fracopt_parametric._options import interval


@attrs.frozen
class Bisection:
    """`bracket` is a first guess at an interval that holds the best ratio."""

    name = "bisection"
    bracket: tuple[float, float] | None = attrs.field(default=None, validator=interval)

    def rejects(self, problem: RatioProblem) -> str | None:
        return None

    def run(self, search: Search) -> None:
        low, high = find_bracket(search, self.bracket)
        while not search.finished and low < (q := (low + high) / 2) < high:
            if search.ask(Parametric(q)).value < 0:
                high = q
            else:
                low = q
