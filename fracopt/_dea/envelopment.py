"""The envelopment LPs.

Each unit is a row z = (inputs, −outputs, ±1), and a mix λ of units must keep λ·Z ≤ f + s·g for the
least step s, where g is the unit's own inputs or outputs and f is the rest of z. So s is the input
score, or minus the output score.
"""

from __future__ import annotations

from typing import TypeAlias

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt._plugins.protocols import Backend
from fracopt._problems.arrays import Flags, Floats, Matrix
from fracopt._tolerances import (
    BARELY_FEASIBLE,
    CANCELLED,
    CERTIFICATE_ROUNDING,
    FEASIBLE,
    WEIGHT_NOISE,
)

Indices: TypeAlias = NDArray[np.intp]


@attrs.frozen
class Solved:
    """A row for each unit: its s, its weights, and its λ in a sparse matrix."""

    steps: Floats
    weights: Floats
    mixes: Matrix

    def take(self, rows: Indices) -> Solved:
        return Solved(self.steps[rows], self.weights[rows], self.mixes[rows])

    def peers(self) -> tuple[Indices, Flags]:
        """Each unit's peers, in rows padded to one length, and which entries are no padding."""
        counts = np.diff(self.mixes.indptr)
        is_peer = np.arange(counts.max(initial=1)) < counts[:, None]
        peers = np.zeros(is_peer.shape, dtype=np.intp)
        peers[is_peer] = self.mixes.indices
        return peers, is_peer


def gathered(parts: list[tuple[Indices, Solved]]) -> Solved:
    """The rows of all parts, sorted by the places given with them. Of two, the later counts."""
    places = np.concatenate([places for places, _ in parts])
    last = len(places) - 1 - np.unique(places[::-1], return_index=True)[1]
    return Solved(
        np.concatenate([part.steps for _, part in parts]),
        np.concatenate([part.weights for _, part in parts]),
        sp.vstack([part.mixes for _, part in parts], format="csr"),
    ).take(last)


def sizes_with_noise(weights: Floats, noise: float) -> Floats:
    """The weights' magnitudes plus a share of their row's largest, as a zero may be rounding."""
    sizes: Floats = np.abs(weights)
    sizes += noise * sizes.max(axis=1, keepdims=True)
    return sizes


def relative_prices(weights: Floats, columns: Floats, noise: float = 0.0) -> Floats:
    """For each row of weights, each column's price as a share of its terms. Below 0, it gains."""
    prices: Floats = weights @ columns.T
    prices /= sizes_with_noise(weights, noise) @ np.abs(columns).T + np.finfo(float).tiny
    return prices


@attrs.frozen
class Envelopment:
    """`radial` marks the columns of Z that g is made of, and `measured` those that are data."""

    Z: Floats
    radial: Flags
    measured: Flags
    is_equation: Flags
    backend: Backend | None

    @property
    def own_step(self) -> int:
        """The step at which a unit is where it stands."""
        return 1 if self.radial[0] else -1

    def is_beaten(self, steps: Floats) -> Flags:
        return steps < self.own_step - BARELY_FEASIBLE

    def places(self, rivals: Indices) -> Indices:
        """Each unit's place among the rivals, or −1."""
        place = np.full(len(self.Z), -1)
        place[rivals] = np.arange(len(rivals))
        return place

    def fixed(self, units: Indices) -> Floats:
        return self.Z[units] * ~self.radial

    def moved(self, units: Indices, steps: Floats) -> Floats:
        return self.fixed(units) + steps[:, None] * self.directions(units)

    def directions(self, units: Indices) -> Floats:
        return np.abs(self.Z[units]) * self.radial

    def binding_rows(self, weights: Floats) -> Flags:
        sizes = np.abs(weights)
        binds: Flags = (sizes > FEASIBLE * sizes.max(axis=1, keepdims=True)) | self.is_equation
        return binds

    def tolerances(self, solved: Solved, sides: Floats, g: Floats) -> Floats:
        """The relative error in a price or a row that each LP's optimum does not feel.

        Near twins give huge weights that cancel, and a gain can hide in a tiny share of those.
        """
        moved = np.abs(sides + solved.steps[:, None] * g)
        size = np.where(g.any(axis=1), np.abs(solved.steps), moved @ self.measured)
        terms = (np.abs(solved.weights) * moved).sum(axis=1) + np.finfo(float).tiny
        share: Floats = np.minimum(size, terms) / terms
        return (FEASIBLE * share).clip(CANCELLED, CERTIFICATE_ROUNDING)

    def ties(self, units: Indices, rivals: Indices, weights: Floats) -> Flags:
        """The rivals a best mix may hold: they break even, and need no input the unit lacks."""
        columns, lacks = self.Z[rivals], self.Z[units] == 0
        ties = relative_prices(weights, columns, WEIGHT_NOISE) <= BARELY_FEASIBLE
        if lacks.any():
            ties &= lacks.astype(float) @ (columns > 0).T == 0
        return ties
