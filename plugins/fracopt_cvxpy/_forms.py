"""CVXPY expressions in normal form, over the columns of their variables and convex atoms."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from fracopt import Affine, NormalForm, UnsupportedError
from fracopt_cvxpy._affine import Columns, applied, exponent, is_affine_atom
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._terms import CONSTANT, added_up

_PRODUCTS = ("DivExpression", "MulExpression", "multiply")
_GREATEST = ("abs", "max", "maximum", "norm_inf")
_LEAST = ("min", "minimum")
_NORMS = ("norm1", "Pnorm")  # of one entry, each is its absolute value
_LOGS = ("log", "log1p")
_ONE = NormalForm(constant=1.0)


class Forms:
    """Gives an expression a form for each entry, in column-major order.

    `defined` has the ids of the variables that may stand for ratios, which no atom may hide.
    `positive` gathers the arguments of `inv_pos`, which CVXPY holds to be positive.
    """

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self.defined: set[int] = set()
        self.positive: list[Any] = []
        self._forms: dict[int, tuple[Any, list[NormalForm]]] = {}  # a held node keeps its id
        self._logs: set[int] = set()  # the ids of concave logarithms that are not read as atoms
        self._equal: dict[Hashable, NormalForm] = {}

    def is_plain(self, node: Any) -> bool:
        """Whether CVXPY's rules cover it as it is."""
        if node.is_affine() or not node.is_dcp():
            return bool(node.is_affine())
        return not self.defined or self.defined.isdisjoint(v.id for v in node.variables())

    def whole(self, node: Any) -> list[NormalForm]:
        """Where it is plain, `inv_pos` stays the convex atom that it is."""
        if kind_of(node) == "Promote":
            return self.whole(node.args[0]) * int(node.size)
        return self._affine(node) if self.is_plain(node) else self.of(node)

    def not_convex(self, node: Any) -> list[NormalForm]:
        """For a whole objective or row that CVXPY's rules reject, such as log(N) − log(D)."""
        leaves = list(self._curved_parts(node))
        if all(kind_of(leaf) in _LOGS for leaf in leaves):
            self._logs.update(map(id, leaves))
        return self.of(node)

    def _curved_parts(self, node: Any) -> Iterator[Any]:
        """What it is the sum, the greatest or the least of, without its affine parts."""
        waiting, seen = [node], set()
        while waiting:
            if id(part := waiting.pop()) in seen or part.is_affine():
                continue
            seen.add(id(part))
            if is_affine_atom(part) or _is_extreme(part):
                waiting += part.args
            elif kind_of(part) == "DivExpression" and _is_a_rate_per_power(*part.args):
                waiting.append(part.args[0])
            elif self._columns.varies(part):
                yield part

    def of(self, node: Any) -> list[NormalForm]:
        if id(node) not in self._forms:
            self._forms[id(node)] = node, self._read(node)
        return self._forms[id(node)][1]

    def _read(self, node: Any) -> list[NormalForm]:
        kind, args = kind_of(node), node.args
        if node.is_affine() or not self._columns.varies(node):
            return self.whole(node) if kind == "Promote" else self._affine(node)
        if is_affine_atom(node):
            return self._linear(node)
        if kind == "DivExpression":
            parts = [self.whole(arg) for arg in args]
        elif kind in _PRODUCTS:
            parts = [self.of(arg) for arg in args]
        elif exponent(node) == -1:
            self.positive += args
            parts = [[_ONE] * node.size, self.whole(args[0])]
        elif id(node) in self._logs:
            parts = [self.of(args[0])]
        elif self._is_taken_apart(node):
            parts = [self.of(arg) for arg in args]
        else:
            return self._affine(node)
        try:
            with np.errstate(invalid="ignore"):  # a NaN in the data is named later
                return _combined(node, parts)
        except UnsupportedError as fault:
            raise UnsupportedError(f"A term {fault}. It is {node}.") from None

    def _is_taken_apart(self, node: Any) -> bool:
        """Whether it is a maximum, minimum, logarithm or product that cannot stay an atom."""
        if _is_extreme(node) and not self._logs.isdisjoint(map(id, self._curved_parts(node))):
            return True
        is_known = _is_extreme(node) or kind_of(node) in (*_LOGS, "Prod")
        return is_known and not self.is_plain(node)

    def _affine(self, node: Any) -> list[NormalForm]:
        """Equal entries are one object, so that a shared denominator is read once."""
        (rows, errors), forms = added_up(self._columns.terms(node)), []
        for own in _each_row(rows):
            columns, *numbers = rows.columns[own], rows.values[own], errors[own]
            if (key := tuple(array.tobytes() for array in (columns, *numbers))) not in self._equal:
                terms, own_errors = (
                    dict(zip(columns.tolist(), array.tolist(), strict=True)) for array in numbers
                )
                constant = terms.pop(CONSTANT, 0.0)
                self._equal[key] = NormalForm(terms, constant, errors=own_errors)
            forms.append(self._equal[key])
        return forms

    def _linear(self, node: Any) -> list[NormalForm]:
        """An affine atom's map, applied to its arguments' forms."""
        inputs: list[NormalForm] = []
        parts: list[Affine | None] = []
        for arg in node.args:
            own = self.of(arg) if self._columns.varies(arg) else []
            parts.append(Affine.picking(len(inputs) + np.arange(len(own))) if own else None)
            inputs += own
        inputs.append(_ONE)  # last, where the column CONSTANT finds it
        rows, forms = added_up(applied(node, parts))[0], []
        for places in _each_row(rows):
            terms = [inputs[k] for k in rows.columns[places]]
            weights = rows.values[places].tolist()
            if (key := (*map(id, terms), *weights)) not in self._equal:
                try:
                    self._equal[key] = NormalForm.sum(zip(weights, terms, strict=True))
                except UnsupportedError as fault:
                    raise UnsupportedError(f"A term {fault}. It is {node}.") from None
            forms.append(self._equal[key])
        return forms


def _each_row(rows: Affine) -> Any:
    """Where each row's entries are."""
    starts = np.searchsorted(rows.rows, np.arange(len(rows) + 1)).tolist()
    return itertools.starmap(slice, itertools.pairwise(starts))


def _is_a_rate_per_power(top: Any, bottom: Any) -> bool:
    """Perhaps: as the rate log(S + I) − log(I) is, its numerator is not concave."""
    return bool(bottom.is_affine() and not top.is_dcp())


def _is_extreme(node: Any) -> bool:
    kind = kind_of(node)
    is_absolute = kind in _NORMS and node.args[0].size == 1 and node.is_atom_convex()
    return (kind in (*_GREATEST, *_LEAST) or is_absolute) and not node.args[0].is_complex()


def _combined(node: Any, parts: list[list[NormalForm]]) -> list[NormalForm]:
    """A product, quotient, logarithm, maximum or minimum of the forms of its arguments."""
    kind = kind_of(node)
    if kind in _LOGS:
        return [(form + 1 if kind == "log1p" else form).log() for form in parts[0]]
    shapes = [node.shape] * 2 if exponent(node) else [arg.shape for arg in node.args]
    arrays = [
        np.array(part, dtype=object).reshape(shape, order="F")
        for part, shape in zip(parts, shapes, strict=True)
    ]
    if kind == "MulExpression" and all(array.ndim for array in arrays):
        left = np.atleast_2d(arrays[0])
        right = arrays[1][:, None] if arrays[1].ndim == 1 else arrays[1]
        products = left[..., :, None, :] * np.swapaxes(right, -1, -2)[..., None, :, :]
        groups = products.reshape(node.size, -1, order="F")
        return [NormalForm.sum((1.0, term) for term in group) for group in groups]
    if kind in ("DivExpression", "MulExpression", "multiply") or exponent(node):
        is_product = kind in ("MulExpression", "multiply")
        return list(np.ravel((np.multiply if is_product else np.divide)(*arrays), order="F"))
    if kind in ("maximum", "minimum"):
        groups = np.array([np.broadcast_to(a, node.shape).ravel(order="F") for a in arrays]).T
    elif kind == "abs":
        groups = arrays[0].reshape(-1, 1, order="F")
    else:
        axes = range(arrays[0].ndim) if node.axis is None else np.atleast_1d(node.axis)
        last = np.moveaxis(arrays[0], list(axes), range(-len(axes), 0))
        groups = last.reshape(node.size, -1, order="F")
    if kind == "Prod":
        return [math.prod(group, start=_ONE) for group in groups]
    if kind in ("abs", "norm_inf", *_NORMS):
        groups = np.abs(groups)
    extreme = NormalForm.least if kind in _LEAST else NormalForm.greatest
    return [extreme(list(group)) for group in groups]
