"""The envelopment LPs, by column generation.

Each unit is a row z = (inputs, −outputs, ±1), and a mix λ of units must keep λ·Z ≤ z + s·g for the
least s, where g is the unit's own inputs or outputs. A unit's LP holds only the few columns that
its duals have asked for. Many such LPs go to the backend as one, so that a call's cost is shared.
"""

from __future__ import annotations

from typing import TypeAlias

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt._engine.checked import CheckedOracle, require_point
from fracopt._engine.run import Limits, Run
from fracopt._errors import BackendError, UnsupportedError
from fracopt._plugins.protocols import Backend, WeightedSum
from fracopt._problems.arrays import Flags, Floats, Matrix
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._tolerances import FEASIBLE

Indices: TypeAlias = NDArray[np.intp]

_NEW_COLUMNS = 8  # for each LP in each round
_MOST_ROUNDS = 200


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


def relative_prices(weights: Floats, columns: Floats) -> Floats:
    """For each row of weights, each column's price as a share of its terms. Below 0, it gains."""
    prices: Floats = weights @ columns.T
    prices /= np.abs(weights) @ np.abs(columns).T + np.finfo(float).tiny
    return prices


@attrs.frozen
class Envelopment:
    """`radial` marks the columns of Z that g is made of, and `measured` those that are data."""

    Z: Floats
    radial: Flags
    measured: Flags
    is_equation: Flags
    backend: Backend | None

    def directions(self, units: Indices) -> Floats:
        return np.abs(self.Z[units]) * self.radial

    def binding_rows(self, weights: Floats) -> Flags:
        sizes = np.abs(weights)
        binds: Flags = (sizes > FEASIBLE * sizes.max(axis=1, keepdims=True)) | self.is_equation
        return binds

    def solve(self, units: Indices, rivals: Indices, first: Indices) -> Solved:
        """Each unit against the rivals and itself, starting from its row of `first` columns."""
        columns = self._marked(np.arange(len(units))[:, None], np.c_[units, first], len(units))
        no_costs = np.zeros(len(self.Z))
        return self._generate(columns, rivals, self.Z[units], self.directions(units), no_costs)

    def with_most_slack(self, units: Indices, rivals: Indices, solved: Solved) -> Solved:
        """The same steps and weights, with the mixes that leave the largest sum of slacks."""
        radial = self.Z[units] + solved.steps[:, None] * self.directions(units)
        sides = np.maximum(radial, solved.mixes @ self.Z)
        costs = self.Z[:, self.measured].sum(axis=1)
        best = self._generate(solved.mixes > 0, rivals, sides, 0 * sides, costs)
        return attrs.evolve(solved, mixes=best.mixes)

    def _marked(self, rows: Indices, columns: Indices, height: int) -> Matrix:
        places = tuple(index.ravel() for index in np.broadcast_arrays(rows, columns))
        return sp.csr_array((np.ones(len(places[0]), bool), places), shape=(height, len(self.Z)))

    def _generate(
        self, columns: Matrix, rivals: Indices, sides: Floats, g: Floats, costs: Floats
    ) -> Solved:
        """Solve, and give each LP its most promising columns, until none has a negative price."""
        priced, open_ = np.c_[self.Z[rivals], costs[rivals]], np.arange(len(sides))
        place = np.full(len(self.Z), -1)
        place[rivals] = np.arange(len(rivals))
        most, rounds = min(_NEW_COLUMNS, len(rivals)), []
        for _ in range(_MOST_ROUNDS):
            held = columns.tocoo()
            solved = self._together(held, sides[open_], g[open_], costs)
            rounds.append((open_, solved))
            prices = relative_prices(np.c_[solved.weights, np.ones(len(open_))], priced)
            is_rival = place[held.col] >= 0
            prices[held.row[is_rival], place[held.col[is_rival]]] = 0.0
            gains = np.flatnonzero(prices.min(axis=1) < -FEASIBLE)
            if not len(gains):
                return gathered(rounds)
            best = rivals[np.argpartition(prices[gains], most - 1)[:, :most]]
            columns = columns[gains] + self._marked(
                np.arange(len(gains))[:, None], best, len(gains)
            )
            open_ = open_[gains]
        raise BackendError("The envelopment LPs did not converge.")

    def _together(self, columns: Matrix, sides: Floats, g: Floats, costs: Floats) -> Solved:
        """Where the solver fails on many blocks at once, each half gets a scaling of its own."""
        try:
            return self._as_one_lp(columns, sides, g, costs)
        except BackendError:
            if len(sides) == 1:
                raise
        return gathered(
            [
                (half, self._together(columns.tocsr()[half].tocoo(), sides[half], g[half], costs))
                for half in np.array_split(np.arange(len(sides)), 2)
            ]
        )

    def _as_one_lp(self, columns: Matrix, sides: Floats, g: Floats, costs: Floats) -> Solved:
        (count, width), size = sides.shape, columns.nnz
        blocks = np.r_[columns.row, np.arange(count)]
        entries = np.r_[self.Z[columns.col], -g]
        rows = (blocks[:, None] * width + np.arange(width)).ravel()
        A = sp.csc_array(
            (entries.ravel(), rows, np.arange(0, entries.size + 1, width)),
            shape=(sides.size, len(blocks)),
        ).tocsr()
        A.eliminate_zeros()
        reach = np.where(g.any(axis=1), np.inf, 0.0)
        region = Region(
            A,
            np.where(self.is_equation, sides, -np.inf).ravel(),
            sides.ravel(),
            np.r_[np.zeros(size), -reach],
            np.r_[np.full(size, np.inf), reach],
            np.zeros(len(blocks), dtype=bool),
        )
        lp = Problem(
            np.r_[costs[columns.col], np.ones(count)],
            np.zeros(len(blocks)),
            beta=1.0,
            region=region,
        )
        with Run(Limits(), self.backend) as run:
            seen = CheckedOracle(run, lp, self.backend).solve(WeightedSum(1.0, 0.0), "step")
        x = require_point(seen).x
        if seen.duals is None:
            raise UnsupportedError("DEA needs a backend that gives duals.")
        mixes = sp.csr_array((x[:size], (columns.row, columns.col)), shape=columns.shape)
        mixes.eliminate_zeros()
        return Solved(x[size:], -seen.duals.reshape(count, width), mixes)
