"""Rewrites quadratic forms as sums of squares, and their roots as norms, which CVXPY's rules
see are convex."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom
from scipy.linalg.lapack import dpstrf

from fracopt_cvxpy._affine import Columns, dense, entries, exponent, places_in_reduction, value_of
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._variables import real_entries

_SEMIDEFINITE = 1e-8  # of a correlation: what a factor may leave of a matrix that was rounded
_SINGLE_PRECISION = 2e-6  # the same for one in single precision, or that psd_wrap vouches for
_LARGEST_FACTORED = 3000  # rows; beyond this a matrix is sparse, and its factor would not be


def as_squares_or_norm(node: Any) -> Any:
    """The node itself, unless it is a quadratic form or the root of one."""
    kind, args = kind_of(node), node.args
    if exponent(node) == 0.5 and node.variables() and not node.is_complex():
        new = _as_norm(args[0])
    elif kind == "QuadForm" and not args[1].variables():
        new = _factored(*args)
    elif _is_inner_product(node):
        new = _as_squares(*args)
    else:
        new = None
    return node if new is None else new


def _is_inner_product(node: Any) -> bool:
    if kind_of(node) not in ("MulExpression", "multiply") or node.size != 1:
        return False
    return all(not arg.is_constant() and arg.is_affine() and arg.is_real() for arg in node.args)


def _as_norm(radicand: Any) -> Any:
    """The root of each entry, if all are sums of squares."""
    columns = Columns(radicand.variables())
    weights = columns.affine(radicand)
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
    kind, args = kind_of(atom), atom.args
    if not isinstance(atom, Atom) or any(arg.variables() for arg in args[1:]):
        return None
    if exponent(atom) == 2 and args[0].is_real():
        return cp.multiply(np.sqrt(weights), real_entries(args[0]))
    if kind != "quad_over_lin" or (divisor := entries(args[1])[0]) <= 0:
        return None
    if atom.size == 1:
        return np.sqrt(weights[0] / divisor) * real_entries(args[0])
    each = weights[places_in_reduction(args[0].shape, atom.axis)]
    each = np.tile(each, 2 if args[0].is_complex() else 1)
    used = np.flatnonzero(each)
    return cp.multiply(np.sqrt(each[used] / divisor), real_entries(args[0])[used])


def _factored(x: Any, matrix: Any) -> Any:
    """CVXPY takes a matrix of entries below 1e-10 for zero, and drops small eigenvalues."""
    S = value_of(matrix)
    if not (size := abs(S).max()):
        return cp.Constant(0.0)
    is_vouched_for = kind_of(matrix) == "psd_wrap"
    if x.size <= _LARGEST_FACTORED:
        real, imag = np.atleast_2d(dense(S.real), dense(S.imag))
        if x.is_complex():  # the same form, over the real and then the imaginary parts of x
            real = np.block([[real, -imag], [imag, real]])
        for sign in (1, -1):
            if (root := _factor(sign * real, is_vouched_for)) is not None:
                squares = cp.sum_squares(root @ real_entries(x))
                return squares if sign > 0 else -squares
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


def _factor(S: Any, is_vouched_for: bool = False) -> Any:
    """R with RᵀR = S, if S is positive semidefinite. A riskless asset gets exact zeros."""
    with np.errstate(over="ignore"):
        is_single = np.array_equal(S, S.astype(np.float32)) and (S % 1).any()
    S = np.atleast_2d(S + S.T) / 2
    sizes = np.sqrt(np.maximum(S.diagonal(), 0))
    if S[sizes == 0].any():
        return None
    units = np.where(sizes, sizes, 1.0)
    correlation = S / units / units[:, None]
    triangle, order, rank, _ = dpstrf(correlation)
    root = np.triu(triangle)[:rank, np.argsort(order)] if rank else np.zeros((1, len(S)))
    if np.abs(root.T @ root - correlation).max() <= _SEMIDEFINITE:
        return root * sizes
    if not is_single and not is_vouched_for:
        return None
    # Rounding has made some eigenvalues of a singular matrix negative, so those are left out.
    values, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(np.maximum(values, 0))).T[values > 0]
    return root * sizes if np.abs(root.T @ root - correlation).max() <= _SINGLE_PRECISION else None
