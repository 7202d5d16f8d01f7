"""The cycle oracle, which answers every subproblem from the best ratio."""

from __future__ import annotations

import math
import time

import numpy as np

from fracopt import Answer, Outcome, Subproblem
from fracopt.models import Cycle
from fracopt_combinatorial._howard import best_cycles
from fracopt_combinatorial._selections import adjacency, costs_of, picking

_ZERO = 1e-12  # relative to its terms, the core takes a numerator this small for zero


def _on_cycles(problem: Cycle, edges: np.ndarray) -> np.ndarray:
    """Those of the edges that lie on a cycle of them."""
    from scipy.sparse.csgraph import connected_components

    component = connected_components(adjacency(problem, edges), connection="strong")[1]
    on_cycles: np.ndarray = edges[
        component[problem.tails[edges]] == component[problem.heads[edges]]
    ]
    return on_cycles


def why_not_howard(problem: Cycle) -> str | None:
    if (problem.d > 0).all():
        return None
    edges = _on_cycles(problem, np.arange(len(problem.d)))
    d = problem.d[edges]
    if ((d > 0).any() and (d < 0).any()) or len(_on_cycles(problem, edges[d == 0])):
        return (
            "Howard's method needs d of one sign on the cycles, and no cycle where it is all zero"
        )
    return None


class CycleOracle:
    """The cheapest cycle is NP-hard to find, but the best ratio shows whether any is negative."""

    def __init__(self, problem: Cycle) -> None:
        edges = _on_cycles(problem, np.arange(len(problem.d)))
        self._edges = edges[np.argsort(problem.tails[edges], kind="stable")]
        nodes, self._tails = np.unique(problem.tails[self._edges], return_inverse=True)
        self._heads = np.searchsorted(nodes, problem.heads[self._edges])
        self._problem = problem
        self._best: dict[float, np.ndarray] = {}

    def solve(self, subproblem: Subproblem) -> Answer:
        if not len(self._edges):
            return Answer.infeasible()
        problem, sign = self._problem, math.copysign(1, subproblem.a)
        if sign not in self._best:
            x, outcome = self._search(sign, subproblem.time_limit)
            if outcome is not Outcome.SOLVED:
                return Answer(outcome, x, self._bound(subproblem))
            self._best[sign] = x
        top, bottom = problem.image(self._best[sign])
        value = subproblem.a * top + subproblem.b * bottom
        is_negative = value < -_ZERO * abs(subproblem.a) * problem.term_sizes(self._best[sign])[0]
        return Answer.solved(self._best[sign], -math.inf if is_negative else 0.0)

    def _search(self, sign: float, seconds: float) -> tuple[np.ndarray, Outcome]:
        problem, deadline = self._problem, time.perf_counter() + seconds
        c, d = sign * problem.c[self._edges], np.abs(problem.d[self._edges])
        rounds, outcome = best_cycles(self._tails, self._heads, c, d), Outcome.SOLVED
        best = next(rounds)
        try:
            for cycle in rounds:
                best = cycle
                if time.perf_counter() > deadline:
                    outcome = Outcome.STOPPED
                    break
        except KeyboardInterrupt:
            outcome = Outcome.INTERRUPTED
        return picking(problem, self._edges[best]), outcome

    def _bound(self, subproblem: Subproblem) -> float:
        """A cycle leaves each node by one edge at most."""
        cheapest = np.zeros(len(self._problem.nodes))
        np.minimum.at(cheapest, self._tails, costs_of(self._problem, subproblem)[self._edges])
        return float(cheapest.sum())
