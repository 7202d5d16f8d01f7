"""The least zᵀMz over the unit vectors with zᵀGz ≤ 0, or with zᵀGz = 0.

By the S-lemma it is the greatest, over the multiplier λ, of the least eigenvalue of M + λ·G.
So every λ gives a bound, and two eigenvectors on opposite sides of the row have a point between
them. In the hard case of the trust region those two stay apart, which needs no special treatment.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh, orth

ZERO = 1e-13  # of a matrix's largest entry: a smaller eigenvalue is what rounding left of zero
_NOISE = 4e-16  # of the same: the error of an eigenvalue
_SMALL = 24  # rows; a larger problem is solved on a growing subspace
_STEPS = 100


class Least(NamedTuple):
    z: Any
    value: float
    bound: float
    multiplier: float


def _lowest(M: Any) -> Any:
    """The eigenvectors of the lowest few eigenvalues."""
    if len(M) <= _SMALL:
        return np.linalg.eigh(M)[1][:, :2]
    return eigh(M, subset_by_index=(0, 1), check_finite=False)[1]


def null_space(M: Any, tolerance: float = ZERO) -> Any:
    values, vectors = np.linalg.eigh(M)
    return vectors[:, abs(values) <= tolerance * max(1.0, abs(values).max(initial=0.0))]


class Cone:
    """`G` takes both signs, or is None if it rules out nothing within the span of `basis`.

    A semidefinite row only holds z in a subspace. `basis` is None where there is no such subspace.
    """

    def __init__(self, G: Any, is_equation: bool) -> None:
        self.G, self.is_equation = None, is_equation
        self.basis: Any = None
        if G is None or not len(G):
            return
        values, vectors = G.diagonal(), np.eye(len(G))
        if not values.min() < -1e-3 < 1e-3 < values.max():
            values, vectors = np.linalg.eigh(G)
        if values.min() < -ZERO and values.max() > ZERO:
            self.G = G
            self._sides = self._recent = vectors[:, [values.argmin(), values.argmax()]]
        elif is_equation or values.max() > ZERO:
            self.basis = vectors[:, abs(values) <= ZERO]

    def least(self, M: Any) -> Least:
        """M is over the columns of `basis`, if there is one."""
        if self.G is None:
            z = _lowest(M)[:, 0]
            return Least(z, z @ M @ z, z @ M @ z, 0.0)
        if len(M) <= _SMALL:
            return _least(M, self.G, self.is_equation, self._sides)
        return self._least_by_subspaces(M, self.G)

    def _least_by_subspaces(self, M: Any, G: Any) -> Least:
        """Each multiplier is the best on the span of the eigenvectors so far, so few are tried."""
        known = np.c_[self._sides, self._recent]
        for _ in range(_STEPS):
            V = orth(known, rcond=ZERO)
            small = _least(V.T @ M @ V, V.T @ G @ V, self.is_equation, V.T @ self._sides)
            vectors = _lowest(shifted := M + small.multiplier * G)
            bound, known = vectors[:, 0] @ shifted @ vectors[:, 0], np.c_[V, vectors]
            if small.bound - bound <= 4 * _NOISE * np.linalg.norm(shifted):
                break
        self._recent = np.c_[vectors, V @ small.z]
        return Least(V @ small.z, small.value, min(bound, small.bound), small.multiplier)


def _least(M: Any, G: Any, is_equation: bool, sides: Any) -> Least:
    """`sides` has a vector on which G is negative, and one on which it is positive."""
    z = np.linalg.eigh(M)[1][:, 0]
    bound, excess = z @ M @ z, z @ G @ z
    if excess == 0 or (excess < 0 and not is_equation):
        return Least(z, bound, bound, 0.0)
    if excess < 0:
        mirrored = _least(M, -G, False, sides[:, ::-1])
        return mirrored._replace(multiplier=-mirrored.multiplier)
    low, high, outside, inside = 0.0, math.inf, z, sides[:, 0]
    best, closed, size = 0.0, 0, np.linalg.norm(M)
    for step in range(_STEPS):
        z = _between(M, G, outside, inside)
        closed += z @ M @ z - bound <= _NOISE * size
        normal = G @ z
        multiplier = -(normal @ M @ z) / (normal @ normal or 1.0)
        if closed and (closed > 2 or not low < multiplier < high):
            break
        if step % 3 == 2 or not low < multiplier < high:  # where the two tangents of the dual meet
            rise = inside @ M @ inside - outside @ M @ outside
            multiplier = rise / (outside @ G @ outside - inside @ G @ inside)
            if not low < multiplier < high:
                break
        vector = np.linalg.eigh(shifted := M + multiplier * G)[1][:, 0]
        if (value := vector @ shifted @ vector) >= bound - _NOISE * size:
            bound, best = max(value, bound), multiplier
        if vector @ G @ vector > 0:
            low, outside = multiplier, vector
        else:
            high, inside = multiplier, vector
    return Least(z, z @ M @ z, bound, best)


def _between(M: Any, G: Any, outside: Any, inside: Any) -> Any:
    """The better of the two unit vectors in the span of these at which G is zero."""
    if outside @ inside < 0:
        outside = -outside
    across = outside - inside
    a, b, c = across @ G @ across, across @ G @ inside, inside @ G @ inside
    root = -(b + math.copysign(math.sqrt(max(b * b - a * c, 0.0)), b))
    if not root:
        return inside
    points = [root * inside + c * across, a * inside + root * across]
    return min((z / np.linalg.norm(z) for z in points), key=lambda z: z @ M @ z)
