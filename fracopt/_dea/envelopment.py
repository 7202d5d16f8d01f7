"""The envelopment LPs, by column generation.

Each unit is a row z = (inputs, −outputs, ±1), and a mix λ of units must keep λ·Z ≤ z + s·g for the
least s, where g is the unit's own inputs or outputs. A unit's LP holds only the few columns that
its duals have asked for. Many such LPs go to the backend as one, so that a call's cost is shared.
"""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt._engine.checked import CheckedOracle, require_point
from fracopt._engine.run import Limits, Run
from fracopt._errors import BackendError, UnsupportedError
from fracopt._plugins.protocols import Backend, WeightedSum
from fracopt._problems.arrays import Flags, Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._tolerances import BARELY_FEASIBLE, FEASIBLE

Indices = NDArray[np.intp]

_TOGETHER = 100  # units in one LP
_FIRST_COLUMNS = 12
_REMEMBERED = 2000  # solved units, whose weights suggest the first columns of later ones
_MOST_ROUNDS = 200


@attrs.frozen
class Solved:
    """A row for each unit: s, the weights, its peers with their shares, and the mix's own z."""

    steps: Floats
    weights: Floats
    peers: list[dict[int, float]]
    targets: Floats


@attrs.define
class Envelopment:
    """`radial` marks the columns of Z that g is made of, and `measured` those that are data."""

    Z: Floats
    radial: Flags
    measured: Flags
    is_equation: Flags
    backend: Backend | None

    def solve(self, units: Indices, advance: Callable[[int], None] = lambda count: None) -> Solved:
        Z = self.Z
        alive, is_peer = np.ones(len(Z), dtype=bool), np.zeros(len(Z), dtype=bool)
        steps, weights, targets = np.zeros(len(units)), np.zeros_like(Z[units]), Z[units]
        peers: list[dict[int, float]] = []
        for start in range(0, len(units), _TOGETHER):
            part = slice(start, start + _TOGETHER)
            own, rivals = units[part], np.flatnonzero(alive)
            g = np.abs(Z[own]) * self.radial
            first = self._first_columns(
                own, g, weights[max(start - _REMEMBERED, 0) : start], is_peer
            )
            steps[part], weights[part], mix = self._generate(
                first, rivals, Z[own], g, np.zeros(len(Z))
            )
            # Only a row without weight can have slack; a second LP makes it as large as it can be.
            loose = np.flatnonzero(
                (weights[part] * np.abs(Z[own]) <= FEASIBLE)[:, self.measured].any(axis=1)
            )
            if len(loose):
                sides = np.maximum(Z[own] + steps[part, None] * g, mix @ Z)[loose]
                costs = Z[:, self.measured].sum(axis=1)
                better = self._generate(mix[loose] > 0, rivals, sides, 0 * sides, costs)[2]
                order = np.arange(len(own))
                order[loose] = len(own) + np.arange(len(loose))
                mix = sp.vstack([mix, better], format="csr")[order]
            targets[part], is_peer[mix.indices] = mix @ Z, True
            rows = (np.split(values, mix.indptr[1:-1]) for values in (mix.indices, mix.data))
            peers += (
                dict(zip(i.tolist(), v.tolist(), strict=True)) for i, v in zip(*rows, strict=True)
            )
            alive[own[steps[part] < -BARELY_FEASIBLE]] = False
            advance(len(own))
        return Solved(steps, weights, peers, targets)

    def _first_columns(
        self, own: Indices, g: Floats, known: Floats, is_peer: Flags
    ) -> sp.csr_array:
        """The unit itself, and the best peers under the known weights that suit it best."""
        pool, columns = np.flatnonzero(is_peer), own[:, None]
        if len(pool) > _FIRST_COLUMNS:
            suited = known[
                ((self.Z[own] @ known.T) / np.maximum(g @ known.T, FEASIBLE**2)).argmin(axis=1)
            ]
            nearest = np.argpartition(suited @ self.Z[pool].T, _FIRST_COLUMNS)[:, :_FIRST_COLUMNS]
            columns = np.c_[own, pool[nearest]]
        rows = np.repeat(np.arange(len(own)), columns.shape[1])
        return self._marked(rows, columns.ravel(), len(own))

    def _marked(self, rows: Indices, columns: Indices, height: int) -> sp.csr_array:
        return sp.csr_array(
            (np.ones(len(rows), bool), (rows, columns)), shape=(height, len(self.Z))
        )

    def _generate(
        self, columns: sp.csr_array, rivals: Indices, sides: Floats, g: Floats, costs: Floats
    ) -> tuple[Floats, Floats, sp.csr_array]:
        """Solve, and add each LP's most promising column, until no unit has a negative price."""
        count, priced = len(sides), np.c_[self.Z[rivals], costs[rivals]]
        priced /= np.abs(priced).sum(axis=1, keepdims=True)
        steps, weights, found = np.zeros(count), np.zeros_like(sides), []
        open_ = np.arange(count)
        for _ in range(_MOST_ROUNDS):
            part = columns[open_].tocoo()
            steps[open_], weights[open_], shares = self._together(
                part, sides[open_], g[open_], costs
            )
            prices = np.c_[weights[open_], np.ones(len(open_))]
            best = (prices @ priced.T).argmin(axis=1)
            terms = prices * priced[best]
            is_new = (
                self._marked(np.arange(len(open_)), rivals[best], len(open_))
                .multiply(part)
                .sum(axis=1)
                == 0
            )
            wanted = is_new & (terms.sum(axis=1) < -FEASIBLE * np.abs(terms).sum(axis=1))
            kept = ~wanted[part.row] & (shares > 0)
            found.append((shares[kept], open_[part.row[kept]], part.col[kept]))
            if not wanted.any():
                values, rows, peers = map(np.concatenate, zip(*found, strict=True))
                return steps, weights, sp.csr_array((values, (rows, peers)), shape=columns.shape)
            open_ = open_[wanted]
            columns = columns + self._marked(open_, rivals[best[wanted]], count)
        raise BackendError("The envelopment LPs did not converge.")

    def _together(
        self, columns: sp.coo_array, sides: Floats, g: Floats, costs: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """One LP of independent blocks. Returns each s, each block's weights, and each share."""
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
        return x[size:], -seen.duals.reshape(count, width), x[:size]
