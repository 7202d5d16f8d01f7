"""Shrinks a node's box to what can still beat the cutoff."""

from __future__ import annotations

import math

import numpy as np

from fracopt._objectives.sums.arrays import Flags, Floats, Indices, least_total
from fracopt._objectives.sums.lp import NodeLP, Relaxed
from fracopt._objectives.sums.nodes import Node
from fracopt._objectives.sums.tolerances import LP_ERROR, WHOLE

_NEAR_SIDE = 0.15  # of the width; a side that a point comes this near is not worth an LP
_NARROW = 10 * LP_ERROR  # of the side itself; nor is one that could move only this far
_SMALL_ERROR = 0.1  # of the largest; nor is a ratio with less error than this
_MOST_TERMS = 32  # that are tightened in one round


def by_cutoff(node: Node, cutoff: float) -> None:
    """No term may rise by more than the others, at their least, leave room for."""
    low, high = node.terms
    least = least_total(low)
    np.minimum(high, low + (cutoff - least), out=high)
    node.bound = max(node.bound, least)


def by_reduced_costs(node: Node, found: Relaxed, most: Floats | float) -> None:
    """An entry may leave the end that an LP wants it at only until that LP's cost is `most`."""
    reduced = found.reduced_costs
    with np.errstate(divide="ignore", invalid="ignore"):
        room = np.maximum(most - found.bounds, 0.0) + LP_ERROR * np.abs(most)
        steps = (1 + LP_ERROR) * room[:, None] / np.abs(reduced)
        upper = found.lower + steps.min(axis=0, where=reduced > 0, initial=np.inf)
        lower = found.upper - steps.min(axis=0, where=reduced < 0, initial=np.inf)
    node.lower, node.upper = np.fmax(node.lower, lower), np.fmin(node.upper, upper)
    low, high = node.integers
    low[:], high[:] = np.ceil(low - WHOLE), np.floor(high + WHOLE)


def by_lps(node: Node, lp: NodeLP, point: Relaxed, errors: Floats, helps: Flags) -> Relaxed | None:
    """Minimise and maximise each D and t where that `helps`, from the largest error down."""
    is_open = np.isinf(node.terms[1] + node.denominators[1])
    matters = (is_open | (errors >= _SMALL_ERROR * errors.max())) & helps.reshape(2, -1).any(axis=0)
    order = np.argsort(-errors)
    order = order[matters[order]][:_MOST_TERMS]
    entries: Indices = (order[:, None] + np.array([node.p, 0, node.p, 0])).ravel()
    signs = np.resize([1.0, 1.0, -1.0, -1.0], len(entries))
    low, high = node.lower[entries], node.upper[entries]
    side = np.where(signs > 0, low, -high)
    reach = np.maximum(_NEAR_SIDE * (high - low), _NARROW * abs(side))
    enough = side + np.where(high < np.inf, reach, 0.0)
    wanted = helps[entries] & (signs * point.values[0, entries] > enough)
    return push_sides(node, lp, entries[wanted], signs[wanted], enough[wanted])


def push_sides(
    node: Node, lp: NodeLP, entries: Indices, signs: Floats, enough: Floats | None = None
) -> Relaxed | None:
    """Move lower sides up, where the sign is 1, and upper sides down, where it is −1."""
    if not len(entries):
        return None
    weights = np.zeros((len(entries), len(node.lower)))
    weights[range(len(entries)), entries] = signs
    found = lp.minimise(weights, "relaxation", enough)
    if found.bounds[0] == math.inf:
        node.bound = math.inf
        return None
    bounds, is_lower = found.bounds - LP_ERROR * abs(found.bounds), signs > 0
    np.maximum.at(node.lower, entries[is_lower], bounds[is_lower])
    np.minimum.at(node.upper, entries[~is_lower], -bounds[~is_lower])
    by_reduced_costs(node, found, np.where(is_lower, node.upper[entries], -node.lower[entries]))
    return found
