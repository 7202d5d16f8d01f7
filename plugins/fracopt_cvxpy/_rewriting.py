"""Restates the parts of an expression that CVXPY would get wrong, or would not see are convex."""

from __future__ import annotations

import operator
from typing import Any

import attrs
import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom

from fracopt_cvxpy._affine import exponent, is_affine_atom, value_of
from fracopt_cvxpy._graphs import has_a_graph
from fracopt_cvxpy._hidden_data import HIDDEN_DATA, check_inner_parts, with_visible_data
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._residues import constant_as_typed, without_residues
from fracopt_cvxpy._roots import as_squares_or_norm
from fracopt_cvxpy._variables import holding

_ADDING = ("AddExpression", "MulExpression", "Sum")
_EXACT_EXPONENT = 1e-14  # an exponent this near its fraction, as 0.333… is, stands for it
_DENOMINATOR = 2**24  # holds any exponent of seven digits; each factor of 2 costs a cone or two


@attrs.define
class Rewriter:
    _done: dict[int, tuple[Any, Any]] = attrs.Factory(dict)  # a held node keeps its id

    def expression(self, node: Any) -> Any:
        """The same function, and the same object if nothing in it changes."""
        if id(node) not in self._done:
            self._done[id(node)] = node, self._rewritten(node)
        return self._done[id(node)][1]

    def constraint(self, constraint: Any) -> Any:
        """For one that CVXPY's compiler will read, such as a cone."""
        args = [without_residues(self.expression(arg)) for arg in constraint.args]
        return with_args(constraint, args)

    def _rewritten(self, node: Any) -> Any:
        if isinstance(node, cp.Constant | cp.Parameter):
            return _with_its_real_part(node)
        if not isinstance(node, Atom):
            check_inner_parts(node)
            return node
        if exponent(node) == 0:  # CVXPY calls it a constant, though it has variables
            return cp.Constant(np.ones(node.shape))
        kind, args = kind_of(node), [self.expression(arg) for arg in node.args]
        if kind == "perspective" and node.f.is_affine():
            return self.expression(_affine_perspective(node))
        # A quadratic form becomes a sum of squares, and to ask for its curvature takes eigenvalues.
        if kind != "QuadForm" and not has_a_graph(node) and _is_compiled(node):
            args = list(map(without_residues, args))
        if kind in HIDDEN_DATA:
            check_inner_parts(node)
            return with_visible_data(node, args)
        new = with_args(node, args) if _is_exact(node) else _with_finer_exponents(node, args[0])
        if not new.variables():
            return constant_as_typed(new) if kind in _ADDING else with_its_shape(new)
        new = with_its_shape(as_squares_or_norm(new))
        return new if new.shape == node.shape else cp.reshape(new, node.shape, order="F")


def _is_compiled(node: Any) -> bool:
    """Whether it may be one of the atoms whose arguments CVXPY's compiler reads."""
    is_curved = node.is_atom_convex() != node.is_atom_concave()
    return is_curved or (node.is_atom_affine() and node.is_real() and not is_affine_atom(node))


def _affine_perspective(atom: Any) -> Any:
    """s·f(x/s) for f(x) = a·x + b is a·x + b·s. CVXPY would only bound it from one side."""
    variables = atom.f.variables()
    with holding(variables, [np.zeros(variable.shape) for variable in variables]):
        constant = value_of(atom.f)
    scale = cp.reshape(atom.args[0], atom.shape, order="F")
    return atom.f - constant + cp.multiply(constant, scale)


def with_args(node: Any, args: list[Any]) -> Any:
    return node if all(map(operator.is_, args, node.args)) else node.copy(args)


def with_its_shape(atom: Any) -> Any:
    """Some atoms have a value of another shape than they declare, which would broadcast wrongly.

    `upper_tri` is a column with a flat value, and a quadratic form of a column has a 1 × 1 value.
    """
    kind = kind_of(atom)
    is_of_a_matrix = kind in ("upper_tri", "MatrixFrac", "QuadForm") and atom.args[0].ndim > 1
    is_flattened = kind in ("Pnorm", "norm1", "norm_inf", "sum_largest") and atom.shape == (1, 1)
    return cp.reshape(atom, atom.shape, order="C") if is_of_a_matrix or is_flattened else atom


def _with_its_real_part(constant: Any) -> Any:
    """CVXPY takes a real part below 1e-5 for zero if the imaginary part is above that."""
    if not constant.is_complex():
        return constant
    value = value_of(constant)
    if not cp.Constant(value).is_imag() or not abs(value.real).max():
        return constant
    return cp.Constant(value.real) + 1j * cp.Constant(value.imag)


def _is_exact(node: Any) -> bool:
    """CVXPY rounds an exponent to a fraction over at most 1024, so x^1.0004 would be x."""
    error = getattr(node, "approx_error", 0)
    if getattr(node, "p_rational", None) is not None:  # older versions report none for a power
        error = abs(node.p_rational - exponent(node))
    return bool(error <= _EXACT_EXPONENT)


def _with_finer_exponents(node: Any, x: Any) -> Any:
    if exponent(node) is not None:
        return cp.power(x, exponent(node), max_denom=_DENOMINATOR)
    if kind_of(node) == "Pnorm":
        return cp.pnorm(x, node.original_p, node.axis, node.keepdims, max_denom=_DENOMINATOR)
    if not hasattr(node, "axis"):  # before CVXPY 1.9
        return cp.geo_mean(x, node.p, max_denom=_DENOMINATOR)
    weights = np.zeros(len(node._keep))
    weights[node._keep] = node.p
    return cp.geo_mean(x, weights, max_denom=_DENOMINATOR, axis=node.axis)
