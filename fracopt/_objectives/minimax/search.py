"""The view of a minimax problem that a strategy is given."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from fracopt._problems.arrays import Floats


class Progress(Protocol):
    """What a kind of set supplies to the search."""

    @property
    def finished(self) -> bool: ...
    @property
    def value(self) -> float: ...
    @property
    def bound(self) -> float: ...
    @property
    def denominators(self) -> Floats: ...


class MinimaxSearch:
    """What a minimax strategy talks to. It minimises the largest ratio, and starts with a point."""

    def __init__(self, state: Progress, ask: Callable[[float, Floats], None]) -> None:
        self._state, self._ask = state, ask

    @property
    def finished(self) -> bool:
        """Whether a status is proven."""
        return self._state.finished

    @property
    def value(self) -> float:
        """The best largest ratio so far."""
        return self._state.value

    @property
    def bound(self) -> float:
        """The proven lower bound on `value`."""
        return self._state.bound

    @property
    def denominators(self) -> Floats:
        """Each ratio's D at the best point."""
        return self._state.denominators

    def ask(self, q: float, weights: Floats) -> None:
        """Minimise the largest (N − q·D) / weight. Ends the strategy if it makes no progress."""
        self._ask(q, np.asarray(weights, dtype=float))
