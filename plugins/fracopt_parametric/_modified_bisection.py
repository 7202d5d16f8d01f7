"""Ibaraki's modified bisection, which narrows the bracket from both sides at every step.

The upper end is a Newton step, the best ratio found. The lower end is the root of the chord of
F, which is the search's bound. Each q that proves too low moves the next split nearer the upper
end. Ibaraki, "Parametric approaches to fractional programs", 1983; Duarte (2019), Algorithm 3.
"""

from __future__ import annotations

from collections.abc import Callable

import attrs

from fracopt import Parametric, ProblemError, RatioProblem, Search
from fracopt_parametric._bracket import find_bracket
from fracopt_parametric._options import interval

_GROWTH: dict[str, Callable[[int], float]] = {
    "linear": lambda k: k + 1,
    "exponential": lambda k: 2**k,
}


@attrs.frozen
class ModifiedBisection:
    """`growth` chooses d(k): "linear" is k + 1 and "exponential" is 2^k."""

    name = "modified-bisection"
    growth: str = "exponential"
    bracket: tuple[float, float] | None = attrs.field(default=None, validator=interval)

    def __attrs_post_init__(self) -> None:
        if self.growth not in list(_GROWTH):
            raise ProblemError(f"growth must be 'linear' or 'exponential', not {self.growth!r}.")

    def rejects(self, problem: RatioProblem) -> str | None:
        return None

    def run(self, search: Search) -> None:
        d, k = _GROWTH[self.growth], 1
        lowest, _ = find_bracket(search, self.bracket)
        while not search.finished:
            low, high = max(lowest, search.bound), search.value
            if search.ask(Parametric(high - (high - low) / d(k))).value >= 0:
                k += 1
