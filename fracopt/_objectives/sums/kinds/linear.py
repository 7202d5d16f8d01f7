"""A ratio whose denominator is a constant."""

from __future__ import annotations

import numpy as np

from fracopt._objectives.sums.arrays import Flags, Floats
from fracopt._objectives.sums.kinds.base import Kind
from fracopt._objectives.sums.nodes import Node
from fracopt._objectives.sums.terms import Terms


class Linear(Kind):
    """Its one cut is t ≥ N/beta, which has no error."""

    symbols = "tN"

    @staticmethod
    def takes(terms: Terms) -> Flags:
        takes: Flags = (terms.magnitudes.D.sum(axis=1) == 0) & (terms.beta > 0)
        return takes

    def cuts(self, node: Node) -> tuple[list[Floats], Floats]:
        ones = np.ones(len(self.rows))
        return [-ones, 1 / self.terms.beta[self.rows]], 0 * ones
