"""The view of a minimax problem that a strategy is given."""

from __future__ import annotations

import numpy as np

from fracopt._objectives.minimax.certifier import MinimaxCertifier
from fracopt._problems.arrays import Floats


class MinimaxSearch:
    """What a minimax strategy talks to. It minimises the largest ratio, and starts with a point."""

    def __init__(self, certifier: MinimaxCertifier) -> None:
        self._certifier, self._state = certifier, certifier.state

    @property
    def finished(self) -> bool:
        """Whether a status is proven."""
        return self._state.status is not None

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
        self._certifier.ask(q, np.asarray(weights, dtype=float))
