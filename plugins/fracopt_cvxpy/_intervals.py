"""Bounds on the values of atoms, from the ranges of their arguments.

The cones bound a concave atom from above. These give the other side, which no convex row can.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom
from cvxpy.atoms.elementwise.elementwise import Elementwise

from fracopt import Affine
from fracopt_cvxpy._affine import Columns, dense, value_of
from fracopt_cvxpy._kinds import kind_of

Ends = tuple[Any, Any]
"""A lower and an upper bound for each entry."""

_OF_MAGNITUDES = ("Pnorm", "norm1", "norm_inf", "quad_over_lin")  # these grow with each |entry|


class Intervals:
    """`range_of` gives the ends of rows over the columns of these variables, in their order."""

    def __init__(self, variables: list[Any], range_of: Callable[[Affine], Ends]) -> None:
        self._columns, self._range_of = Columns(variables), range_of
        self._width = self._columns.size
        self._known: dict[int, tuple[Any, Ends]] = {}  # a held node keeps its id

    def of(self, node: Any) -> Ends:
        """For any real expression, in column-major order."""
        if id(node) not in self._known:
            self._known[id(node)] = node, self._of_sum(self._columns.affine(node))
        lower, upper = self._known[id(node)][1]
        return _within_sign(node, lower, upper)

    def _of_sum(self, rows: Affine) -> Ends:
        is_variable = rows.columns < self._width
        own = rows.rows[is_variable], rows.columns[is_variable], rows.values[is_variable]
        lower, upper = self._range_of(Affine(*own, rows.offset))
        ends = np.zeros((2, self._columns.size))
        for atom, places in list(self._columns.atoms):  # the list grows meanwhile
            if np.isin(places, rows.columns).any():
                ends[:, places] = self._of_atom(atom)
        least, greatest = rows.linear().range_over(*ends)
        return lower + least, upper + greatest

    def _of_atom(self, atom: Any) -> Ends:
        lower, upper = np.full(atom.size, -np.inf), np.full(atom.size, np.inf)
        if isinstance(atom, Atom) and atom.is_atom_convex() != atom.is_atom_concave():
            if atom.is_atom_convex():
                upper = self._farthest(atom, 1)
            else:
                lower = -self._farthest(atom, -1)
        return _within_sign(atom, lower, upper)

    def _farthest(self, atom: Any, side: int) -> Any:
        """The greatest of side·atom, which is convex, so it is at the ends of the arguments."""
        choices = [self._candidates(atom, k, side) for k in range(len(atom.args))]
        if not all(choices):
            return np.full(atom.size, np.inf)
        values = [side * _value(atom, args) for args in itertools.product(*choices)]
        greatest = np.max(values, axis=0)
        return np.where(np.isnan(greatest), np.inf, greatest)

    def _candidates(self, atom: Any, k: int, side: int) -> list[Any]:
        """The values of argument k at which side·atom may be greatest; empty if unknown."""
        arg = atom.args[k]
        if not arg.variables():
            return [value_of(arg)]
        if arg.is_complex():
            return []
        lower, upper = (end.reshape(arg.shape, order="F") for end in self.of(arg))
        if atom.is_incr(k):
            return [upper if side > 0 else lower]
        if atom.is_decr(k):
            return [lower if side > 0 else upper]
        if kind_of(atom) in _OF_MAGNITUDES and side > 0:
            return [np.maximum(np.abs(lower), np.abs(upper))]
        return [lower, upper] if isinstance(atom, Elementwise) else []

    def chords(self, atom: Any) -> Affine | None:
        """The chord of each entry over its argument's range, if it is a function of one affine one.

        A concave function is above its chord, and a convex one below. The rows are over the
        variables, with a NaN for the constant where there is no chord.
        """
        if not isinstance(atom, Elementwise) or len(atom.args) > 1 or atom.args[0].is_complex():
            return None
        rows = self._columns.affine(arg := atom.args[0])
        if (rows.columns >= self._width).any():
            return None
        lower, upper = self.of(arg)
        first, last = (_value(atom, [end.reshape(arg.shape, order="F")]) for end in (lower, upper))
        slopes = (last - first) / (upper - lower)
        has_chord = np.isfinite(slopes) & np.isfinite(upper - lower)
        slopes = np.where(has_chord, slopes, 0.0)
        return rows.times(slopes).plus(np.where(has_chord, first - slopes * lower, np.nan))


def is_in_domain(node: Any) -> bool:
    """Whether each atom in it is defined at its variables' values. CVXPY has inv_pos(−1) = −1."""
    if not isinstance(node, Atom):
        return isinstance(node, cp.Variable) or not node.variables()
    return all(map(is_in_domain, node.args)) and all(
        np.all(row.violation() <= 0) for row in node._domain()
    )


def _value(atom: Any, args: Any) -> Any:
    """The atom's entries at these values of its arguments, or NaN if it is not defined there."""
    stand_ins = [cp.Variable(arg.shape) if arg.variables() else arg for arg in atom.args]
    for stand_in, value in zip(stand_ins, args, strict=True):
        if stand_in.variables():
            stand_in.save_value(value + 0.0)  # 1/−0 would be −∞
    alone = atom.copy(stand_ins)
    if not is_in_domain(alone):
        return np.full(atom.size, np.nan)
    return dense(alone.value).ravel(order="F")


def _within_sign(node: Any, lower: Any, upper: Any) -> Ends:
    return (
        np.maximum(lower, 0) if node.is_nonneg() else lower,
        np.minimum(upper, 0) if node.is_nonpos() else upper,
    )
