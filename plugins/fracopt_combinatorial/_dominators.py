"""Edges that no simple path can take, from Lengauer and Tarjan's semidominators (1979)."""

from __future__ import annotations

import numpy as np


def returning_edges(tails: np.ndarray, heads: np.ndarray, root: int, n: int) -> list[int]:
    """The edges whose head is on every way from the root to their tail. It reaches all tails."""
    leaving: list[list[int]] = [[] for _ in range(n)]
    for edge, tail in enumerate(tails.tolist()):
        leaving[tail].append(edge)
    # From here on a node is its place in a depth-first search.
    place, parent, ends = {root: 0}, [0], heads.tolist()
    entering: list[list[tuple[int, int]]] = [[] for _ in range(n)]
    stack = [(0, edge) for edge in leaving[root]]
    while stack:
        tail, edge = stack.pop()
        if ends[edge] not in place:
            place[ends[edge]] = len(parent)
            stack += [(len(parent), onward) for onward in leaving[ends[edge]]]
            parent.append(tail)
        entering[place[ends[edge]]].append((tail, edge))

    # Between a finished node and `parent[node]`, no detour comes from before `earliest[node]`.
    earliest, returning = list(range(len(parent))), []
    for head in range(len(parent) - 1, -1, -1):
        for tail, edge in entering[head]:
            node, trail = tail, []
            while node > head and parent[node] > head:
                trail.append(node)
                node = parent[node]
            for node in reversed(trail):
                above = parent[node]
                earliest[node], parent[node] = min(earliest[node], earliest[above]), parent[above]
            if tail > head and parent[tail] == head == earliest[tail]:
                returning.append(edge)
            earliest[head] = min(earliest[head], earliest[tail])
    return returning
