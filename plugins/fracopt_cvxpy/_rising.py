"""Finds the one ratio inside an objective that is its logarithm or its power."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import cvxpy as cp

from fracopt import UnsupportedError
from fracopt_cvxpy._affine import entries, exponent
from fracopt_cvxpy._graphs import has_a_graph
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._rewriting import Rewriter
from fracopt_cvxpy._signs import Signs


class Rising(NamedTuple):
    """weight·log(shift + inner) + constant, or with a `power`, weight·inner^power + constant."""

    inner: Any
    sense: str
    weight: float
    constant: float
    shift: float | None
    power: float | None


def _addends(node: Any) -> tuple[list[tuple[float, Any]], float]:
    """A scalar as weighted terms that vary, and a constant."""
    kind, args = kind_of(node), node.args
    if node.is_complex() or (node.variables() and any(arg.size > 1 for arg in args)):
        return [(1.0, node)], 0.0
    if not node.variables():
        return [], float(entries(node)[0])
    if kind in ("AddExpression", "NegExpression"):
        weighted = [(1.0 if kind == "AddExpression" else -1.0, arg) for arg in args]
    elif kind == "multiply" and not all(arg.variables() for arg in args):
        factor, rest = args[::-1] if args[0].variables() else args
        weighted = [(float(entries(factor)[0]), rest)]
    elif kind == "DivExpression" and not args[1].variables() and entries(args[1])[0]:
        weighted = [(1 / float(entries(args[1])[0]), args[0])]
    else:
        return [(1.0, node)], 0.0
    parts = [(weight, *_addends(arg)) for weight, arg in weighted]
    terms = [(weight * own, term) for weight, found, _ in parts for own, term in found]
    return terms, sum(weight * constant for weight, _, constant in parts)


def scaled_and_shifted(node: Any) -> tuple[float, Any, float]:
    """The scalar as weight·inside + constant."""
    terms, constant = _addends(node)
    return (*terms[0], constant) if len(terms) == 1 and terms[0][0] else (1.0, node, 0.0)


def rising(goal: Any, sense: str, signs: Signs, rewriter: Rewriter) -> Rising | None:
    """None if the goal has another shape. A sign that it needs and lacks is an error."""
    terms, constant = _addends(goal)
    terms.sort(key=lambda term: -term[0])
    if not terms or not terms[0][0]:
        return None
    weight, outer = terms[0]
    sense = "max" if (sense == "max") == (weight > 0) else "min"
    logs = [_under_a_log(term) for _, term in terms]

    def require(node: Any, strictly: bool) -> None:
        if not _keeps_its_sign(rewriter.expression(node), signs, strictly):
            raise UnsupportedError(
                f"The objective is a function of {node}, which could not be proven to stay "
                f"{'above' if strictly else 'at or above'} zero. Add that as a constraint."
            )

    if len(terms) == 1 and logs[0] is not None:
        factor, inner, shift = scaled_and_shifted(logs[0])
        inner = inner if factor == 1 else factor * inner
        if sense == "min":  # the best ratio might have no logarithm
            require(inner if shift >= 0 else logs[0], strictly=shift <= 0)
        return Rising(inner, sense, weight, constant, shift, None)
    is_difference = len(terms) == 2 and math.isclose(weight, -terms[1][0], rel_tol=1e-14)
    if is_difference and all(log is not None for log in logs):
        require(logs[1], strictly=False)
        if sense == "min":
            require(logs[0], strictly=True)
        return Rising(logs[0] / logs[1], sense, weight, constant, 0.0, None)
    if len(terms) > 1:
        return None
    if kind_of(outer) == "quad_over_lin" and has_a_graph(outer):
        norm, weight = cp.norm(cp.vec(outer.args[0], order="F")), weight / entries(outer.args[1])[0]
        return Rising(norm, sense, weight, constant, None, 2.0)
    if (power := exponent(outer)) is None or power <= 0:
        return None
    inner = outer.args[0]
    is_a_distance = power == 2 and sense == "min"
    if is_a_distance and not _keeps_its_sign(rewriter.expression(inner), signs, False):
        return Rising(cp.abs(inner), sense, weight, constant, None, power)
    require(inner, strictly=False)
    return Rising(inner, sense, weight, constant, None, power)


def _under_a_log(node: Any) -> Any:
    if kind_of(node) == "log1p":
        return node.args[0] + 1
    return node.args[0] if kind_of(node) == "log" else None


def _keeps_its_sign(node: Any, signs: Signs, strictly: bool) -> bool:
    kind, args = kind_of(node), node.args
    if not strictly and node.is_nonneg():
        return True
    if node.is_dcp():
        return signs.holds(node, strictly=strictly)
    if kind == "DivExpression":
        return _keeps_its_sign(args[0], signs, strictly) and _keeps_its_sign(args[1], signs, False)
    is_known = kind in ("AddExpression", "Sum", "max", "maximum", "min", "minimum", "multiply")
    return is_known and all(_keeps_its_sign(arg, signs, strictly) for arg in args)
