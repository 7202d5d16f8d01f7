"""Spanning tree and acyclic path: exact for weights of any sign."""

from __future__ import annotations

import graphlib
import math
import time
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt import Answer, Subproblem
from fracopt.models import Path, SpanningTree
from fracopt_combinatorial._dominators import returning_edges

_EDGES_AT_ONCE = 50_000  # between two looks at the clock


def costs_of(problem: Any, subproblem: Subproblem) -> Any:
    return subproblem.a * problem.c + subproblem.b * problem.d


def picking(problem: Any, places: Any) -> np.ndarray:
    x = np.zeros(problem.c.shape)
    x[places] = 1
    return x


def adjacency(problem: Any, edges: Any = slice(None), values: Any = 1.0) -> Any:
    ends = [nodes[edges].astype(np.int32) for nodes in (problem.tails, problem.heads)]  # for SciPy
    return sp.csr_array(
        (values * np.ones(len(ends[0])), tuple(ends)), shape=(len(problem.nodes),) * 2
    )


@attrs.frozen
class TreeOracle:
    problem: SpanningTree

    def solve(self, subproblem: Subproblem) -> Answer:
        from scipy.sparse.csgraph import minimum_spanning_tree

        problem, n = self.problem, len(self.problem.nodes)
        # SciPy reads zero as no edge and adds parallel ones, so it gets the cheapest ones' ranks.
        order = np.argsort(costs_of(problem, subproblem))
        ranks = np.unique((problem.tails * n + problem.heads)[order], return_index=True)[1]
        tree = minimum_spanning_tree(adjacency(problem, order[ranks], ranks + 1.0))
        if tree.nnz < n - 1:
            return Answer.infeasible()
        return Answer.solved(picking(problem, order[tree.data.astype(int) - 1]))


def _on_walks(problem: Path, usable: Any) -> Any:
    """Which of the usable edges lie on some walk along them from the source to the target."""
    from scipy.sparse.csgraph import breadth_first_order

    graph = adjacency(problem, usable)
    usable = usable & np.isin(problem.tails, breadth_first_order(graph, problem.source)[0])
    return usable & np.isin(problem.heads, breadth_first_order(graph.T, problem.target)[0])


def _is_acyclic(problem: Path, usable: Any) -> bool:
    from scipy.sparse.csgraph import connected_components

    parts = connected_components(adjacency(problem, usable), connection="strong")[0]
    return bool(parts == len(problem.nodes))


def _usable(problem: Path) -> Any:
    """Which edges are left without those that a simple path plainly cannot take."""
    tails, heads, source, target = problem.tails, problem.heads, problem.source, problem.target
    usable = _on_walks(problem, (tails != heads) & (heads != source) & (tails != target))
    for one, other, root in ((tails, heads, source), (heads, tails, target)):
        if _is_acyclic(problem, usable):
            break
        edges = np.flatnonzero(usable)
        usable[edges[returning_edges(one[edges], other[edges], root, len(problem.nodes))]] = False
        usable = _on_walks(problem, usable)
    return usable


def _edges_in_order(problem: Path) -> np.ndarray:
    """The usable edges, each after all that enter its tail."""
    from scipy.sparse.csgraph import connected_components

    edges = np.flatnonzero(_usable(problem))
    tails, heads = problem.tails[edges], problem.heads[edges]
    # SciPy numbers the nodes of an acyclic graph from last to first, but does not promise to.
    position = -connected_components(adjacency(problem, edges), connection="strong")[1]
    if not (position[tails] < position[heads]).all():
        sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
        for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
            sorter.add(head, tail)
        nodes = list(sorter.static_order())
        position[nodes] = range(len(nodes))
    return edges[np.argsort(position[tails], kind="stable")]


def why_not_acyclic(problem: Path) -> str | None:
    is_acyclic = _is_acyclic(problem, _usable(problem))
    return None if is_acyclic else "there are cycles between the source and the target"


class PathOracle:
    """It never cuts its first pass short, as that gives the first point."""

    def __init__(self, problem: Path) -> None:
        self._problem, self._edges = problem, _edges_in_order(problem)
        self._last: np.ndarray | None = None

    def solve(self, subproblem: Subproblem) -> Answer:
        problem, deadline = self._problem, time.perf_counter() + subproblem.time_limit
        costs = costs_of(problem, subproblem)
        distance, arrival = [math.inf] * len(problem.nodes), [-1] * len(problem.nodes)
        distance[problem.source] = 0.0
        for first in range(0, len(self._edges), _EDGES_AT_ONCE):
            if self._last is not None and time.perf_counter() > deadline:
                return Answer.stopped(self._last)
            edges = self._edges[first : first + _EDGES_AT_ONCE]
            parts = edges, problem.tails[edges], problem.heads[edges], costs[edges]
            for edge, tail, head, cost in zip(*(part.tolist() for part in parts), strict=True):
                if (through := distance[tail] + cost) < distance[head]:
                    distance[head], arrival[head] = through, edge
        if distance[problem.target] == math.inf:
            return Answer.infeasible()
        node, route = problem.target, []
        while node != problem.source:
            route.append(arrival[node])
            node = problem.tails[arrival[node]]
        self._last = picking(problem, route)
        return Answer.solved(self._last)
