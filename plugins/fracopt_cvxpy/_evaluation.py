"""A result's point, judged by CVXPY's own evaluation of the model and none of our rewriting."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import attrs
import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom

from fracopt_cvxpy._affine import dense
from fracopt_cvxpy._hidden_data import HIDDEN_DATA, with_visible_data
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._membership import MEMBERSHIP
from fracopt_cvxpy._rewriting import with_args, with_its_shape
from fracopt_cvxpy._variables import declared_bounds, holding

_BROKEN = 1e-6  # of 1 plus a constraint's largest side; CVXPY does not give the terms behind those


@attrs.frozen(eq=False)
class Evaluation:
    """`values` gives those of the variables, from a result's x."""

    goal: Any
    constraints: list[Any]
    variables: list[Any]
    values: Callable[[Any], list[Any]]

    def flaw(self, x: Any) -> str | None:
        try:
            values = self.values(x)
        except (TypeError, ValueError):
            return "it does not have the model's variables"
        done: dict[int, Any] = {}
        with holding(self.variables, values):
            for variable, value in zip(self.variables, values, strict=True):
                allowed = _tolerance([value])
                if not all(np.abs(own).max() <= allowed for own in _errors(variable, value)):
                    return f"{variable} is outside its domain"
            for constraint in self.constraints:
                args = [_evaluable(arg, done) for arg in constraint.args]
                if not _holds(with_args(constraint, args)):
                    return f"it breaks {constraint}"
        return None

    def value_at(self, x: Any) -> float:
        with holding(self.variables, self.values(x)):
            return float(np.real(_evaluable(self.goal, {}).value).item())


def _evaluable(node: Any, done: dict[int, Any]) -> Any:
    """The same expression, without the faults that CVXPY has in computing its value."""
    if not isinstance(node, Atom):
        return node
    if id(node) not in done:
        args = [_evaluable(arg, done) for arg in node.args]
        if kind_of(node) in HIDDEN_DATA:
            done[id(node)] = with_visible_data(node, args)
        else:
            done[id(node)] = with_its_shape(with_args(node, args))
    return done[id(node)]


def _errors(variable: Any, value: Any) -> Iterator[Any]:
    """How far the value is from meeting each attribute. CVXPY can project on only one at once."""
    for name, setting in variable.attributes.items():
        if setting is None or setting is False or name == "complex":
            continue
        if name == "bounds":
            yield value - np.clip(value, *declared_bounds(variable))
        elif name in ("PSD", "NSD"):
            yield value - np.swapaxes(value, -1, -2).conj()
            yield np.minimum(np.linalg.eigvalsh(value if name == "PSD" else -value), 0)
        elif name == "sparsity":
            outside = value.copy()
            outside[variable.sparse_idx] = 0
            yield outside
        elif name in ("hermitian", "imag"):
            yield value - cp.Variable(variable.shape, **{name: setting}).project(value)
        else:
            alone = cp.Variable(variable.shape, **{name: setting})
            for part in (value.real, value.imag):
                yield part - dense(alone.project(part.copy()))


def _holds(constraint: Any) -> bool:
    sides = [arg.value for arg in constraint.args]
    if (kind := kind_of(constraint)) in MEMBERSHIP:
        return MEMBERSHIP[kind](constraint, sides, _tolerance(sides))
    return not np.abs(constraint.violation()).max() > _tolerance(sides)


def _tolerance(sides: list[Any]) -> float:
    return float(_BROKEN * (1 + max(np.abs(side).max() for side in sides)))
