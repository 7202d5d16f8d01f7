"""The least cycle ratio by Howard's policy iteration, with policies valued by pointer doubling."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

_ROUNDING = 1e-13  # relative to the terms of a potential, or of a cycle
_PLAIN_ROUNDS = 16  # most graphs need no more, and a search costs several of them


def best_cycles(
    tails: np.ndarray, heads: np.ndarray, c: np.ndarray, d: np.ndarray
) -> Iterator[np.ndarray]:
    """The edges of the best cycle so far, after each round. The last has the least ratio.

    The edges must be sorted by tail.

    Each node follows one edge or stops. Its potential is the sum of c − q·d on its way, where q is
    the best ratio so far. A cycle that improving choices close beats q, and is cut open by a stop.
    When no choice improves, the potentials go into the costs, which changes no cycle's sum. That
    is a proof if no cost is left negative, and else it uncovers what their rounding has hidden.
    """
    n, stop = int(tails[-1]) + 1, len(tails)
    starts, every = np.searchsorted(tails, np.arange(n)), np.arange(n + 1)
    next_of = np.append(heads, n)

    def cheapest(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        least = np.minimum.reduceat(values, starts)
        return least, np.minimum.reduceat(
            np.where(values == least[tails], np.arange(stop), stop), starts
        )

    first = cheapest(c / np.maximum(d, d[d > 0].min()))[1]
    policy, q, best, rounds = np.append(first, stop), math.inf, starts[:0], 0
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
            cycle = edges[which == ratios.argmin()]
            # A running sum's error could make a long cycle seem to beat itself for ever.
            if (ratio := math.fsum(c[cycle].tolist()) / math.fsum(d[cycle].tolist())) < q:
                q, best = ratio, cycle
                margin = np.append(_ROUNDING * (np.abs(c) + abs(q) * d), 0.0)
                costs = np.append(c - q * d, 0.0) + margin
            policy[roots] = stop
        yield best
        jump, potential, size = next_of[policy], costs[policy], np.abs(costs[policy])
        while (jump < n).any():
            potential, size, jump = potential + potential[jump], size + size[jump], jump[jump]
        noise = _ROUNDING * size
        through = costs[:-1] + _ROUNDING * np.abs(costs[:-1]) + (potential + noise)[heads]
        least, choice = cheapest(through)
        gain = (potential - noise)[:-1] - least
        better, rounds = gain > 0, rounds + 1
        policy[:-1][better] = choice[better]
        if not better.any():
            costs[:-1] = _exactly_plus(costs[:-1], potential[heads], -potential[tails])
            costs += margin
            if not (costs < 0).any():
                return
            policy[:] = stop  # so that the next potentials are only as large as what was hidden
        elif rounds > _PLAIN_ROUNDS:
            lengths = np.maximum(through - (potential - noise)[tails], 0)
            towards = _spread(tails, heads, lengths, gain)
            choice = cheapest(np.where(heads == towards[tails], lengths, np.inf))[1]
            policy[:-1][towards >= 0] = choice[towards >= 0]


def _exactly_plus(costs: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """costs + u + v, with an error that is small beside the result: Knuth's two-sum."""
    total = u + v
    part = total - u
    result: np.ndarray = (costs + total) + ((u - (total - part)) + (v - part))
    return result


def _spread(
    tails: np.ndarray, heads: np.ndarray, lengths: np.ndarray, gain: np.ndarray
) -> np.ndarray:
    """For each node, the next one on the way to a gain that beats its own; negative if none does.

    Policy iteration alone carries a gain one edge a round, which on a long chain never ends.
    """
    from scipy.sparse.csgraph import dijkstra

    n, gainers, most = len(gain), np.flatnonzero(gain > 0), gain.max()
    rows = np.append(heads, np.full(len(gainers), n))
    order = np.argsort(rows, kind="stable")
    values, columns = np.append(lengths, most - gain[gainers]), np.append(tails, gainers)
    # Built from its parts, it keeps parallel edges apart and zeros stored.
    starts = np.searchsorted(rows[order], np.arange(n + 2))
    graph = sp.csr_array((values[order], columns[order], starts), shape=(n + 1, n + 1))
    reach = most * (1 - 1e-6)  # beyond it, what is left of a gain may be rounding
    towards = dijkstra(graph, indices=n, return_predecessors=True, limit=reach)[1][:n]
    return np.where(towards == n, -1, towards)
