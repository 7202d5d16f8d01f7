"""Rewrites quadratic forms as sums of squares, and their roots as norms, which CVXPY's rules
see are convex."""

from __future__ import annotations

from typing import Any

import attrs
import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom
from scipy.linalg.lapack import dpstrf

from fracopt_cvxpy._affine import Columns, dense, entries, exponent, value_of

_SEMIDEFINITE = 1e-8  # of a correlation: what a factor may leave of a matrix that was rounded
_LARGEST_FACTORED = 3000  # rows; beyond this a matrix is sparse, and its factor would not be


@attrs.define
class Roots:
    _done: dict[int, tuple[Any, Any]] = attrs.Factory(dict)  # a held node keeps its id

    def as_norms(self, node: Any) -> Any:
        """The same expression, and the same object if nothing in it changes."""
        if not isinstance(node, Atom):
            return node
        if id(node) not in self._done:
            args = [self.as_norms(arg) for arg in node.args]
            is_same = all(new is old for new, old in zip(args, node.args, strict=True))
            self._done[id(node)] = node, _rewritten(node if is_same else node.copy(args))
        return self._done[id(node)][1]


def _rewritten(node: Any) -> Any:
    if exponent(node) == 0.5 and node.variables() and not node.is_complex():
        new = _as_norm(node.args[0])
    elif type(node).__name__ == "QuadForm" and not node.args[1].variables():
        new = _factored(*node.args)
    elif type(node).__name__ in ("MulExpression", "multiply") and node.size == 1:
        is_quadratic = all(not a.is_constant() and a.is_affine() and a.is_real() for a in node.args)
        new = _as_squares(*node.args) if is_quadratic else None
    else:
        new = None
    if new is None:
        return node
    return new if new.shape == node.shape else cp.reshape(new, node.shape, order="F")


def _as_norm(radicand: Any) -> Any:
    """The root of each entry, if all are sums of squares."""
    columns = Columns(radicand.variables())
    weights = columns.affine(radicand).merged()
    on_variables = weights.columns < sum(map(len, columns.places.values()))
    if on_variables.any() or (weights.values < 0).any() or (weights.offset < 0).any():
        return None
    norms = []
    for row, constant in zip(weights.matrix(columns.size).toarray(), weights.offset, strict=True):
        parts = [_roots(atom, row[places]) for atom, places in columns.atoms if row[places].any()]
        if not parts or any(part is None for part in parts):
            return None
        parts += [cp.Constant([np.sqrt(constant)])] if constant else []
        if len(parts) > 1:  # CVXPY loses the signs of what is stacked, which only curved parts need
            parts = [cp.hstack([part if part.is_affine() else cp.norm(part) for part in parts])]
        norms.append(cp.norm(parts[0]))
    return norms[0] if len(norms) == 1 else cp.hstack(norms)


def _roots(atom: Any, weights: Any) -> Any:
    """A vector whose squares add up to the weighted entries of the atom."""
    kind, args = type(atom).__name__, atom.args
    if not args or args[0].is_complex() or any(arg.variables() for arg in args[1:]):
        return None
    vector = args[0] if args[0].ndim == 1 else cp.vec(args[0], order="F")
    if exponent(atom) == 2:
        return cp.multiply(np.sqrt(weights), vector)
    if kind == "quad_over_lin" and atom.size == 1 and (divisor := entries(args[1])[0]) > 0:
        return np.sqrt(weights[0] / divisor) * vector
    return None


def _factored(x: Any, matrix: Any) -> Any:
    """CVXPY takes a matrix of entries below 1e-10 for zero, and drops small eigenvalues."""
    S = value_of(matrix)
    if x.is_complex() or matrix.is_complex() or not (size := abs(S).max()):
        return None
    if x.size <= _LARGEST_FACTORED:
        for sign in (1, -1):
            if (root := _factor(sign * dense(S))) is not None:
                squares = cp.sum_squares(root @ (x if x.ndim == 1 else cp.vec(x, order="F")))
                return squares if sign > 0 else -squares
    is_vouched_for = type(matrix).__name__ == "psd_wrap"
    return size * cp.quad_form(x, S / size, assume_PSD=is_vouched_for)


def _as_squares(left: Any, right: Any) -> Any:
    """The inner product of two affine expressions as a sum of squares, if it is one."""
    variables = list({v.id: v for side in (left, right) for v in side.variables()}.values())
    columns = Columns(variables)
    maps = [columns.affine(side) for side in (left, right)]
    if columns.atoms:
        return None
    A, B = (np.c_[own.matrix(columns.size).toarray(), own.offset] for own in maps)
    if (root := _factor(A.T @ B)) is None:
        return None
    x = cp.hstack([cp.vec(variable, order="F") for variable in variables])
    return cp.sum_squares(root[:, :-1] @ x + root[:, -1])


def _factor(S: Any) -> Any:
    """R with RᵀR = S, if S is positive semidefinite. A riskless asset gets exact zeros."""
    S = np.atleast_2d(S + S.T) / 2
    sizes = np.sqrt(np.maximum(S.diagonal(), 0))
    if S[sizes == 0].any():
        return None
    units = np.where(sizes, sizes, 1.0)
    correlation = S / units / units[:, None]
    triangle, order, rank, _ = dpstrf(correlation)
    root = np.triu(triangle)[:rank, np.argsort(order)] if rank else np.zeros((1, len(S)))
    return root * sizes if np.abs(root.T @ root - correlation).max() <= _SEMIDEFINITE else None
