"""Restates convex terms that were typed with a quotient, such as B·log(1 + c/B), as atoms."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from fracopt_cvxpy._affine import Columns, exponent, is_affine_atom, value_of
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._perspectives import FUNCTIONS, Perspective
from fracopt_cvxpy._rewriting import Rewriter
from fracopt_cvxpy._signs import Signs

_PROPORTIONAL = 1e-14  # relative: what rounding leaves between multiples of one expression
_ENTRYWISE = ("AddExpression", "NegExpression", "Promote", "abs", "maximum", "minimum")
_NORMS = ("Pnorm", "norm1", "norm_inf", "max", "min")  # these too have f(t·u) = t·f(u)
_PRODUCTS = ("DivExpression", "MulExpression", "multiply")


class _NoPerspective(Exception):
    pass


class QuotientRewriter(Rewriter):
    """`doubts` has the reason for each term that was left as it is, for want of a sign."""

    def __init__(self, signs: Signs) -> None:
        super().__init__()
        self._signs, self.has_rewritten = signs, False
        self.doubts: list[str] = []

    def _rewritten(self, node: Any) -> Any:
        kind, new = kind_of(node), None
        if kind in ("multiply", "MulExpression") and all(arg.variables() for arg in node.args):
            new = self._perspective(node, *node.args)
            new = self._perspective(node, *node.args[::-1]) if new is None else new
        elif kind == "DivExpression" and node.args[1].variables() and node.is_real():
            new = self._quotient(node)
        elif kind in ("AddExpression", "Pnorm", "Sum", "norm1") and node.size == 1:
            new = self._over_one_denominator(node)
        if new is None:
            return super()._rewritten(node)
        self.has_rewritten = True
        return new if new.shape == node.shape else cp.reshape(new, node.shape, order="F")

    def _has_its_sign(self, term: Any, divisor: Any, *, is_finite_at_zero: bool = False) -> bool:
        """Cones let a perspective reach t = 0, which must be a limit of points that count."""
        signs, fault = self._signs, None
        if not signs.holds(divisor):
            fault = "could not be proven to stay at or above zero. Add that as a constraint"
        elif is_finite_at_zero and signs.has_integers and not signs.holds(divisor, strictly=True):
            fault = "may be zero, where the term has no value. With integers it needs a lower bound"
        elif is_finite_at_zero and not signs.can_be_positive(divisor):
            fault = "has a zero at every feasible point, where the term has no value"
        if fault:
            self.doubts.append(f"The term {term} is divided by {divisor}, which {fault}.")
        return fault is None

    def _perspective(self, node: Any, t: Any, f: Any) -> Any:
        """t·f(x/t), or the sum of those if the node is an inner product."""
        is_inner = kind_of(node) == "MulExpression" and t.size > 1
        if not t.is_affine() or (is_inner and not t.ndim == f.ndim == 1) or node.is_complex():
            return None
        try:
            new = self._times(f, t)
        except _NoPerspective:
            return None
        if new.is_affine() or not new.is_dcp():
            return None
        if Perspective not in new.atoms():  # as in t·|x/t|, which would forget that t is not zero
            return new if self._signs.holds(t, strictly=True) else None
        if not self._has_its_sign(node, t, is_finite_at_zero=True):
            return None
        return cp.sum(new) if is_inner else new

    def _times(self, f: Any, t: Any) -> Any:
        """t·f with no quotient left in it, for a positive t."""
        kind, args, t = kind_of(f), f.args, _scalar(t)
        if not f.variables():
            return cp.multiply(self.expression(f), t)
        if kind == "DivExpression" and args[1].variables():
            return cp.multiply(_multiple(t, args[1]), self.expression(args[0]))
        if exponent(f) == -1 and args[0].is_affine():
            return _multiple(t, args[0]) * np.ones(f.shape)
        if kind in (*FUNCTIONS, "log1p") or exponent(f) not in (None, 0, 1):
            u = self._times(args[0], t) + (t if kind == "log1p" else 0)
            name = exponent(f) or kind.removesuffix("1p")
            is_never_negative = name not in ("entr", "log")
            if name == "log":
                is_never_negative = (self._signs.by_bounds(u - t) >= 0).all()
            return Perspective(u, t, name, bool(is_never_negative))
        if kind == "quad_over_lin" and f.size == t.size == 1 and args[1].is_constant():
            return Perspective(cp.norm(self._times(args[0], t), "fro"), t, 2, True) / args[1]
        is_entrywise = kind in (*_ENTRYWISE, "multiply", "DivExpression")
        if not is_entrywise and not (t.size == 1 and (kind in _NORMS or is_affine_atom(f))):
            raise _NoPerspective
        if kind == "Promote":
            return cp.multiply(np.ones(f.shape), self._times(args[0], t))
        if kind in _PRODUCTS and all(arg.variables() for arg in args):
            if kind != "multiply" or not any(arg.is_affine() for arg in args):
                raise _NoPerspective
            factor, rest = args if args[0].is_affine() else args[::-1]
            if not (scaled := self._times(rest, t)).is_constant():
                raise _NoPerspective
            return cp.multiply(scaled, self.expression(factor))
        holds_constants = kind in (*_PRODUCTS, "conv", "convolve", "kron")
        return f.copy(
            [
                self.expression(a) if holds_constants and not a.variables() else self._times(a, t)
                for a in args
            ]
        )

    def _over_one_denominator(self, node: Any) -> Any:
        """A norm of ratios, or a sum of their absolute values, as a norm over the denominator."""
        ratios = list(_ratios_in_norms(node))
        is_one_distance = kind_of(node) not in _NORMS and sum(r.size for r in ratios) == 1
        if not ratios or is_one_distance or node.is_complex():
            return None
        if (t := _scalar(ratios[0].args[1])).size > 1 or not t.is_affine():
            return None
        try:
            top = self._times(node, t)
        except _NoPerspective:
            return None
        if top.is_affine() or not top.is_dcp() or Perspective in top.atoms():
            return None
        return top / t if self._has_its_sign(node, t) else None

    def _quotient(self, node: Any) -> Any:
        top, bottom = (_scalar(self.expression(arg)) for arg in node.args)
        weight, inside = _weighted(top)
        if kind_of(inside) == "multiply" and all(a.is_affine() for a in (*inside.args, bottom)):
            first, second = inside.args
            if first is not second:
                return cp.multiply(cp.multiply(weight, first), second / bottom)
            inside = cp.square(first)
        if not bottom.is_concave():
            return None
        is_finite_at_zero = False
        if top.is_constant():
            new = cp.multiply(top, cp.inv_pos(bottom))
            if not np.all(value_of(top)):
                return None
        elif exponent(inside) == 2 and inside.args[0].is_real():
            new = cp.multiply(weight, Perspective(inside.args[0], bottom, 2, True))
            is_finite_at_zero = True
        elif kind_of(inside) == "quad_over_lin" and inside.size == 1:
            norm, divisor = cp.norm(cp.vec(inside.args[0], order="F")), inside.args[1]
            new = cp.multiply(weight / divisor, Perspective(norm, bottom, 2, True))
            is_finite_at_zero = True
        elif top.is_affine() and bottom.is_affine() and (parts := _divided(top, bottom)):
            if not parts[1].all():  # as in x/x, which would forget that x is not zero
                return None
            new = parts[0] + cp.multiply(parts[1], cp.inv_pos(bottom))
        else:
            return None
        if new.is_dcp() and self._has_its_sign(node, bottom, is_finite_at_zero=is_finite_at_zero):
            return cp.multiply(np.ones(node.shape), new) if new.size < node.size else new
        return None


def _scalar(node: Any) -> Any:
    return node.args[0] if kind_of(node) == "Promote" else node


def _weighted(node: Any) -> tuple[Any, Any]:
    """A constant, and what it multiplies entry by entry."""
    kind, args = kind_of(node), node.args
    if kind == "NegExpression":
        weight, inside = _weighted(args[0])
        return -weight, inside
    if kind in ("multiply", "DivExpression") and node.variables():
        for k in (1, 0) if kind == "multiply" else (1,):
            if not args[k].variables():
                weight, inside = _weighted(args[1 - k])
                factor = args[k] if kind == "multiply" else 1 / args[k]
                return cp.multiply(weight, factor), inside
    return cp.Constant(1.0), node


def _ratios_in_norms(node: Any, is_in_a_norm: bool = False) -> Iterator[Any]:
    """An absolute value counts as a norm."""
    kind = kind_of(node)
    if is_in_a_norm and kind == "DivExpression" and node.args[1].variables():
        yield node
    for arg in node.args:
        yield from _ratios_in_norms(arg, is_in_a_norm or kind in ("abs", *_NORMS))


def _divided(top: Any, bottom: Any) -> tuple[Any, Any] | None:
    """Constants q and r with top = q·bottom + r in each entry, if there are any."""
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    columns = Columns((top + bottom).variables())
    N, D = (columns.affine(cp.multiply(np.ones(shape), part)) for part in (top, bottom))
    A, B = N.matrix(columns.size), D.matrix(columns.size)
    lengths = (B * B).sum(axis=1)
    if not lengths.all():
        return None
    q = (A * B).sum(axis=1) / lengths
    if (abs(A - sp.diags_array(q) @ B) - _PROPORTIONAL * abs(A)).max() > 0:
        return None
    r = N.offset - q * D.offset
    r[abs(r) <= _PROPORTIONAL * abs(N.offset)] = 0.0
    return q.reshape(shape, order="F"), r.reshape(shape, order="F")


def _multiple(t: Any, divisor: Any) -> Any:
    """The constant t/divisor."""
    parts = _divided(t, divisor) if divisor.is_affine() and divisor.is_real() else None
    if parts is None or parts[1].any():
        raise _NoPerspective
    return cp.Constant(parts[0])
