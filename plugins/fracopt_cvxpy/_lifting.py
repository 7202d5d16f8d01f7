"""Ties the columns that stand for atoms to those atoms: by cones to solve, by value to check."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from fracopt import Affine, Atoms, ConicSet, ModelBuilder
from fracopt_cvxpy._affine import Columns, dense
from fracopt_cvxpy._compiler import compiled
from fracopt_cvxpy._constraints import Constraints
from fracopt_cvxpy._graphs import Graphs
from fracopt_cvxpy._intervals import Intervals, is_in_domain
from fracopt_cvxpy._variables import by_name, holding, is_plain, shaped


class Lifting(Atoms):
    """Its columns are those that the builder kept."""

    def __init__(
        self,
        columns: Columns,
        graphs: Graphs,
        builder: ModelBuilder,
        constraints: Constraints,
        objective: Any,
    ) -> None:
        super().__init__(n := len(builder.kept))
        self._columns, self._graphs, self._builder = columns, graphs, builder
        self._constraints, self.objective = constraints, objective
        self.first = n - (columns.size - columns.first_atom)
        self._places = np.zeros(columns.size, dtype=int)
        self._places[builder.kept] = range(n)
        for atom, own in columns.atoms:
            self.curvatures[self._places[own]] = int(atom.is_convex()) - int(atom.is_concave())
            self.signs[self._places[own]] = 1 if atom.is_nonneg() else -int(atom.is_nonpos())
        self._compiled = [(atom, self._places[own]) for atom, own in graphs.compiled]
        self._steps = [
            (self._places[own], self._in_columns(rows), f) for own, rows, f in graphs.steps
        ]
        holders = [*(atom for atom, _ in graphs.compiled), *constraints.others]
        used = {v.id for holder in holders for v in holder.variables()}
        self._variables = [
            (v, self._places[columns.places[v.id]])
            for v in columns.variables
            if v.id in used or not is_plain(v)
        ]
        self.have_cones_beside = bool(constraints.others)
        self.define_the_set = not self._variables and not constraints.others

    def _in_columns(self, rows: Affine) -> Affine:
        return Affine(rows.rows, self._places[rows.columns], rows.values, rows.offset)

    def note_signs(self, lower: Any, upper: Any) -> None:
        """A sum of the largest entries is at least that of any others, such as a CVaR's crashes."""
        inside = np.clip(1.0, lower, upper)
        for own, rows, count in self._graphs.largest:
            rows = self._in_columns(rows)
            if rows.columns.max(initial=0) < self.first:
                weights = np.zeros(len(rows))
                weights[np.argsort(-rows.at(inside))] = np.clip(count - np.arange(len(rows)), 0, 1)
                tangent = rows.transposed_at(weights, len(lower))[None]
                if Affine.of(tangent, [weights @ rows.offset]).least(lower, upper)[0] >= 0:
                    self.signs[self._places[own]] = 1

    def as_set(self, whole: Any) -> ConicSet:
        """Over these columns, and then any that CVXPY's compiler adds."""
        own = self._graphs.as_set(whole, self._in_columns)
        if self.define_the_set:
            return own
        with self._holding(None):  # CVXPY fails to compile `cvar` of variables that have values
            rest = compiled(self._variables, self._compiled, self._constraints.others, whole)
        return rest.intersected(own)

    def completed(self, x: Any) -> Any:
        x = x.copy()
        if self._compiled:
            with self._holding(x):
                for atom, places in self._compiled:
                    x[places] = _value(atom)
        with np.errstate(all="ignore"):
            for places, rows, function in self._steps:
                x[places] = function(rows.at(x))
        return x

    def values(self, x: Any) -> list[Any]:
        """The value of each of the user's variables."""
        own = np.zeros(len(self._builder.kept))
        own[: self.first] = x if len(x) < len(own) else x[: self.first]
        if len(own) < self._columns.size:  # a variable that stands for a ratio needs the atoms
            own = self._builder.values(self.completed(own))
        return [shaped(v, own[self._columns.places[v.id]]) for v in self._columns.variables]

    def variables_at(self, x: Any) -> dict[str, Any]:
        return by_name(self._columns.variables, self.values(x))

    def quoted(self, row_name: str) -> str:
        return self._constraints.quoted(row_name)

    def _atoms_in(self, function: Affine) -> list[tuple[Any, Any]]:
        atoms = [(atom, self._places[own]) for atom, own in self._columns.atoms]
        return [(atom, places) for atom, places in atoms if np.isin(places, function.columns).any()]

    def inputs_of(self, function: Affine) -> Any:
        atoms, places = self._atoms_in(function), self._columns.places
        used = [places[v.id] for atom, _ in atoms for v in atom.variables()]
        return np.unique(self._places[np.concatenate(used)])

    def terms_at(self, function: Affine, x: Any) -> float:
        variables, places = self._columns.variables, self._columns.places
        values = np.zeros(len(x))
        with holding(variables, (shaped(v, x[self._places[places[v.id]]]) for v in variables)):
            for atom, own in self._atoms_in(function):
                values[own] = _value(atom) if is_in_domain(atom) else np.nan
        return float(function.linear().at(values)[0])

    def enclosure(self, function: Affine, range_of: Callable[[Affine], Any]) -> Affine:
        """Each atom's interval, and its side of the atom's chord."""
        intervals = Intervals(self._columns.variables, lambda own: range_of(self._in_columns(own)))
        cuts = []
        for atom, places in self._atoms_in(function):
            (least, greatest), columns = intervals.of(atom), Affine.picking(places)
            cuts += [columns.plus(-least), columns.times(-1.0).plus(greatest)]
            curvature = self.curvatures[places[0]]
            if curvature and (chords := intervals.chords(atom)) is not None:
                gaps = Affine.total([self._in_columns(chords), columns.times(-1.0)])
                cuts.append(gaps.times(curvature).merged())
        rows = Affine.stacked(cuts)
        return rows.taken(np.flatnonzero(np.isfinite(rows.offset)))

    def _holding(self, x: Any) -> contextlib.AbstractContextManager[None]:
        """The variables that CVXPY's compiler sees at x, or without values."""
        values = (None if x is None else shaped(v, x[places]) for v, places in self._variables)
        return holding([variable for variable, _ in self._variables], values)


def _value(atom: Any) -> Any:
    """Its entries at the values that its variables hold."""
    try:
        return dense(np.real(atom.value)).ravel(order="F")
    except (ArithmeticError, AssertionError, ValueError):  # outside its domain
        return np.nan
