"""Proves that a concave function is never negative on a convex set.

Its least value is no convex problem. So the function is bounded from below by linear rows, whose
least value is one. The cheapest bounds come first. All may fail for a function that is positive.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fracopt._plugins.protocols import Outcome
from fracopt._problems.affine import Affine
from fracopt._problems.atoms import Atoms, Ends
from fracopt._problems.cones import ConicSet
from fracopt._run.context import SolveContext
from fracopt._sets.conic.oracle import ConeAnswer
from fracopt._sets.conic.probes import ConeProbes
from fracopt._tolerances import CONIC_SOLVER, NOISE

_MOST_RANGES = 200  # rows whose range is found by two solves each; later ones get the bounds' range
_MOST_IN_A_BOX = 8  # variables; the function is evaluated at each of the box's vertices
_MOST_IN_A_SIMPLEX = 1000


class ConcaveSign:
    """The function is the row `function`, on the set of `probes`. A witness must be `whole`."""

    def __init__(
        self, context: SolveContext, atoms: Atoms, function: Affine, probes: ConeProbes, whole: Any
    ) -> None:
        self._context, self._atoms, self._function = context, atoms, function
        self._whole, self._probes, self._program = whole, probes, probes.set
        lower, upper = probes.set.bounds()
        self._lower = np.where(whole, np.ceil(lower), lower)
        self._upper = np.where(whole, np.floor(upper), upper)
        # Against the largest term, the error allowed could hide a small term that is negative.
        terms = np.abs(np.append(function.in_units(probes.units).values, function.offset))
        self._noise = NOISE * float(terms[terms > 0].min())
        self._ranges_left = _MOST_RANGES
        self._points: list[Any] = []

    def is_never_negative(self) -> bool:
        """Whether that could be proven."""
        with np.errstate(all="ignore"):
            return (
                self._by_intervals(self._range_by_bounds)
                or self._by_intervals(self._range_by_solves)
                or self._by_vertices()
            )

    def is_never_positive(self) -> bool:
        """The greatest value is a convex problem."""
        return self._is_proven(self._function.times(-1.0), self._program)

    def witnesses(self) -> dict[int, Any]:
        """For each sign, the feasible point so far at which the function has it most clearly."""
        points = [x for x in map(self._as_feasible, self._points) if x is not None]
        found = {}
        for side in (1, -1):
            opposite = self._function.times(-float(side))
            if own := [x for x in points if self._probes.is_negative(opposite, x)]:
                found[side] = own[np.argmin([opposite.at(x)[0] for x in own])]
        return found

    def _as_feasible(self, iterate: Any) -> Any:
        x = iterate[: self._program.n]
        if not np.allclose(x[self._whole], np.round(x[self._whole]), rtol=0, atol=1e-6):
            return None
        x = self._atoms.completed(np.clip(x, self._lower, self._upper))
        return x if np.isfinite(x).all() else None

    def _by_intervals(self, range_of: Callable[[Affine], Ends]) -> bool:
        """Hold each atom's column to the atom's interval, and to its side of the atom's chord."""
        rows = self._atoms.enclosure(self._function, range_of)
        program = self._program.with_rows(nonneg=rows)
        lower, upper = program.bounds()
        if (
            self._function.least(np.maximum(lower, self._lower), upper.clip(max=self._upper))[0]
            >= 0
        ):
            return True
        return self._is_proven(self._function, program)

    def _range_by_bounds(self, rows: Affine) -> Ends:
        return rows.range_over(self._lower, self._upper)

    def _range_by_solves(self, rows: Affine) -> Ends:
        lower, upper = self._range_by_bounds(rows)
        varying = np.unique(rows.rows)
        if len(varying) <= self._ranges_left:
            self._ranges_left -= len(varying)
            for i in varying:
                lower[i] = np.maximum(lower[i], self._least(rows.taken([i])))
                upper[i] = np.minimum(upper[i], -self._least(rows.taken([i]).times(-1.0)))
        return lower, upper

    def _least(self, row: Affine) -> float:
        """A bound that is zero but for the solver's error is zero, where a root is defined."""
        answer = self._noted(self._probes.minimise(row, "sign"))
        if not math.isfinite(answer.bound):
            return -math.inf
        error = CONIC_SOLVER * row.linear().in_units(self._probes.units).largest()[0]
        return 0.0 if abs(answer.bound) <= error else answer.bound

    def _by_vertices(self) -> bool:
        """Try a simplex and a box that hold every value of the variables in the atoms."""
        columns = self._atoms.inputs_of(self._function)
        if len(columns) > _MOST_IN_A_SIMPLEX:
            return False
        self._ranges_left = _MOST_RANGES
        lower, upper = self._range_by_solves(Affine.picking(columns))
        if not np.isfinite(lower).all():
            return False
        if len(columns) <= _MOST_IN_A_BOX:
            box = np.array(list(itertools.product(*zip(lower, upper, strict=True))))
            if self._is_proven_within(box, columns):
                return True
        has_widths = np.isfinite(upper).all()
        widths = np.maximum(upper - lower, 0) if has_widths else np.ones(len(columns))
        total = Affine.picking(columns).plus(-lower).times(np.where(widths, 1 / widths, 0)).summed()
        reach = -self._least(total.times(-1.0).merged())
        simplex = np.vstack([lower, lower + np.diag(reach * widths)])
        # CVXPY's rules may call the function concave only because a variable is nonpositive.
        keeps_signs = (simplex[:, upper <= 0] <= 0).all()
        return bool(keeps_signs) and self._is_proven_within(simplex, columns)

    def _is_proven_within(self, vertices: Any, columns: Any) -> bool:
        """A concave function at a mean of vertices is at least the same mean of its values there.

        The shares of the vertices in that mean are new columns.
        """
        if not np.isfinite(vertices).all():
            return False
        n, count = self._program.n, len(vertices)
        values = np.array([self._terms_at(vertex, columns) for vertex in vertices])
        if not np.isfinite(values).all():
            return False
        costs = np.append(self._function.row(0, n) * (np.arange(n) < self._atoms.first), values)
        shares = Affine.picking(n + np.arange(count))
        means = Affine.of(vertices.T, np.zeros(len(columns)))
        means = Affine(means.rows, n + means.columns, -means.values, means.offset)
        ties = [Affine.total([Affine.picking(columns), means]), shares.summed().plus(-1.0)]
        program = self._program.with_column(count).with_rows(Affine.stacked(ties), shares)
        return self._is_proven(Affine.of(costs[None], self._function.offset), program)

    def _terms_at(self, vertex: Any, columns: Any) -> float:
        self._context.time_left()
        x = np.zeros(self._program.n)
        x[columns] = vertex
        return self._atoms.terms_at(self._function, x)

    def _is_proven(self, row: Affine, program: ConicSet) -> bool:
        """Whether the row is never negative in the program."""
        answer = self._noted(self._probes.least_or_floor(row, program))
        return answer.bound >= -min(answer.noise, self._noise)

    def _noted(self, answer: ConeAnswer) -> ConeAnswer:
        if answer.outcome is Outcome.SOLVED and answer.x is not None:
            self._points.append(answer.x)
        return answer
