"""CVXPY expressions as affine maps of their variables and of their nonlinear atoms.

CVXPY's own compiler takes longer than a small solve.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.atoms.atom import Atom

from fracopt import Affine, ProblemError
from fracopt_cvxpy._kinds import AFFINE, kind_of
from fracopt_cvxpy._terms import as_map, constant_terms, product, repeated

_HAS_3D_GRADIENTS = tuple(map(int, cp.__version__.split(".")[:2])) >= (1, 9)
_REARRANGING = (
    "Concatenate",
    "Hstack",
    "Promote",
    "Vstack",
    "broadcast_to",
    "index",
    "reshape",
    "special_index",
    "transpose",
)


class Columns:
    """The entries of the variables and then of the atoms met so far, each in column-major order.

    A complex variable has its real parts and then its imaginary ones, and enters only by atoms.
    """

    def __init__(self, variables: list[Any]) -> None:
        self.variables = variables
        self.size = 0
        self.places = {v.id: self._new(v.size * (1 + v.is_complex())) for v in variables}
        self.atoms: list[tuple[Any, Any]] = []  # each with its places
        self.first_atom = self.size
        self.atom_at: dict[int, tuple[Any, Any]] = {}  # the same, by each of their places
        self.groups: list[tuple[str, tuple[int, ...]]] = []  # a name and shape for later columns
        self._by_structure: dict[Hashable, Any] = {}
        self._maps: dict[int, tuple[Any, Affine]] = {}  # a held node keeps its id
        self._varying: dict[int, tuple[Any, bool]] = {}

    def _new(self, count: int) -> Any:
        self.size += count
        return np.arange(self.size - count, self.size)

    def spare(self, name: str, count: int) -> Any:
        """Columns that only help to state an atom."""
        self.groups.append((name, (count,) if count > 1 else ()))
        return self._new(count)

    def varies(self, node: Any) -> bool:
        """Whether it has variables. CVXPY would walk a shared subtree again each time."""
        if id(node) not in self._varying:
            is_atom = isinstance(node, Atom)
            found = any(map(self.varies, node.args)) if is_atom else bool(node.variables())
            self._varying[id(node)] = node, found
        return self._varying[id(node)][1]

    def affine(self, node: Any) -> Affine:
        """A row for each of the expression's entries, with one coefficient a place."""
        return as_map(self.terms(node))

    def terms(self, node: Any) -> Affine:
        """The same before its terms are added up."""
        if id(node) not in self._maps:
            self._maps[id(node)] = node, self._walk(node)
        return self._maps[id(node)][1]

    def _walk(self, node: Any) -> Affine:
        if isinstance(node, cp.Variable):
            return Affine.picking(self.places[node.id])
        if not self.varies(node):
            return constant_terms(entries(node))
        if is_affine_atom(node):
            return applied(node, [self.terms(a) if self.varies(a) else None for a in node.args])
        return self._as_atom(node)

    def _as_atom(self, node: Any) -> Affine:
        if (structure := _structure(node)) not in self._by_structure:
            self._by_structure[structure] = places = self._new(node.size)
            self.atoms.append((node, places))
            self.atom_at |= dict.fromkeys(places.tolist(), (node, places))
            self.groups.append((type(node).__name__, node.shape))
        return Affine.picking(self._by_structure[structure])


def exponent(node: Any) -> float | None:
    """The exponent, if the node is a power."""
    return float(value_of(node.p)) if kind_of(node) == "power" else None


def is_affine_atom(node: Any) -> bool:
    """Whether it is a real affine function of those of its arguments that vary."""
    if not isinstance(node, Atom) or any(arg.is_complex() for arg in node.args):
        return False
    return exponent(node) in (0, 1) or (kind_of(node) in AFFINE and bool(node.is_atom_affine()))


def applied(node: Any, parts: Sequence[Affine | None]) -> Affine:
    """An affine atom of the terms of its arguments, with None for those that are constants."""
    kind, args = kind_of(node), node.args
    moving = next(part for part in parts if part is not None)

    def all_parts() -> list[Affine]:
        return [
            constant_terms(entries(arg)) if part is None else part
            for arg, part in zip(args, parts, strict=True)
        ]

    if kind in ("real", "conj") or exponent(node) == 1:
        return moving
    if kind == "imag" or exponent(node) == 0:
        return constant_terms(np.full(node.size, float(kind != "imag")))
    if kind == "NegExpression":
        return moving.times(-1.0)
    if kind == "Not":
        return Affine.total([constant_terms(np.ones(node.size)), moving.times(-1.0)])
    if kind == "Sum" and node.size == 1:
        return moving.summed()
    if kind == "Sum":
        rows = places_in_reduction(args[0].shape, node.axis)[moving.rows]
        return Affine(rows, moving.columns, moving.values, np.zeros(node.size))
    if kind in _REARRANGING:
        ends = np.cumsum([arg.size for arg in args])
        labels = [
            np.arange(end - arg.size, end).reshape(arg.shape, order="F")
            for arg, end in zip(args, ends, strict=True)
        ]
        return repeated(
            Affine.stacked(all_parts()), np.ravel(node.numeric(labels), "F").astype(int)
        )
    if kind == "AddExpression":
        pairs = zip(all_parts(), args, strict=True)
        return Affine.total([_spread(part, arg, node.shape) for part, arg in pairs])
    if kind in ("multiply", "DivExpression"):
        k = parts.index(None)
        factors = _flat(np.broadcast_to(dense(value_of(args[k])), node.shape))
        if kind == "DivExpression" and not factors.all():
            raise ProblemError(f"The term {node} divides by zero.")
        weights = factors if kind == "multiply" else 1 / factors
        return _spread(moving, args[1 - k], node.shape).times(weights)
    if kind == "MulExpression" and all(arg.ndim in (1, 2) for arg in args):
        constant = parts.index(None)
        if args[1 - constant].ndim == 1:
            factor = value_of(args[constant])
            factor = factor.T if constant else factor
            return product(factor if sp.issparse(factor) else np.atleast_2d(factor), moving)
    return _by_matrices(node, parts)


def places_in_reduction(shape: tuple[int, ...], axis: Any) -> Any:
    """For each entry of an array of this shape, the entry of its sum along `axis` that it is in."""
    axes = np.atleast_1d(axis) % len(shape)
    kept = [1 if k in axes else length for k, length in enumerate(shape)]
    places = np.arange(math.prod(kept)).reshape(kept, order="F")
    return np.broadcast_to(places, shape).ravel(order="F")


def _spread(terms: Affine, arg: Any, shape: tuple[int, ...]) -> Affine:
    """The terms of an argument that is broadcast to this shape."""
    if arg.shape == shape:
        return terms
    labels = np.arange(arg.size).reshape(arg.shape, order="F")
    return repeated(terms, np.broadcast_to(labels, shape).ravel(order="F"))


def _by_matrices(node: Any, parts: Sequence[Affine | None]) -> Affine:
    """Any other affine atom is its value at zero, plus a matrix times each argument."""
    zeros = [
        value_of(arg) if part is None else np.zeros(arg.shape)
        for arg, part in zip(node.args, parts, strict=True)
    ]
    linear = [
        product(_matrix(node, zeros, k), part) for k, part in enumerate(parts) if part is not None
    ]
    return Affine.total([*linear, constant_terms(_flat(node.numeric(zeros)))])


def _matrix(node: Any, zeros: list[Any], k: int) -> Any:
    """How an affine atom depends on its argument k, with `zeros` for those that vary."""
    arg = node.args[k]
    # Before 1.9, CVXPY's gradient in three dimensions is wrong, or crashes the process.
    if _HAS_3D_GRADIENTS or all(own.ndim <= 2 for own in (node, *node.args)):
        stand_in = cp.Variable(arg.shape, value=zeros[k])
        args = [stand_in if j == k else cp.Constant(value) for j, value in enumerate(zeros)]
        gradient = node.copy(args).grad[stand_in]
        return sp.csr_array(gradient if sp.issparse(gradient) else np.atleast_2d(gradient)).T
    at_zero, columns = _flat(node.numeric(zeros)), []
    for j in range(arg.size):
        unit = np.eye(1, arg.size, j).reshape(arg.shape, order="F")
        moved = _flat(node.numeric([*zeros[:k], unit, *zeros[k + 1 :]]))
        columns.append(sp.csr_array((moved - at_zero)[None]))
    return sp.vstack(columns).T


def _structure(item: Any) -> Any:
    """Equal for two expressions that were typed alike, so that `norm(w)` is one atom."""
    if isinstance(item, Atom):
        return type(item), _structure(item.args), _structure(item.get_data())
    if isinstance(item, cp.Constant):
        return _structure(item.value)
    if isinstance(item, list | tuple):
        return tuple(map(_structure, item))
    if isinstance(item, np.ndarray):
        return item.shape, item.dtype.str, item.tobytes()
    if isinstance(item, slice):
        return slice, item.start, item.stop, item.step
    is_plain = isinstance(item, Hashable) and not isinstance(item, cp.Expression)
    return item if is_plain else (type(item), id(item))


def value_of(constant: Any) -> Any:
    value = constant.value
    if value is None:
        raise ProblemError(f"A parameter in {constant} has no value.")
    return value


def entries(constant: Any) -> Any:
    return _flat(value_of(constant))


def _flat(value: Any) -> Any:
    return dense(value).ravel(order="F")


def dense(value: Any) -> Any:
    return np.asarray(value.toarray() if sp.issparse(value) else value, dtype=float)
