"""A better set and a better bound for a knapsack whose items are all about equally efficient.

The dynamic program drowns in such items. If each brings a like profit beside its weight's, what
matters is how many fit (Martello and Toth, 1997), and one swap nearly fills the room that is left.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

_HALVINGS = 40
_SUM_ERROR = 1e-9  # relative: more than a running sum of weights can be off


def with_best_swap(
    x: np.ndarray, profits: np.ndarray, weights: np.ndarray, left: float
) -> np.ndarray:
    """The set after the exchange of one item for another that gains most within `left`."""
    inside, outside = np.flatnonzero(x), np.flatnonzero(x == 0)
    outside = outside[np.argsort(weights[outside], kind="stable")]
    fitting = np.searchsorted(weights[outside], weights[inside] + left, side="right")
    richest = np.append(-np.inf, np.maximum.accumulate(profits[outside]))  # of the k lightest
    gains = richest[fitting] - profits[inside]
    if gains.max(initial=0.0) <= 0:
        return x
    k, swapped = gains.argmax(), x.copy()
    swapped[inside[k]] = 0
    swapped[outside[profits[outside[: fitting[k]]].argmax()]] = 1
    return swapped


def bounds_by_count(profits: np.ndarray, weights: np.ndarray, room: float) -> Iterator[float]:
    """Bounds on the profit of any set. The weights are positive.

    Each item pays a fee, and the fees of as many items as can fit are paid back. The relaxation
    is then a bound for any fee, and is least for the fee at which it takes just that many.
    """
    most = int(np.searchsorted(np.cumsum(np.sort(weights)), room * (1 + _SUM_ERROR), side="right"))
    low, high = 0.0, float(profits.max())
    for _ in range(_HALVINGS):
        fee = (low + high) / 2
        efficiency = np.maximum(profits - fee, 0) / weights
        order = np.argsort(-efficiency)[: np.count_nonzero(efficiency)]
        packed = int(np.searchsorted(np.cumsum(weights[order]), room))
        is_full = packed < len(order)
        price = efficiency[order[packed]] if is_full else 0.0  # of a unit of weight
        yield float(
            fee * most + price * room + np.maximum(profits - fee - price * weights, 0).sum()
        )
        if packed + is_full > most:
            low = fee
        else:
            high = fee
