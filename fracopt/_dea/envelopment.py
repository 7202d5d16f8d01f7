"""The envelopment LPs, by column generation.

Each unit is a row z = (inputs, −outputs, ±1), and a mix λ of units must keep λ·Z ≤ f + s·g for the
least step s, where g is the unit's own inputs or outputs and f is the rest of z. So s is the input
score, or minus the output score. A unit's LP holds only the few columns that its duals have asked
for. Many such LPs go to the backend as one, so that a call's cost is shared.
"""

from __future__ import annotations

from typing import TypeAlias

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt._dea.exact import minimize
from fracopt._engine.checked import CheckedOracle, require_point
from fracopt._engine.run import Limits, Run
from fracopt._errors import BackendError, UnsupportedError
from fracopt._plugins.protocols import Backend, WeightedSum
from fracopt._problems.arrays import Flags, Floats, Matrix
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._tolerances import BARELY_FEASIBLE, CANCELLED, CERTIFICATE_ROUNDING, FEASIBLE

Indices: TypeAlias = NDArray[np.intp]

_NEW_COLUMNS = 8  # for each LP in each round
_NOISE = 1e-6  # of the largest weight; times BARELY_FEASIBLE, what rounding may leave of a zero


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


def relative_prices(weights: Floats, columns: Floats, noise: float = 0.0) -> Floats:
    """For each row of weights, each column's price as a share of its terms. Below 0, it gains."""
    sizes = np.abs(weights)
    sizes += noise * sizes.max(axis=1, keepdims=True)
    prices: Floats = weights @ columns.T
    prices /= sizes @ np.abs(columns).T + np.finfo(float).tiny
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
        ties = relative_prices(weights, columns, _NOISE) <= BARELY_FEASIBLE
        if lacks.any():
            ties &= lacks.astype(float) @ (columns > 0).T == 0
        return ties

    def solve(self, units: Indices, rivals: Indices, first: Indices) -> Solved:
        """Each unit against the rivals and itself, starting from its row of `first` columns."""
        columns = self._marked(np.arange(len(units))[:, None], np.c_[units, first], len(units))
        no_costs = np.zeros(len(self.Z))
        return self._generate(columns, rivals, self.fixed(units), self.directions(units), no_costs)

    def with_most_slack(self, units: Indices, rivals: Indices, solved: Solved) -> Solved:
        """The same steps and weights, with the mixes that leave the largest sum of slacks."""
        reached = solved.mixes @ self.Z
        sides = np.maximum(self.moved(units, solved.steps), reached)
        sides = np.where(self.is_equation, reached, sides)
        costs = self.Z[:, self.measured].sum(axis=1)
        barred = ~self.ties(units, rivals, solved.weights)
        best = self._generate(solved.mixes > 0, rivals, sides, 0 * sides, costs, barred)
        return attrs.evolve(solved, mixes=best.mixes)

    def _marked(self, rows: Indices, columns: Indices, height: int) -> Matrix:
        places = tuple(index.ravel() for index in np.broadcast_arrays(rows, columns))
        return sp.csr_array((np.ones(len(places[0]), bool), places), shape=(height, len(self.Z)))

    def _generate(
        self,
        columns: Matrix,
        rivals: Indices,
        sides: Floats,
        g: Floats,
        costs: Floats,
        barred: Flags | None = None,
    ) -> Solved:
        """Solve, and give each LP its most promising columns, until none has a negative price."""
        priced, open_ = np.c_[self.Z[rivals], costs[rivals]], np.arange(len(sides))
        place = np.full(len(self.Z), -1)
        place[rivals] = np.arange(len(rivals))
        most, rounds = min(_NEW_COLUMNS, len(rivals)), []
        while True:  # each round adds a column
            held = columns.tocoo()
            solved = self._together(held, sides[open_], g[open_], costs)
            rounds.append((open_, solved))
            prices = relative_prices(np.c_[solved.weights, np.ones(len(open_))], priced)
            is_rival = place[held.col] >= 0
            prices[held.row[is_rival], place[held.col[is_rival]]] = 0.0
            if barred is not None:
                prices[barred[open_]] = np.inf
            tolerances = self.tolerances(solved, sides[open_], g[open_])
            gains = np.flatnonzero(prices.min(axis=1) < -tolerances)
            if not len(gains):
                return gathered(rounds)
            best = np.argpartition(prices[gains], most - 1)[:, :most]
            rows, k = np.nonzero(prices[gains[:, None], best] < np.inf)
            columns = columns[gains] + self._marked(rows, rivals[best[rows, k]], len(gains))
            open_ = open_[gains]

    def _together(self, columns: Matrix, sides: Floats, g: Floats, costs: Floats) -> Solved:
        """Where the solver fails on many blocks at once, each half gets a scaling of its own.

        A block that it fails on alone, or gets wrong, is solved exactly.
        """
        blocks, parts = np.arange(len(sides)), []
        try:
            solved = self._as_one_lp(columns, sides, g, costs)
        except BackendError:
            if len(sides) > 1:
                rows = columns.tocsr()
                return gathered(
                    [
                        (half, self._together(rows[half].tocoo(), sides[half], g[half], costs))
                        for half in np.array_split(blocks, 2)
                    ]
                )
        else:
            parts.append((blocks, solved))
            blocks = blocks[~self._is_proven(solved, columns, sides, g, costs)]
            if not len(blocks):
                return solved
        for k in blocks:
            exact = self._exactly(columns.col[columns.row == k], sides[k], g[k], costs)
            parts.append((np.array([k]), exact))
        return gathered(parts)

    def _is_proven(
        self, solved: Solved, columns: Matrix, sides: Floats, g: Floats, costs: Floats
    ) -> Flags:
        """Whether each block's mix and weights are feasible and agree, relative to its own terms.

        A solver's tolerances are absolute and shared, so a small unit or entry can hide in them.
        """
        weights, moved = solved.weights, sides + solved.steps[:, None] * g
        excess = solved.mixes @ self.Z - moved
        excess = np.where(self.is_equation, np.abs(excess), excess)
        terms = np.c_[weights[columns.row] * self.Z[columns.col], costs[columns.col]]
        tolerances = self.tolerances(solved, sides, g)
        gains = terms.sum(axis=1) < -tolerances[columns.row] * np.abs(terms).sum(axis=1)
        gap = np.c_[weights * moved, solved.mixes @ costs]
        proven: Flags = (
            (excess <= tolerances[:, None] * np.abs(moved)).all(axis=1)
            & (np.bincount(columns.row, gains, len(sides)) == 0)
            & (np.abs(gap.sum(axis=1)) <= tolerances * np.abs(gap).sum(axis=1))
            & (np.abs((weights * g).sum(axis=1) - g.any(axis=1)) <= FEASIBLE)
        )
        return proven

    def _exactly(self, held: Indices, sides: Floats, g: Floats, costs: Floats) -> Solved:
        if g.any():
            sides = sides + self.own_step * g
        else:  # these sides were rounded, which must not shut out a mix that ties
            sides = sides + CANCELLED * np.abs(sides) * ~self.is_equation
        A, c = np.c_[self.Z[held].T, g], np.r_[costs[held], -float(g.any())]
        (*shares, gain), weights = minimize(A, sides, c, self.is_equation)
        mix = sp.csr_array((np.array(shares, float), held, [0, len(held)]), shape=(1, len(self.Z)))
        mix.eliminate_zeros()
        return Solved(np.array([float(self.own_step - gain)]), weights[None], mix)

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
        if seen.ray is not None:
            raise BackendError("The backend took a bounded LP for unbounded.")
        if seen.duals is None:
            raise UnsupportedError("DEA needs a backend that gives duals.")
        mixes = sp.csr_array(
            (x[:size].clip(min=0), (columns.row, columns.col)), shape=columns.shape
        )
        mixes.eliminate_zeros()
        return Solved(x[size:], -seen.duals.reshape(count, width), mixes)
