"""Dinkelbach's method, started near the answer.

Without its rows a problem is a box, where a guess takes no solver. Without integrality it is
an LP, which is cheap beside an integer solve and close to the answer. The first integer solve then
only has to find a good point, so it gets a wide gap.
"""

from __future__ import annotations

import math

import attrs

from fracopt import Backend, Parametric, Problem, RatioProblem, Search, WeightedSum
from fracopt_parametric._cone import offer_a_promising_ray
from fracopt_parametric._guess import guess_without_rows

_FIRST_GAP = 0.05  # as a share of the numerator


@attrs.frozen
class WarmDinkelbach:
    name = "warm-dinkelbach"

    def rejects(self, problem: RatioProblem) -> str | None:
        return None

    def priority(self, problem: RatioProblem, backend: Backend) -> float:
        return 20 if isinstance(problem, Problem) else 0

    def run(self, search: Search) -> None:
        first = _first_subproblem(search)
        if not search.finished:
            search.ask(first)
        while not search.finished:
            search.ask(Parametric(search.value))


def _first_subproblem(search: Search) -> WeightedSum:
    problem = search.problem
    if not isinstance(problem, Problem):
        return Parametric(0.0)
    if (start := search.start) is not None:
        return Parametric(start)
    if (estimate := search.estimate()) is not None:
        return Parametric(estimate)
    q = guess_without_rows(problem)
    if problem.region.is_integer:
        q, numerator = _best_ratio_without_integrality(search, q)
        return Parametric(q, gap=_FIRST_GAP * abs(numerator))
    before = search.value
    offer_a_promising_ray(search, problem, q)
    return Parametric(search.value if search.value < before else q)


def _best_ratio_without_integrality(search: Search, q: float) -> tuple[float, float]:
    """That ratio and its numerator. The last solve proves it a bound, which a stopped run keeps."""
    best, numerator = math.inf, 0.0
    while (reply := search.relax(Parametric(q))) and reply.point and reply.point.denominator > 0:
        if reply.ratio >= best:
            break
        numerator = 0.0 if reply.point.is_ray else reply.point.numerator
        q = best = reply.ratio
        if q - search.bound <= search.rtol * abs(q):
            break
    return q, numerator
