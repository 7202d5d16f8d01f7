"""The best cycle ratio by Howard's policy iteration, with policies valued by pointer doubling."""

from __future__ import annotations

import math
import time

import numpy as np

from fracopt import Answer, Subproblem
from fracopt.models import Cycle
from fracopt_combinatorial._selections import adjacency, picking

_ROUNDING = 1e-13  # relative to the terms of a potential


def why_not_howard(problem: Cycle) -> str | None:
    return None if (problem.d > 0).all() else "Howard's method needs d positive on every edge"


class CycleOracle:
    """The cheapest cycle is NP-hard to find, but the best ratio shows whether any is negative."""

    def __init__(self, problem: Cycle) -> None:
        from scipy.sparse.csgraph import connected_components

        component = connected_components(adjacency(problem), connection="strong")[1]
        edges = np.flatnonzero(component[problem.tails] == component[problem.heads])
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
            c, d = sign * problem.c[self._edges], problem.d[self._edges]
            cycle, is_best = least_ratio(self._tails, self._heads, c, d, subproblem.time_limit)
            x = picking(problem, self._edges[cycle])
            if not is_best:
                return Answer.stopped(x)
            self._best[sign] = x
        top, bottom = problem.image(self._best[sign])
        value = subproblem.a * top + subproblem.b * bottom
        is_negative = value < -_ROUNDING * abs(subproblem.b * bottom)
        return Answer.solved(self._best[sign], -math.inf if is_negative else 0.0)


def least_ratio(
    tails: np.ndarray, heads: np.ndarray, c: np.ndarray, d: np.ndarray, seconds: float
) -> tuple[np.ndarray, bool]:
    """The edges of the best cycle found, and whether it is the best. Edges are sorted by tail.

    Each node follows one edge or stops. Its potential is the sum of c − q·d on its way, where q is
    the best ratio so far. A cycle that improving choices close beats q, and is then cut open.
    """
    deadline, n, stop = time.perf_counter() + seconds, int(tails[-1]) + 1, len(tails)
    starts, every = np.searchsorted(tails, np.arange(n)), np.arange(n + 1)
    next_of = np.append(heads, n)

    def cheapest(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        least = np.minimum.reduceat(values, starts)
        return least, np.minimum.reduceat(
            np.where(values == least[tails], np.arange(stop), stop), starts
        )

    policy, q, best = np.append(cheapest(c / d)[1], stop), math.inf, starts[:0]
    while True:
        jump, label = next_of[policy], every
        for _ in range(n.bit_length()):
            label, jump = np.minimum(label, label[jump]), jump[jump]
            if (jump == n).all():
                break
        on_cycle = np.unique(jump)[:-1]
        if len(on_cycle):
            roots, which = np.unique(label[on_cycle], return_inverse=True)
            edges = policy[on_cycle]
            ratios = np.bincount(which, c[edges]) / np.bincount(which, d[edges])
            if ratios.min() < q:
                q, best = ratios.min(), edges[which == ratios.argmin()]
                costs, sizes = np.append(c - q * d, 0.0), np.append(np.abs(c) + abs(q) * d, 0.0)
            policy[roots] = stop
        jump, potential, size = next_of[policy], costs[policy], sizes[policy]
        while (jump < n).any():
            potential, size, jump = potential + potential[jump], size + size[jump], jump[jump]
        least, choice = cheapest(costs[:-1] + potential[heads])
        noise = _ROUNDING * (size[:-1] + sizes[choice] + size[heads[choice]])
        better = np.minimum(least, 0) < potential[:-1] - noise
        if not better.any() or time.perf_counter() > deadline:
            return best, not better.any()
        policy[:-1][better] = np.where(least < 0, choice, stop)[better]
