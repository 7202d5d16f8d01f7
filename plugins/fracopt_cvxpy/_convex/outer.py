"""Replaces the cones by cuts, so that a step with integers is a linear integer problem.

Any dual z in the dual cone gives the cut z·s ≥ 0, and the duals of a solve with the integers fixed
are enough to hold those integers to that solve's bound. A second-order cone is also split into a
term for each entry, whose cuts carry over far better from one choice of integers to the next.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt_cvxpy._convex.cones import NO_ROWS, ConeProgram, Cones
from fracopt_cvxpy._entries import Affine

_FLATTEST = 1e-3  # scaled; the square of a smaller slope is too small a coefficient for a solver


class OuterApproximation:
    """After the program's own columns come the cones' rows s, and a share p for each tail entry.

    ‖u‖² ≤ head·base becomes Σp ≤ head and u² ≤ p·base, whose cuts are 2k·u ≤ p + k²·base. For a
    plain cone base is head, and for a rotated one four times its second row.
    """

    def __init__(self, program: ConeProgram, units: Any) -> None:
        cones, n, m = program.cones, program.n, len(program.conic)
        self._owners, self._slacks = cones.owners, n + np.arange(m)
        self._is_rotated = np.array(cones.rotated, dtype=bool)
        firsts, rows = cones.starts["soc"], np.arange(cones.sizes["soc"].sum())
        own = cones.owners[rows]
        self._tails = rows[rows > firsts[own] + self._is_rotated[own]]
        own = cones.owners[self._tails]
        self._heads, self._is_rotated = firsts[own], self._is_rotated[own]
        self._base = Affine.picking(self._slacks[self._heads + self._is_rotated]).times(
            np.where(self._is_rotated, 4.0, 1.0)
        )
        self._shares = Affine.picking(n + m + np.arange(len(self._tails)))
        sizes = program.conic.in_units(units).largest()
        sizes = np.where(sizes, sizes, 1.0)
        self.units = np.concatenate([units, sizes, sizes[self._heads]])
        self._typical = np.sqrt(sizes[self._heads] / self._base.at(self.units))
        ties = Affine.total([program.conic, Affine.picking(self._slacks).times(-1.0)])
        spent = Affine(own, self._shares.columns, -self._shares.values, np.zeros(len(firsts)))
        budgets = Affine.total([Affine.picking(self._slacks[firsts]), spent])
        bases = Affine.picking(np.unique(self._base.columns))
        self.program = ConeProgram(
            np.append(program.whole, np.zeros(len(self.units) - n, dtype=bool)),
            Affine.stacked([program.zero, ties]),
            Affine.stacked([program.nonneg, budgets, self._shares, bases]),
            NO_ROWS,
            Cones(),
        )
        for sign in (1, -1):
            self._add_slopes(sign * self._typical / np.sqrt(np.bincount(own)[own]))

    def add_cuts(self, dual: Any) -> None:
        """`dual` has an entry for each row of the cones."""
        cuts = Affine(self._owners, self._slacks, dual, np.zeros(self._owners[-1] + 1)).merged()
        terms = cuts.in_units(self.units)
        # A cut in which only one entry can be seen would say nothing, and upset the solver.
        is_seen = np.abs(terms.values) > _FLATTEST**2 * terms.largest()[terms.rows]
        is_sound = np.bincount(terms.rows, is_seen, len(cuts)) > 1
        self.program = self.program.with_rows(nonneg=cuts.taken(np.flatnonzero(is_sound)))
        weights = dual[self._heads] * (1 + self._is_rotated)
        self._add_slopes(-dual[self._tails] / np.where(weights > 0, weights, np.inf))

    def _add_slopes(self, slopes: Any) -> None:
        entries = Affine.picking(self._slacks[self._tails]).times(-2 * slopes)
        cuts = Affine.total([self._shares, self._base.times(slopes**2), entries])
        steepness = np.abs(slopes) / self._typical
        is_sound = (steepness > _FLATTEST) & (steepness < 1 / _FLATTEST)
        self.program = self.program.with_rows(nonneg=cuts.taken(np.flatnonzero(is_sound)))
