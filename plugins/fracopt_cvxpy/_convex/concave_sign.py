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

from fracopt import Outcome, SolveContext
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.cones import NO_ROWS, ConeProgram
from fracopt_cvxpy._convex.intervals import Ends, Intervals, is_in_domain, over_box
from fracopt_cvxpy._convex.lifting import Lifting
from fracopt_cvxpy._convex.points import is_negative
from fracopt_cvxpy._convex.scaling import units_from_data
from fracopt_cvxpy._convex.subproblem import ConeAnswer, as_one_row, minimise
from fracopt_cvxpy._entries import Affine

_MOST_RANGES = 200  # rows whose range is found by two solves each; later ones get the bounds' range
_MOST_IN_A_BOX = 8  # variables; the function is evaluated at each of the box's vertices
_MOST_IN_A_SIMPLEX = 1000


class ConcaveSign:
    """The function is the row `function`, and the set is `program` without its integrality."""

    def __init__(
        self, context: SolveContext, lifting: Lifting, function: Affine, program: ConeProgram
    ) -> None:
        self._context, self._lifting, self._function = context, lifting, function
        self._whole, self._program = program.whole, program.relaxed()
        lower, upper = program.bounds()
        self._lower = np.where(program.whole, np.ceil(lower), lower)
        self._upper = np.where(program.whole, np.floor(upper), upper)
        self._units = units_from_data(self._program, function)
        # Against the largest term, the error allowed could hide a small term that is negative.
        terms = np.abs(np.append(function.in_units(self._units).values, function.offset))
        self._noise = tolerances.NOISE * float(terms[terms > 0].min())
        self._atoms = lifting.atoms_in(function)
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
        return self._is_proven(self._function.times(-1.0), self._program, self._units)

    def witnesses(self) -> dict[int, Any]:
        """For each sign, the feasible point so far at which the function has it most clearly."""
        points = [x for x in map(self._as_feasible, self._points) if x is not None]
        found = {}
        for side in (1, -1):
            opposite = self._function.times(-float(side))
            if own := [x for x in points if is_negative(opposite, x, self._units)]:
                found[side] = own[np.argmin([opposite.at(x)[0] for x in own])]
        return found

    def _as_feasible(self, iterate: Any) -> Any:
        x = iterate[: self._program.n]
        if not np.allclose(x[self._whole], np.round(x[self._whole]), rtol=0, atol=1e-6):
            return None
        x = self._lifting.completed(np.clip(x, self._lower, self._upper))
        return x if np.isfinite(x).all() else None

    def _by_intervals(self, range_of: Callable[[Affine], Ends]) -> bool:
        """Hold each atom's column to the atom's interval, and to its side of the atom's chord."""
        lifting = self._lifting
        intervals = Intervals(lifting.variables, lambda rows: range_of(lifting.in_columns(rows)))
        lower, upper, cuts = self._lower.copy(), self._upper.copy(), [NO_ROWS]
        for atom, places in self._atoms:
            least, greatest = intervals.of(atom)
            lower[places] = np.maximum(lower[places], least)
            upper[places] = np.minimum(upper[places], greatest)
            curvature, columns = lifting.curvatures[places[0]], Affine.picking(places)
            cuts.append(
                columns.plus(-least) if curvature < 0 else columns.times(-1.0).plus(greatest)
            )
            if curvature and (chords := intervals.chords(atom)) is not None:
                gaps = Affine.total([lifting.in_columns(chords), columns.times(-1.0)])
                cuts.append(gaps.times(curvature).merged())
        if self._function.least(lower, upper)[0] >= 0:
            return True
        rows = Affine.stacked(cuts)
        program = self._program.with_rows(
            nonneg=rows.taken(np.flatnonzero(np.isfinite(rows.offset)))
        )
        return self._is_proven(self._function, program, self._units)

    def _range_by_bounds(self, rows: Affine) -> Ends:
        return over_box(rows, self._lower, self._upper)

    def _range_by_solves(self, rows: Affine) -> Ends:
        lower, upper = self._range_by_bounds(rows)
        varying = np.unique(rows.rows)
        if len(varying) <= self._ranges_left:
            self._ranges_left -= len(varying)
            for i in varying:
                lower[i] = max(lower[i], self._least(rows.taken([i])))
                upper[i] = min(upper[i], -self._least(rows.taken([i]).times(-1.0)))
        return lower, upper

    def _least(self, row: Affine) -> float:
        """A bound that is zero but for the solver's error is zero, where a root is defined."""
        answer = self._minimise(row, self._program, self._units)
        if not math.isfinite(answer.bound):
            return -math.inf
        error = tolerances.SOLVER * row.linear().in_units(self._units).largest()[0]
        return 0.0 if abs(answer.bound) <= error else answer.bound

    def _by_vertices(self) -> bool:
        """Try a simplex and a box that hold every value of the variables in the atoms."""
        columns = self._lifting.columns_of([atom for atom, _ in self._atoms])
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
        is_atom = np.zeros(n, dtype=bool)
        is_atom[np.concatenate([places for _, places in self._atoms])] = True
        weights = self._function.row(0, n)
        values = np.array([self._atoms_at(vertex, columns) @ weights for vertex in vertices])
        if not np.isfinite(values).all():
            return False
        costs = np.append(weights * ~is_atom, values)
        shares = Affine.picking(n + np.arange(count))
        means = Affine.of(vertices.T, np.zeros(len(columns)))
        means = Affine(means.rows, n + means.columns, -means.values, means.offset)
        ties = [Affine.total([Affine.picking(columns), means]), shares.summed().plus(-1.0)]
        program = self._program.with_column(count).with_rows(Affine.stacked(ties), shares)
        units = np.append(self._units, np.ones(count))
        return self._is_proven(Affine.of(costs[None], self._function.offset), program, units)

    def _atoms_at(self, vertex: Any, columns: Any) -> Any:
        """The values of the function's atoms in their columns, with NaN for one that has none."""
        self._context.time_left()
        x, values = np.zeros(self._program.n), np.zeros(self._program.n)
        x[columns] = vertex
        with self._lifting.holding_all(x):
            for atom, places in self._atoms:
                values[places] = self._lifting.value(atom) if is_in_domain(atom) else np.nan
        return values

    def _is_proven(self, row: Affine, program: ConeProgram, units: Any) -> bool:
        """Whether the row is never negative in the program."""
        floor = Affine.constant(-row.in_units(units).largest())  # as it may have no least
        answer = self._minimise(*as_one_row(Affine.stacked([row, floor]), program, units))
        return answer.bound >= -min(answer.noise, self._noise)

    def _minimise(self, row: Affine, program: ConeProgram, units: Any) -> ConeAnswer:
        answer = minimise(self._context, row, program, units, None, True, "sign")
        answer.record(self._context, "sign")
        if answer.outcome is Outcome.SOLVED and answer.x is not None:
            self._points.append(answer.x)
        return answer
