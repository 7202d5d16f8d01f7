"""Dinkelbach's method, started at the best ratio of a relaxation.

Without its rows a problem is a box, whose best ratio takes no solver. Without integrality it is
an LP, which is cheap beside an integer solve and close to the answer. The first integer solve then
only has to find a good point, so it gets a wide gap.
"""

from __future__ import annotations

import math

import attrs

from fracopt import Backend, Parametric, Problem, RatioProblem, Search
from fracopt_parametric._box import best_ratio_without_rows

_CLOSE_ENOUGH = 1e-3  # for a starting value
_FIRST_GAP = 0.05  # as a share of the numerator


@attrs.frozen
class WarmDinkelbach:
    name = "warm-dinkelbach"

    def rejects(self, problem: RatioProblem) -> str | None:
        return None

    def priority(self, problem: RatioProblem, backend: Backend) -> float:
        return 20 if isinstance(problem, Problem) else 0

    def run(self, search: Search) -> None:
        problem, q, numerator = search.problem, 0.0, 0.0
        if isinstance(problem, Problem):
            q = best_ratio_without_rows(problem)
            if problem.region.is_integer:
                q, numerator = _best_ratio_without_integrality(search, q)
        search.ask(Parametric(q, gap=_FIRST_GAP * abs(numerator)))
        while not search.finished:
            search.ask(Parametric(search.value))


def _best_ratio_without_integrality(search: Search, q: float) -> tuple[float, float]:
    """That ratio, roughly, and its numerator."""
    best, numerator = math.inf, 0.0
    while (reply := search.relax(Parametric(q))) and reply.point and reply.point.denominator > 0:
        if reply.ratio >= best - _CLOSE_ENOUGH * abs(reply.ratio):
            break
        numerator = 0.0 if reply.point.is_ray else reply.point.numerator
        is_close = abs(reply.ratio - q) <= _CLOSE_ENOUGH * abs(q)
        q = best = reply.ratio
        if is_close:
            break
    return q, numerator
