"""Takes terms that cancel out of what CVXPY itself will add up, as in abs(x − 0.7·x − 0.3·x)."""

from __future__ import annotations

import functools
import operator
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.atoms.atom import Atom

from fracopt import Affine
from fracopt.rounding import as_typed, error_of_sum
from fracopt_cvxpy._affine import Columns, applied, value_of
from fracopt_cvxpy._terms import as_map, leaves_residues


class _Parts(Columns):
    """Reads an expression as real multiples of its `atoms`, which may be complex or variables."""

    def _walk(self, node: Any) -> Affine:
        if node.is_real() and not isinstance(node, cp.Variable):
            return super()._walk(node)
        kind, is_part = type(node).__name__, [self.varies(a) or a.is_complex() for a in node.args]
        is_product = kind in ("DivExpression", "MulExpression", "multiply") and all(is_part)
        if not isinstance(node, Atom) or not node.is_atom_affine() or is_product or kind == "conj":
            return self._as_atom(node)
        pairs = zip(node.args, is_part, strict=True)
        return applied(node, [self.terms(arg) if own else None for arg, own in pairs])


def without_residues(node: Any) -> Any:
    """The node itself, unless plain addition would leave a trace of terms that cancel."""
    if not isinstance(node, Atom) or not node.variables():
        return node
    parts = _Parts([])
    if not leaves_residues(terms := parts.terms(node)):
        return node
    total = as_map(terms)
    A = total.matrix(parts.size).tocsc()
    addends = [A[:, own] @ cp.vec(part, order="F") for part, own in parts.atoms if A[:, own].nnz]
    flat = functools.reduce(operator.add, addends, cp.Constant(total.offset))
    return cp.reshape(flat, node.shape, order="F")


def constant_as_typed(node: Any) -> Any:
    """The same for a sum of constants or parameters, such as the factor in (1 − p − q)·x."""
    values = [value_of(arg) for arg in node.args]
    if node.is_complex() or any(map(sp.issparse, values)):
        return node
    total, size = node.numeric(values), node.numeric([np.abs(value) for value in values])
    count = len(values) + np.size(values[0]) // max(node.size, 1)
    typed = as_typed(total, error_of_sum(size, count))
    return node if np.array_equal(typed, total) else cp.Constant(typed.reshape(node.shape))
