"""Replaces the cones by cuts, so that a step with integers is a linear integer problem.

Any dual z in the dual cone gives the cut z·s ≥ 0, and the duals of a solve with the integers fixed
are enough to hold those integers to that solve's bound. A second-order cone is also split into a
term for each entry, whose cuts carry over far better from one choice of integers to the next.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.cones import NO_ROWS, Cones, ConicSet
from fracopt._sets.menus import NO_MENU, Menus

_LADDER = (1 / 512, 1 / 64, 1 / 16, 1 / 4, 4, 16, 64)  # times a typical slope
_FLATTEST = 1e-3  # scaled; the square of a smaller slope is too small a coefficient for a solver

# For each row of a cone: 1 if the other two limit it from below, or else −1; and that limit.
_Limit = tuple[float, Callable[[Any, Any], Any]]
_ROTATED: list[_Limit] = [
    (1.0, lambda m, u: u**2 / (4 * np.maximum(m, 0))),
    (1.0, lambda p, u: u**2 / (4 * np.maximum(p, 0))),
    (-1.0, lambda p, m: 2 * np.sqrt(p * m)),
]
_EXP: list[_Limit] = [
    (-1.0, lambda y, z: y * np.log(z / y)),
    (1.0, lambda x, z: 0 * x * z),
    (1.0, lambda x, y: y * np.exp(x / y)),
]


class ConeCuts:
    """After the program's own columns come the cones' rows s, and a share p for each tail entry.

    ‖u‖² ≤ head·base becomes Σp ≤ head and u² ≤ p·base, whose cuts are 2k·u ≤ p + k²·base. For a
    plain cone base is head, and for a rotated one four times its second row.
    """

    def __init__(self, program: ConicSet, units: Any) -> None:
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
        self.program = ConicSet(
            np.append(program.whole, np.zeros(len(self.units) - n, dtype=bool)),
            Affine.stacked([program.zero, ties]),
            Affine.stacked([program.nonneg, budgets, self._shares, bases]),
            NO_ROWS,
            Cones(),
        )
        tails = np.bincount(own)[own]
        for sign in (1, -1):
            self._add_slopes(sign * self._typical / np.sqrt(tails))
        # A root, a square or a reciprocal is a curve, which a few tangents follow from end to end.
        if (is_a_curve := self._is_rotated & (tails == 1)).any():
            for factor in _LADDER:
                self._add_slopes(np.where(is_a_curve, factor * self._typical, 0))
        self.add_rows(_cuts_of_menus(program, self._slacks))

    def add_rows(self, rows: Affine) -> None:
        """That are known not to be negative on the set."""
        self.program = self.program.with_rows(nonneg=rows)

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


def _cuts_of_menus(program: ConicSet, slacks: Any) -> Affine:
    """Where one choice decides two rows of a cone of three, it gives the third a linear limit."""
    (lower, upper), cones = program.bounds(), program.cones
    menus = Menus(program.zero, program.whole & (lower >= 0) & (upper <= 1))
    tables, cuts = menus.tables_of(program.conic), [NO_ROWS]
    is_a_curve = np.array(cones.rotated, dtype=bool) & (cones.sizes["soc"] == 3)
    for starts, limits in (
        (cones.starts["soc"][is_a_curve], _ROTATED),
        (cones.starts["exp"], _EXP),
    ):
        if not menus.items:
            break
        for start in starts:
            own = tables[start : start + 3]
            known = [table for table in own if table is not None]
            choices = {table.menu for table in known} - {NO_MENU}
            if len(known) != 2 or len(choices) != 1:
                continue
            place = [table is None for table in own].index(True)
            side, limit = limits[place]
            with np.errstate(all="ignore"):
                values = limit(known[0].values, known[1].values)
            if np.isfinite(values).all() and values.size > 1:
                row = Affine.picking(slacks[[start + place]])
                gap = Affine.total([row, menus.as_row(choices.pop(), -values)])
                cuts.append(gap.times(side))
    return Affine.stacked(cuts)
