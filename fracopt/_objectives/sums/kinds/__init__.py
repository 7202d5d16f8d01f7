"""The kinds of term. Each is a class that gives its cuts and its split; `base.py` says how."""

from __future__ import annotations

import numpy as np

from fracopt._objectives.sums.arrays import Indices
from fracopt._objectives.sums.kinds.base import Kind
from fracopt._objectives.sums.kinds.general import General
from fracopt._objectives.sums.kinds.linear import Linear
from fracopt._objectives.sums.kinds.logarithm import ConvexLogarithm, Logarithm
from fracopt._objectives.sums.kinds.reciprocal import Concave, Convex, Reciprocal
from fracopt._objectives.sums.kinds.submodular import Submodular
from fracopt._objectives.sums.terms import Terms

__all__ = ["Concave", "General", "Kind", "Linear", "Logarithm", "Reciprocal", "classified"]

_KINDS: list[type[Kind]] = [
    ConvexLogarithm,
    Logarithm,
    Linear,
    Submodular,
    Convex,
    Concave,
    General,
]


def classified(terms: Terms) -> dict[type[Kind], Indices]:
    """The rows of each kind that occurs. A term is of the first kind that takes it."""
    found, is_left = {}, np.ones(len(terms.beta), dtype=bool)
    for kind in _KINDS:
        if is_left.any() and len(rows := np.flatnonzero(is_left & kind.takes(terms))):
            found[kind], is_left[rows] = rows, False
    return found
