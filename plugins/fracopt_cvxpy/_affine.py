"""Affine CVXPY expressions as matrices. CVXPY's own compiler takes longer than a small solve."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from fracopt import ProblemError, UnsupportedError

POWERS = ("power", "Power", "PowerApprox")  # by CVXPY's version
_DENSE_UP_TO = 500  # variables; below this, SciPy's sparse operations cost more than they save


class Columns:
    """The variables' entries side by side, each variable in column-major order."""

    def __init__(self, variables: list[Any]) -> None:
        self.variables = variables
        ends = np.cumsum([variable.size for variable in variables]).tolist()
        self.slices = {
            v.id: slice(end - v.size, end) for v, end in zip(variables, ends, strict=True)
        }
        self.size = ends[-1]
        self._identity = (
            np.eye(self.size)
            if self.size <= _DENSE_UP_TO
            else sp.eye_array(self.size, format="csr")
        )

    def affine(self, expression: Any) -> tuple[Any, Any]:
        """A matrix and a vector, with a row for each of the expression's entries."""
        matrix, offset = self._walk(expression)
        return sp.csr_array((len(offset), self.size)) if matrix is None else matrix, offset

    def _walk(self, node: Any) -> tuple[Any, Any]:
        if isinstance(node, cp.Variable):
            return self._identity[self.slices[node.id]], np.zeros(node.size)
        if not node.variables():
            return None, entries(node)
        kind, args = type(node).__name__, node.args
        if kind in ("real", "imag") and args[0].is_complex():
            raise UnsupportedError(f"The term {node} has complex numbers; write out its real form.")
        if kind in ("real", "conj") or (kind in POWERS and node.p.value == 1):
            return self._walk(args[0])
        if kind == "imag" or (kind in POWERS and node.p.value == 0):
            return 0 * self._walk(args[0])[0], np.full(node.size, float(kind != "imag"))
        if (
            kind == "MulExpression"
            and all(a.ndim for a in args)
            and not args[0].variables()
            and args[1].ndim == 1
        ):
            return self._times(value_of(args[0]), args[1])
        if (
            kind == "MulExpression"
            and all(a.ndim for a in args)
            and not args[1].variables()
            and args[0].ndim == 1
        ):
            return self._times(value_of(args[1]).T, args[0])
        parts = [self._walk(arg) for arg in args]
        if kind == "NegExpression":
            return -parts[0][0], -parts[0][1]
        if kind == "AddExpression" and all(arg.shape == node.shape for arg in args):
            first, *others = (matrix for matrix, _ in parts if matrix is not None)
            return sum(others, first), sum(offset for _, offset in parts)
        return self._by_gradient(node, parts)

    def _times(self, factor: Any, vector: Any) -> tuple[Any, Any]:
        factor = factor if sp.issparse(factor) else np.atleast_2d(factor)
        matrix, offset = self._walk(vector)
        return (sp.csr_array(factor) if sp.issparse(matrix) else factor) @ matrix, factor @ offset

    def _by_gradient(self, node: Any, parts: list[tuple[Any, Any]]) -> tuple[Any, Any]:
        """Any other affine atom is its own gradient, taken on stand-ins for its arguments."""
        stand_ins = [
            (cp.Constant if matrix is None else _variable_at)(offset.reshape(arg.shape, order="F"))
            for arg, (matrix, offset) in zip(node.args, parts, strict=True)
        ]
        copy = node.copy(stand_ins)
        gradients = copy.grad
        first, *others = (
            sp.csr_array(np.atleast_2d(g) if np.ndim(g := gradients[stand_in]) < 2 else g).T
            @ matrix
            for stand_in, (matrix, _) in zip(stand_ins, parts, strict=True)
            if matrix is not None
        )
        return sum(others, first), _dense(copy.value).ravel(order="F")


def _variable_at(value: Any) -> Any:
    variable = cp.Variable(value.shape)
    variable.value = value
    return variable


def value_of(constant: Any) -> Any:
    if constant.value is None:
        raise ProblemError(f"A parameter in {constant} has no value.")
    return constant.value


def entries(constant: Any) -> Any:
    return _dense(value_of(constant)).ravel(order="F")


def _dense(value: Any) -> Any:
    return np.asarray(value.toarray() if sp.issparse(value) else value, dtype=float)
