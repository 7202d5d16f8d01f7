"""Ties the columns that stand for atoms to those atoms: by cones to solve, by value to check."""

from __future__ import annotations

import contextlib
from typing import Any

import attrs
import numpy as np

from fracopt import ModelBuilder, ProblemError, Region, UnsupportedError
from fracopt_cvxpy._affine import Columns, dense
from fracopt_cvxpy._constraints import Constraints
from fracopt_cvxpy._convex.compiler import compiled
from fracopt_cvxpy._convex.cones import NO_ROWS, ConeProgram, Cones
from fracopt_cvxpy._entries import Affine
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._variables import holding, is_plain, shaped


class Lifting:
    """A convex atom's column is at least the atom, and a concave one's at most.

    That loses nothing where every row and the objective push the column toward the atom, and is a
    relaxation anywhere else. Columns are those of the linear problem. `source` is the objective.
    """

    def __init__(
        self, columns: Columns, builder: ModelBuilder, constraints: Constraints, source: Any
    ) -> None:
        self.constraints, self.source = constraints, source
        self._columns, self._builder = columns, builder
        self.variables, self.n = columns.variables, len(builder.kept)
        self._places = np.zeros(columns.size, dtype=int)
        self._places[builder.kept] = range(self.n)
        self.curvatures, self.signs = np.zeros(self.n), np.zeros(self.n)
        self._norms: list[tuple[Any, Affine]] = []
        self._atoms: list[tuple[Any, Any]] = []
        for atom, own in columns.atoms:
            places = self._places[own]
            self.curvatures[places] = int(atom.is_convex()) - int(atom.is_concave())
            self.signs[places] = 1 if atom.is_nonneg() else -1 if atom.is_nonpos() else 0
            if (inner := self._inside_of_norm(atom)) is None:
                self._atoms.append((atom, places))
            else:
                self._norms.append((places, inner))
        holders = [*(atom for atom, _ in self._atoms), *constraints.others]
        used = {v.id for holder in holders for v in holder.variables()}
        self._variables = [
            (v, self._places[columns.places[v.id]])
            for v in columns.variables
            if v.id in used or not is_plain(v)
        ]

    @property
    def is_compiled(self) -> bool:
        """Whether any of it goes through CVXPY's compiler. A Euclidean norm needs none."""
        return bool(self._variables or self.constraints.others)

    def _inside_of_norm(self, atom: Any) -> Affine | None:
        is_norm = kind_of(atom) == "Pnorm" and atom.p == 2 and atom.size == 1
        if not is_norm or not atom.args[0].is_affine() or not atom.args[0].is_real():
            return None
        own = Columns(self._columns.variables)
        inner = own.affine(atom.args[0])
        if own.atoms:  # the real part of something complex
            return None
        return self.in_columns(inner)

    def curvature(self, rows: Affine) -> Any:
        """For each row, 1 if it is convex, −1 if concave, 0 if affine, and else NaN."""
        bends = rows.values * self.curvatures[rows.columns]
        up, down = (np.bincount(rows.rows, side, len(rows)) > 0 for side in (bends > 0, bends < 0))
        return np.where(up & down, np.nan, 1.0 * up - down)

    def as_rows(self, body: Affine, lower: Any, upper: Any, names: Any) -> tuple[Affine, Affine]:
        """Equations and inequalities for lower ≤ body ≤ upper, which must be convex."""
        curvature = self.curvature(body)
        is_convex = (np.isinf(lower) | (curvature <= 0)) & (np.isinf(upper) | (curvature >= 0))
        if not is_convex.all():
            raise UnsupportedError(
                f"The constraint {self.constraints.quoted(names[is_convex.argmin()])} is not "
                "convex. Limit a convex term, or convex over concave, from above, and a concave "
                "term, or concave over convex, from below."
            )
        return _limited(body, lower, upper)

    def user_rows(self, region: Region, names: Any) -> tuple[Affine, Affine]:
        """The equations and the inequalities of the region, without its ratio constraints."""
        ratios = {place for place, _ in region.ratio_constraints}
        names = [name for place, name in enumerate(names or ()) if place not in ratios]
        body = Affine.of(region.A, np.zeros(len(region.row_lower)))
        rows = self.as_rows(body, region.row_lower, region.row_upper, names)
        bounds = _limited(Affine.picking(np.arange(self.n)), region.lower, region.upper)
        return Affine.stacked([rows[0], bounds[0]]), Affine.stacked([rows[1], bounds[1]])

    def program(self, whole: Any) -> ConeProgram:
        """The cones, over these columns and then any that CVXPY adds."""
        program = ConeProgram(whole, NO_ROWS, NO_ROWS, NO_ROWS, Cones())
        if self.is_compiled:
            with self._at(None):  # CVXPY fails to compile `cvar` of variables that have values
                program = compiled(self._variables, self._atoms, self.constraints.others, whole)
        norms = [part for column, inner in self._norms for part in (Affine.picking(column), inner)]
        cones = attrs.evolve(
            program.cones,
            soc=(*(1 + len(inner) for _, inner in self._norms), *program.cones.soc),
            rotated=(False,) * len(self._norms) + program.cones.rotated,
        )
        program = attrs.evolve(program, conic=Affine.stacked([*norms, program.conic]), cones=cones)
        if not all(np.isfinite(a).all() for p in program.parts for a in (p.values, p.offset)):
            raise ProblemError("A nonlinear term of the model holds a NaN or an infinite number.")
        return program

    def completed(self, x: Any) -> Any:
        """With each atom's own value, at the variables of x, in its columns."""
        x = x.copy()
        for column, inner in self._norms:
            x[column] = np.linalg.norm(inner.at(x))
        if self._atoms:
            with self._at(x):
                for atom, places in self._atoms:
                    x[places] = self.value(atom)
        return x

    @staticmethod
    def value(atom: Any) -> Any:
        """Its entries at the values that its variables hold."""
        try:
            return dense(np.real(atom.value)).ravel(order="F")
        except (ArithmeticError, AssertionError, ValueError):  # outside its domain
            return np.nan

    def atoms_in(self, rows: Affine) -> list[tuple[Any, Any]]:
        """The atoms that the rows use, each with its columns."""
        atoms = [(atom, self._places[own]) for atom, own in self._columns.atoms]
        return [(atom, places) for atom, places in atoms if np.isin(places, rows.columns).any()]

    def columns_of(self, atoms: list[Any]) -> Any:
        """The columns of the variables in these atoms."""
        used = [self._columns.places[v.id] for atom in atoms for v in atom.variables()]
        return np.unique(self._places[np.concatenate(used)])

    def in_columns(self, rows: Affine) -> Affine:
        """Rows over the entries of `variables`, as rows over the columns here."""
        return attrs.evolve(rows, columns=self._places[rows.columns])

    def holding_all(self, x: Any) -> contextlib.AbstractContextManager[None]:
        """Gives each variable that an atom has its value in x."""
        places = self._columns.places
        values = (shaped(v, x[self._places[places[v.id]]]) for v in self.variables)
        return holding(self.variables, values)

    def values(self, x: Any) -> list[Any]:
        """The value of each of the user's variables."""
        full, columns = self._builder.values(x[: self.n]), self._columns
        return [shaped(v, full[columns.places[v.id]]) for v in columns.variables]

    def direction(self, ray: Any) -> Any:
        """The entries of the user's variables, side by side."""
        full = np.zeros(self._columns.size)
        full[self._builder.kept] = ray[: self.n]
        entries = np.concatenate([full[places] for places in self._columns.places.values()])
        return entries / (np.abs(entries).max() or 1.0)

    def _at(self, x: Any) -> contextlib.AbstractContextManager[None]:
        """The user's variables at x, or without values."""
        values = (None if x is None else shaped(v, x[places]) for v, places in self._variables)
        return holding([variable for variable, _ in self._variables], values)


def _limited(body: Affine, lower: Any, upper: Any) -> tuple[Affine, Affine]:
    equal = np.flatnonzero(lower == upper)
    above, below = (np.flatnonzero(np.isfinite(side) & (lower != upper)) for side in (lower, upper))
    signs = np.repeat([1.0, -1.0], [len(above), len(below)])
    sides = np.concatenate([lower[above], upper[below]])
    return (
        body.taken(equal).plus(-lower[equal]),
        body.taken(np.concatenate([above, below])).plus(-sides).times(signs),
    )
