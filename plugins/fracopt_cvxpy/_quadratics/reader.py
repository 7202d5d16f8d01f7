"""Reads real or complex CVXPY expressions as quadratics of their variables' real entries."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from fracopt import ProblemError
from fracopt_cvxpy._affine import Columns, exponent, value_of
from fracopt_cvxpy._kinds import AFFINE, kind_of
from fracopt_cvxpy._quadratics.problem import Quadratic
from fracopt_cvxpy._variables import shaped

_PRODUCTS = ("DivExpression", "MulExpression", "conv", "convolve", "kron", "multiply")
_SPARSE = 0.05  # the share of entries that are not zero


class NotQuadratic(Exception):
    pass


class Reader:
    def __init__(self, variables: list[Any]) -> None:
        self._columns = Columns(variables)
        self.width = self._columns.size + 1
        self._varies = self._columns.varies

    def values(self, x: Any) -> list[Any]:
        return [shaped(v, x[self._columns.places[v.id]]) for v in self._columns.variables]

    def degree(self, node: Any) -> int:
        """0, 1 or 2 by the way it was typed, at little cost. Raises `NotQuadratic`."""
        if not self._varies(node) or isinstance(node, cp.Variable):
            return int(self._varies(node))
        if (factors := self._factors(node)) is not None:
            if any(self.degree(factor) > 1 for factor in factors):
                raise NotQuadratic
            return 2
        kind = kind_of(node)
        is_product = kind in _PRODUCTS and all(map(self._varies, node.args))
        divides = kind == "DivExpression" and self._varies(node.args[1])
        if kind not in AFFINE or kind == "Not" or is_product or divides:
            raise NotQuadratic
        return max(map(self.degree, node.args))

    def _factors(self, node: Any) -> tuple[Any, Any] | None:
        """The two expressions that it multiplies entry by entry, before any sum."""
        kind, args = kind_of(node), node.args
        if exponent(node) == 2:
            inside = under_a_norm(args[0])
            if inside is None and args[0].is_complex():
                return None
            return (args[0], args[0]) if inside is None else (inside, inside)
        if kind in ("QuadForm", "quad_over_lin") and node.size == 1 and not self._varies(args[1]):
            is_defined = kind == "QuadForm" or np.all(value_of(args[1]) > 0)
            return (args[0], args[0]) if is_defined else None
        if kind == "multiply" or (kind == "MulExpression" and node.size == 1):
            is_entrywise = args[0].size == args[1].size >= node.size
            return (args[0], args[1]) if is_entrywise and all(map(self._varies, args)) else None
        return None

    def affine(self, node: Any) -> Any:
        """A row over (x, 1) for each entry, in column-major order. It may be complex."""
        if isinstance(node, cp.Variable):
            own, rows = self._columns.places[node.id], np.zeros((node.size, self.width))
            rows[np.arange(node.size), own[: node.size]] = 1.0
            return rows + 1j * np.roll(rows, node.size, axis=1) if node.is_complex() else rows
        if not self._varies(node):
            return np.c_[np.zeros((node.size, self.width - 1)), _value(node).ravel(order="F")]
        return self._applied(node, [self.affine(a) for a in self._operands(node)])

    def _operands(self, node: Any) -> list[Any]:
        """The arguments that a linear atom is linear in, which a constant factor is not."""
        is_product = kind_of(node) in _PRODUCTS
        return [arg for arg in node.args if not is_product or self._varies(arg)]

    def _applied(self, node: Any, parts: list[Any]) -> Any:
        """A linear atom of each column of its operands' parts."""
        kind, args = kind_of(node), node.args
        if kind == "MulExpression" and args[1].ndim == 1 and not self._varies(args[0]):
            return np.atleast_2d(_value(args[0])) @ _compact(parts[0])
        if kind == "AddExpression" and all(arg.shape == node.shape for arg in args):
            return sum(parts)
        if kind == "NegExpression":
            return -parts[0]
        is_held = [kind in _PRODUCTS and not self._varies(arg) for arg in args]
        held = [_value(arg) if own else None for arg, own in zip(args, is_held, strict=True)]
        if kind == "DivExpression" and not np.all(held[1]):
            raise ProblemError(f"The term {node} divides by zero.")
        columns = []
        for entries in zip(*(part.T for part in parts), strict=True):
            given = iter(entries)
            values = [
                next(given).reshape(arg.shape, order="F") if value is None else value
                for arg, value in zip(args, held, strict=True)
            ]
            columns.append(_dense(node.numeric(values)).ravel(order="F"))
        return np.array(columns).T

    def quadratic(self, node: Any) -> Quadratic:
        terms = self._terms(node, np.ones(1))
        if not all(np.isfinite(abs(part).max()) for term in terms for part in term):
            raise ProblemError(f"The term {node} holds a NaN or an infinite number.")
        return Quadratic(terms)

    def _terms(self, node: Any, weights: Any) -> list[tuple[Any, Any, Any]]:
        """Those of the real part of the weighted sum of its entries."""
        kind = kind_of(node)
        if self.degree(node) < 2:
            last = np.eye(1, self.width, self.width - 1)
            return [((weights @ self.affine(node)).real[None], np.ones((1, 1)), last)]
        if (factors := self._factors(node)) is not None:
            return [self._product(node, *factors, weights)]
        if kind in ("real", "imag", "conj"):
            turned = {"real": weights.real, "imag": -1j * weights.real, "conj": weights.conj()}
            return self._terms(node.args[0], turned[kind])
        operands, terms = self._operands(node), []
        for k, arg in enumerate(operands):
            parts = [np.eye(own.size, arg.size) * (j == k) for j, own in enumerate(operands)]
            terms += self._terms(arg, weights @ self._applied(node, parts))
        return terms

    def _product(self, node: Any, first: Any, second: Any, weights: Any) -> tuple[Any, Any, Any]:
        """The real part of (L·z)ᴴ·W·(R·z), as a product of real matrices."""
        kind, right = kind_of(node), self.affine(second)
        left = self.affine(first).conj() if kind in _PRODUCTS else right
        if kind == "QuadForm":
            W = weights[0] * np.atleast_2d(_value(node.args[1]))
        else:
            divisor = _value(node.args[1]).item() if kind == "quad_over_lin" else 1.0
            W = np.diag(np.broadcast_to(weights / divisor, len(right)))
        is_square = left is right
        if any(map(np.iscomplexobj, (left, W, right))):
            left, right = (np.r_[part.real, part.imag] for part in (left, right))
            W = np.block([[W.real, -W.imag], [W.imag, W.real]])
        right = _compact(right)
        return right if is_square else _compact(left), _compact(W), right


def under_a_norm(node: Any) -> Any:
    """u, if the node is |u| or the Euclidean norm of u; else None."""
    kind = kind_of(node)
    is_norm = kind == "Pnorm" and node.p == 2 and node.size == 1
    return node.args[0] if is_norm or kind == "abs" else None


def _dense(value: Any) -> Any:
    return np.asarray(value.toarray() if sp.issparse(value) else value) * 1.0


def _value(constant: Any) -> Any:
    return _dense(value_of(constant))


def _compact(matrix: Any) -> Any:
    is_sparse = np.count_nonzero(matrix) < _SPARSE * matrix.size and len(matrix) > 50
    return sp.csr_array(matrix) if is_sparse else matrix
