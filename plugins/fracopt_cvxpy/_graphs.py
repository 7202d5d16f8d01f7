"""States the commonest atoms by rows and cones, without CVXPY's compiler, which is slow.

An atom's argument is read like any expression, so an atom within it gets a column of its own.
CVXPY's rules of composition make sure that this column, too, is pushed toward its atom.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np

from fracopt import Affine, Cones, ConicSet
from fracopt_cvxpy._affine import Columns, entries, exponent, places_in_reduction
from fracopt_cvxpy._kinds import kind_of

_TALL = 3  # rows for each column of a dense block, from which a rotation pays
_ROUNDING = 1e-14  # of a column; what the rotation leaves where it depends on the others
_SIDES = {"abs": 1, "max": 1, "maximum": 1, "norm_inf": 1, "min": -1, "minimum": -1}


def has_a_graph(atom: Any) -> bool:
    kind = kind_of(atom)
    if kind in ("Constant", "Variable") or any(arg.is_complex() for arg in atom.args):
        return False
    if kind == "quad_over_lin":
        return not atom.args[1].variables() and entries(atom.args[1])[0] > 0
    if kind == "Pnorm":
        return bool(atom.p == 2)
    if kind == "sum_largest":
        return bool(atom.size == 1)
    return kind in _SIDES or kind == "norm1" or exponent(atom) in (2, 0.5, -1)


class Graphs:
    """Goes through the atoms of `columns`, which may gain some meanwhile.

    `compiled` lists those that are left to CVXPY. `steps` each fill in some columns of a point, and
    come in an order in which their inputs are ready. Each has those columns, the rows that are
    its input, and the function of their values.
    """

    def __init__(self, columns: Columns) -> None:
        self._columns, self._visited = columns, set[int]()
        self.compiled: list[tuple[Any, Any]] = []
        self.steps: list[tuple[Any, Affine, Callable[[Any], Any]]] = []
        self._nonneg, self._conic = [Affine.constant(np.zeros(0))], [Affine.constant(np.zeros(0))]
        self.largest: list[tuple[Any, Affine, float]] = []  # each sum_largest, its rows and its k
        self._sizes: list[int] = []
        self._rotated: list[bool] = []
        for atom, places in columns.atoms:
            self._visit(atom, places)

    def as_set(self, whole: Any, in_columns: Callable[[Affine], Affine]) -> ConicSet:
        nonneg, conic = (in_columns(Affine.stacked(part)) for part in (self._nonneg, self._conic))
        cones = Cones(tuple(self._sizes), tuple(self._rotated))
        return ConicSet(whole, nonneg=nonneg, conic=conic, cones=cones)

    def _visit(self, atom: Any, places: Any) -> None:
        if id(atom) in self._visited:
            return
        self._visited.add(id(atom))
        kind = kind_of(atom)
        if not has_a_graph(atom) or not atom.is_dcp():
            self.compiled.append((atom, places))
        elif kind in _SIDES:
            self._extreme(atom, places, _SIDES[kind])
        elif kind == "norm1":
            total = self._read(cp.sum(cp.abs(atom.args[0]), axis=atom.axis))
            self._above(places, np.arange(len(places)), total, 1)
        elif kind == "sum_largest":
            self._sum_largest(places, self._read(atom.args[0]), atom.k)
        elif exponent(atom) in (0.5, -1):
            self._root_or_reciprocal(atom, places)
        else:
            self._squares(atom, places)

    def _read(self, expression: Any) -> Affine:
        rows, columns = self._columns.affine(expression), self._columns
        if rows.columns.max(initial=-1) >= columns.first_atom:
            for place in np.unique(rows.columns[rows.columns >= columns.first_atom]).tolist():
                if (inner := columns.atom_at.get(place)) is not None:
                    self._visit(*inner)
        return rows

    def _extreme(self, atom: Any, places: Any, side: int) -> None:
        kind, parts, owners = kind_of(atom), [], []
        for arg in atom.args:
            rows = self._read(arg)
            if kind in ("abs", "maximum", "minimum"):
                labels = np.arange(arg.size).reshape(arg.shape, order="F")
                rows = rows.taken(np.broadcast_to(labels, atom.shape).ravel(order="F"))
                owners.append(np.arange(atom.size))
            else:
                owners.append(_owners(atom))
            parts.append(rows)
        if kind in ("abs", "norm_inf"):
            parts, owners = [parts[0], parts[0].times(-1.0)], owners * 2
        self._above(places, np.concatenate(owners), Affine.stacked(parts), side)

    def _above(self, places: Any, owners: Any, pieces: Affine, side: int) -> None:
        """Each column is the greatest of the pieces that it owns, or with side −1 the least."""

        def extremes(values: Any) -> Any:
            found = np.full(len(places), -np.inf)
            np.maximum.at(found, owners, side * values)
            return side * found

        gaps = Affine.total([Affine.picking(places[owners]), pieces.times(-1.0)])
        self._nonneg.append(gaps.times(float(side)))
        self.steps.append((places, pieces, extremes))

    def _sum_largest(self, places: Any, rows: Affine, count: float) -> None:
        """The least of k·s + Σ max(u − s, 0) over s, after Rockafellar and Uryasev."""
        n, k = len(rows), min(float(count), len(rows))
        self.largest.append((places, rows, k))
        level, excess = self._columns.spare("level", 1), self._columns.spare("excess", n)
        self.steps.append((level, rows, lambda values: np.sort(values)[n - int(np.ceil(k))]))
        above = Affine.total([rows, Affine.picking(np.repeat(level, n)).times(-1.0)])
        pieces = Affine.stacked([above, Affine.constant(np.zeros(n))])
        self._above(excess, np.tile(np.arange(n), 2), pieces, 1)
        total = Affine.total([Affine.picking(level).times(k), Affine.picking(excess).summed()])
        self._above(places, np.zeros(1, dtype=int), total, 1)

    def _root_or_reciprocal(self, atom: Any, places: Any) -> None:
        """t ≤ √u is 4·u·¼ ≥ t², and t ≥ 1/u is 4·u·t ≥ 2²."""
        rows, own, ones = self._read(atom.args[0]), Affine.picking(places), np.ones(len(places))
        if exponent(atom) == 0.5:
            parts = [rows, Affine.constant(ones / 4), own]
            self.steps.append((places, rows, np.sqrt))
            self._nonneg.append(rows.taken(np.flatnonzero(np.bincount(rows.rows) == 1)))  # a bound
        else:
            parts = [rows, own, Affine.constant(2 * ones)]
            self.steps.append(
                (places, rows, lambda values: 1 / np.where(values > 0, values, np.nan))
            )
        order = np.arange(3 * len(places)).reshape(3, -1).T.ravel()
        self._conic.append(Affine.stacked(parts).taken(order))
        self._sizes += [3] * len(places)
        self._rotated += [True] * len(places)

    def _squares(self, atom: Any, places: Any) -> None:
        """A norm t ≥ ‖u‖, or a sum of squares over a constant y, as 4·t·(y/4) ≥ ‖u‖²."""
        kind, rows, count = kind_of(atom), self._read(atom.args[0]), len(places)
        owners = np.arange(count) if kind == "power" else _owners(atom)
        if count == 1:
            rows = _with_fewer_rows(rows)
            owners = owners[: len(rows)]
        divisor = entries(atom.args[1])[0] if kind == "quad_over_lin" else 1.0
        is_norm = kind == "Pnorm"
        heads = [Affine.picking(places)]
        if not is_norm:
            heads.append(Affine.constant(np.full(count, divisor / 4)))
        cone_of_row = np.concatenate([np.tile(np.arange(count), len(heads)), owners])
        cones = Affine.stacked([*heads, rows])
        if count > 1:
            cones = cones.taken(np.argsort(cone_of_row, kind="stable"))
        self._conic.append(cones)
        self._sizes += np.bincount(cone_of_row).tolist()
        self._rotated += [not is_norm] * count

        def totals(values: Any) -> Any:
            squares = np.bincount(owners, values**2, count)
            return np.sqrt(squares) if is_norm else squares / divisor

        self.steps.append((places, rows, totals))


def _owners(atom: Any) -> Any:
    """For each entry of the argument of an atom that reduces it, the entry of the result."""
    arg = atom.args[0]
    if atom.size == 1:
        return np.zeros(arg.size, dtype=int)
    return places_in_reduction(arg.shape, atom.axis)


def _with_fewer_rows(rows: Affine) -> Affine:
    """The same norm, with a row for each variable in place of one for each of many samples.

    With constants, the rotation would round away the digits of a set far from the origin.
    """
    is_used = np.bincount(rows.columns) > 0
    used = np.flatnonzero(is_used)
    if rows.offset.any() or len(rows.values) <= _TALL * len(used) ** 2:
        return rows
    block = np.zeros((len(rows), len(used)))
    block[rows.rows, (np.cumsum(is_used) - 1)[rows.columns]] = rows.values
    triangle: Any = np.linalg.qr(block, mode="r")
    triangle[np.abs(triangle) <= _ROUNDING * np.abs(triangle).max(axis=0)] = 0.0
    short = Affine.of(triangle, np.zeros(len(triangle)))
    return Affine(short.rows, used[short.columns], short.values, short.offset)
