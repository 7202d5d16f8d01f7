"""Dinkelbach's method for integer problems, started at the ratio of the relaxation.

LPs are cheap beside integer solves, and the relaxation's optimum is close to the answer. The
first integer solve only has to find a good point, so it gets a wide gap.
"""

from __future__ import annotations

import math

import attrs

from fracopt import Backend, Parametric, Problem, RatioProblem, Search

_CLOSE_ENOUGH = 1e-3  # for a starting value
_FIRST_GAP = 0.05  # as a share of the numerator


@attrs.frozen
class WarmDinkelbach:
    name = "warm-dinkelbach"

    def rejects(self, problem: RatioProblem) -> str | None:
        return None

    def priority(self, problem: RatioProblem, backend: Backend) -> float:
        return 20 if _is_integer(problem) and getattr(backend, "general", False) else 0

    def run(self, search: Search) -> None:
        q, numerator = _relaxed_optimum(search) if _is_integer(search.problem) else (0.0, 0.0)
        search.ask(Parametric(q, gap=_FIRST_GAP * abs(numerator)))
        while not search.finished:
            search.ask(Parametric(search.value))


def _is_integer(problem: RatioProblem) -> bool:
    return isinstance(problem, Problem) and problem.region.is_integer


def _relaxed_optimum(search: Search) -> tuple[float, float]:
    """The best ratio of the relaxation, roughly, and its numerator."""
    q, best, numerator = 0.0, math.inf, 0.0
    while (reply := search.relax(Parametric(q))) and reply.point and reply.point.denominator > 0:
        if reply.ratio >= best - _CLOSE_ENOUGH * abs(reply.ratio):
            break
        q = best = reply.ratio
        numerator = 0.0 if reply.point.is_ray else reply.point.numerator
    return q, numerator
