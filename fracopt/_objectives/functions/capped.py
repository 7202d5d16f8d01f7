"""Holds convex sums in rows by tangents, and adds more until the optimum meets the rows.

This is outer approximation: Duran and Grossmann, Mathematical Programming 36, 1986.
"""

from __future__ import annotations

import contextlib
import math
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import DenominatorError
from fracopt._problems.arrays import Floats
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._problems.wrapping import Capped
from fracopt._run.context import SolveContext
from fracopt._run.solution import Solution
from fracopt._run.trace import Status, relative_gap
from fracopt._tolerances import BARELY_FEASIBLE, FEASIBLE

_MOST_ROUNDS = 60  # each cuts a row's excess to about a quarter


class CappedDriver:
    """The master problem is `inner` with a variable t ≥ shift + k/D after x for each term."""

    def __init__(self, context: SolveContext, problem: Capped) -> None:
        self._context, self._problem, self._n = context, problem, problem.A.shape[1]
        self._direction, count = direction_of(problem.sense), len(problem.k)
        self._best = Solution(Status.LIMIT, -self._direction * math.inf)
        self._shift = problem.shift + np.zeros(count)
        self._region = _with_a_column_for_each_term(problem)
        # The first tangents are where each term has an even share of its row's side.
        shares = abs(problem.upper) / np.bincount(problem.row_of_term)
        even = np.where(shares > 0, shares, 1.0)[problem.row_of_term]
        self._add_tangents(np.arange(count), problem.k / (even - self._shift.clip(max=0)))
        context.choose_general_backend(self._region)
        context.driver_for(self._master())  # which names the strategy, or refuses the user's

    def run(self) -> None:
        if not self._region.is_integer:
            self._settle(self._refined(), is_whole_problem=True)
            return
        with contextlib.suppress(DenominatorError):  # D may have one sign only in whole numbers
            self._raise_bound(self._refined())
        tried = set()
        while self._best.status == Status.LIMIT:
            master = self._solved(self._master())
            if self._settle(master, is_whole_problem=True) or master.x is None:
                return
            is_whole, has_new_tangents = self._region.integrality, self._cut_off(master)
            if (choice := master.x[is_whole].tobytes()) in tried and not has_new_tangents:
                return
            tried.add(choice)
            fixed = {
                name: np.where(is_whole, master.x, getattr(self._region, name))
                for name in ("lower", "upper")
            }
            best_with_them = self._refined(fixed)
            self._settle(best_with_them, is_whole_problem=False)

    def _refined(self, fixed: dict[str, Floats] | None = None) -> Solution:
        """The optimum of the relaxed master, once it needs no more tangents.

        With the bounds in `fixed`, it is that of one choice of the integers, and so is no bound.
        """
        continuous = np.zeros_like(self._region.integrality)
        for _ in range(_MOST_ROUNDS):
            found = self._solved(self._master(integrality=continuous, **fixed or {}))
            if fixed is None:
                self._raise_bound(found)
            if self._excess(found) <= 10 * FEASIBLE or not self._cut_off(found):
                break
        return found

    def _solved(self, master: Any) -> Solution:
        with self._context.asking_for(self._context.rtol / 2):
            (driver := self._context.driver_for(master)).run()
        while self._context.open_oracles:
            self._context.open_oracles.pop().close()
        return driver.solution()

    def _master(self, **changes: Any) -> Any:
        inner, more = self._problem.inner, len(self._problem.k)
        fields: dict[str, Any] = {"names": None, "row_names": None}
        if isinstance(inner, Problem):
            fields |= {name: np.pad(getattr(inner, name), (0, more)) for name in "cd"}
        else:
            fields |= {name: _widened(getattr(inner, name), more) for name in "CD"}
        return attrs.evolve(inner, region=attrs.evolve(self._region, **changes), **fields)

    def _excess(self, found: Solution) -> float:
        points = [x[: self._n] for x in (found.x, found.pole) if x is not None]
        return max((float(self._problem.excess_at(x).max()) for x in points), default=0.0)

    def _cut_off(self, found: Solution) -> bool:
        """Add a tangent for each term that is too low at the point. False if there is none."""
        problem, rows = self._problem, len(self._region.row_lower)
        for x in (x for x in (found.x, found.pole) if x is not None):
            bottoms, terms = (problem.D @ x[: self._n] + problem.beta).clip(0), x[self._n :]
            slack, terms = FEASIBLE * abs(terms), terms - self._shift
            is_broken = (problem.excess_at(x[: self._n]) > FEASIBLE)[problem.row_of_term]
            low = np.flatnonzero(is_broken & ((terms + slack) * bottoms < problem.k))
            k, bottom, term = problem.k[low], bottoms[low], terms[low]
            with np.errstate(divide="ignore", invalid="ignore"):
                # Between the D of the point and the D at which its t would be right.
                touching = np.where(term > 0, np.sqrt(k * bottom / term), bottom)
                self._add_tangents(low, np.where(bottom > 0, touching, k / term))
        return len(self._region.row_lower) > rows

    def _add_tangents(self, terms: Any, at: Floats) -> None:
        """t ≥ shift + k/D has the tangent (t − shift)·at/k + D/at ≥ 2 at D = at."""
        problem = self._problem
        own = sp.eye_array(len(problem.k), format="csr")[terms]
        rows = sp.hstack(
            [sp.diags_array(1 / at) @ problem.D[terms], sp.diags_array(at / problem.k[terms]) @ own]
        )
        sides = 2 - problem.beta[terms] / at + self._shift[terms] * at / problem.k[terms]
        self._region = self._region.with_rows(rows, sides, np.full(len(at), np.inf))

    def _raise_bound(self, relaxed: Solution) -> None:
        if self._direction * relaxed.bound > self._direction * self._best.bound:
            best = self._best.value
            is_beyond = self._direction * relaxed.bound > self._direction * best
            self._best = attrs.evolve(self._best, bound=best if is_beyond else relaxed.bound)

    def _settle(self, found: Solution, is_whole_problem: bool) -> bool:
        """Take what a master's solution shows. Returns whether the status is then proven."""
        if is_whole_problem:
            self._raise_bound(found)
        best = self._best
        if found.x is None:
            if is_whole_problem and best.x is None:
                self._best = found
        elif self._excess(found) <= BARELY_FEASIBLE:
            vectors = {name: getattr(found, name) for name in ("x", "ray", "pole")}
            own: Any = {name: v if v is None else v[: self._n] for name, v in vectors.items()}
            found = attrs.evolve(found, duals=None, **own)
            if found.status == Status.UNBOUNDED or (
                is_whole_problem and found.status != Status.LIMIT
            ):
                self._best = found
                return True
            value = self._problem.value_at(found.x)
            if not self._direction * value >= self._direction * best.value:
                bound = self._direction * min(self._direction * value, self._direction * best.bound)
                self._best = Solution(Status.LIMIT, bound, value, found.x)
        if relative_gap(self._best.value, self._best.bound) <= self._context.rtol:
            self._best = attrs.evolve(self._best, status=Status.OPTIMAL)
        return self._best.status != Status.LIMIT

    def bounds(self) -> tuple[float, float]:
        return self._best.value, self._best.bound

    def solution(self) -> Solution:
        return self._best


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
