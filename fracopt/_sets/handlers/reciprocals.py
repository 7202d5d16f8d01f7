"""Rows that limit a sum of terms k/D, held by tangents."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from fracopt._problems.affine import Affine
from fracopt._problems.arrays import Floats
from fracopt._problems.region import Region
from fracopt._problems.wrapping import Capped
from fracopt._run.solution import Solution
from fracopt._sets.menus import NO_MENU, Menus
from fracopt._tolerances import BARELY_FEASIBLE, FEASIBLE


class Reciprocals:
    """The region has a variable t ≥ shift + k/D after x for each term."""

    def __init__(self, problem: Capped) -> None:
        self.problem, self._n, count = problem, problem.A.shape[1], len(problem.k)
        self._shift = problem.shift + np.zeros(count)
        self.region = _with_a_column_for_each_term(problem)
        # The first tangents are where each term has an even share of its row's side.
        shares = abs(problem.upper) / np.bincount(problem.row_of_term)
        even = np.where(shares > 0, shares, 1.0)[problem.row_of_term]
        self.add_tangents(np.arange(count), problem.k / (even - self._shift.clip(max=0)))
        if self.region.is_integer:
            self._add_menus()

    def _add_menus(self) -> None:
        problem, region = self.problem, self.region
        equal = np.flatnonzero(region.row_lower == region.row_upper)
        is_binary = region.integrality & (region.lower >= 0) & (region.upper <= 1)
        menus = Menus(Affine.of(region.A[equal], -region.row_lower[equal]), is_binary)
        cuts = []
        for i, table in enumerate(menus.tables_of(Affine.of(problem.D, problem.beta))):
            if table is not None and table.menu != NO_MENU and (table.values > 0).all():
                term = menus.as_row(table.menu, self._shift[i] + problem.k[i] / table.values)
                cuts.append(
                    Affine.total([Affine.picking(np.array([self._n + i])), term.times(-1.0)])
                )
        if cuts:
            rows = Affine.stacked(cuts).matrix(len(region.lower))
            self.region = region.with_rows(rows, np.zeros(len(cuts)), np.full(len(cuts), np.inf))

    def violation(self, x: Floats) -> float:
        return float(self.problem.excess_at(x[: self._n]).max())

    def feasible_near(self, x: Floats) -> Floats | None:
        return x[: self._n] if self.violation(x) <= BARELY_FEASIBLE else None

    def has_the_end(self, found: Solution) -> bool:
        """Along a ray of the region no D falls, so no term rises."""
        return found.pole is None or self.violation(found.pole) <= BARELY_FEASIBLE

    def cut_off(self, found: Solution) -> bool:
        """By a tangent for each term that is too low at the point."""
        problem, rows = self.problem, len(self.region.row_lower)
        for x in (found.x, found.pole):
            if x is None:
                continue
            bottoms, terms = (problem.D @ x[: self._n] + problem.beta).clip(0), x[self._n :]
            slack, terms = FEASIBLE * abs(terms), terms - self._shift
            is_broken = (problem.excess_at(x[: self._n]) > FEASIBLE)[problem.row_of_term]
            low = np.flatnonzero(is_broken & ((terms + slack) * bottoms < problem.k))
            k, bottom, term = problem.k[low], bottoms[low], terms[low]
            with np.errstate(divide="ignore", invalid="ignore"):
                # Between the D of the point and the D at which its t would be right.
                touching = np.where(term > 0, np.sqrt(k * bottom / term), bottom)
                self.add_tangents(low, np.where(bottom > 0, touching, k / term))
        return len(self.region.row_lower) > rows

    def add_tangents(self, terms: Any, at: Floats) -> None:
        """t ≥ shift + k/D has the tangent (t − shift)·at/k + D/at ≥ 2 at D = at."""
        problem = self.problem
        own = sp.eye_array(len(problem.k), format="csr")[terms]
        rows = sp.hstack(
            [sp.diags_array(1 / at) @ problem.D[terms], sp.diags_array(at / problem.k[terms]) @ own]
        )
        sides = 2 - problem.beta[terms] / at + self._shift[terms] * at / problem.k[terms]
        self.region = self.region.with_rows(rows, sides, np.full(len(at), np.inf))


def _widened(matrix: Any, more: int) -> Any:
    return sp.hstack([matrix, sp.csr_array((matrix.shape[0], more))], format="csr")


def _with_a_column_for_each_term(problem: Capped) -> Region:
    """With the limits as linear rows in those columns, and each D ≥ 0."""
    count = len(problem.k)
    wide = problem.region.with_columns(problem.shift + np.zeros(count), np.full(count, np.inf))
    sums = sp.csr_array((np.ones(count), (problem.row_of_term, np.arange(count))))
    no_side = np.full(len(problem.upper), -np.inf)
    wide = wide.with_rows(sp.hstack([problem.A, sums]), no_side, problem.upper)
    return wide.with_rows(_widened(problem.D, count), -problem.beta, np.full(count, np.inf))
