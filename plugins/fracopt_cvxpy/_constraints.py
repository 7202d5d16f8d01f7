"""Reads a CVXPY problem's constraints as rows, and gives them their duals."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt import Affine, ModelBuilder, NormalForm, UnsupportedError
from fracopt_cvxpy._affine import Columns
from fracopt_cvxpy._forms import Forms
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._rewriting import Rewriter
from fracopt_cvxpy._variables import entry_names

_SIDES = {
    "Equality": (0.0, 0.0),
    "Inequality": (-math.inf, 0.0),
    "NonNeg": (0.0, math.inf),
    "NonPos": (-math.inf, 0.0),
    "Zero": (0.0, 0.0),
}


@attrs.define
class _Rows:
    """One constraint. Its `body` is a matrix unless it has ratios."""

    constraint: Any
    expression: Any
    names: list[str]
    body: Affine | list[NormalForm] = attrs.Factory(list)

    @property
    def sides(self) -> tuple[float, float]:
        return _SIDES[kind_of(self.constraint)]


class Constraints:
    """`others` are those that are no rows, such as cones, which only a conic solver takes."""

    def __init__(
        self, given: list[Any], columns: Columns, forms: Forms, rewriter: Rewriter
    ) -> None:
        self._given, self._columns, self._forms = given, columns, forms
        self._rows: list[_Rows] = []
        self.others: list[Any] = []
        for k, constraint in enumerate(given):
            is_row = kind_of(constraint) in _SIDES
            if is_row and (body := rewriter.expression(constraint.expr)).is_real():
                name = getattr(constraint, "label", None) or f"constraints[{k}]"
                names = entry_names(name, constraint.shape)
                self._rows.append(_Rows(constraint, body, names))
            elif (rewritten := rewriter.constraint(constraint)).is_dcp():
                self.others.append(rewritten)
            else:
                raise UnsupportedError(f"The constraint {constraint} is not convex.")
        self._own = len(self._rows)
        plain = []
        for rows in self._rows:
            if _is_convex(rows):
                plain.append(rows)
            else:
                rows.body = forms.not_convex(rows.expression)
        forms.defined = self._beside_ratios()
        for rows in plain:
            read = columns.affine if forms.is_plain(rows.expression) else forms.of
            rows.body = read(rows.expression)

    def _beside_ratios(self) -> set[int]:
        """The ids of the variables that are compared with a ratio."""
        beside = [
            column
            for rows in self._rows
            if isinstance(rows.body, list)
            for form in rows.body
            for piece in form.pieces or (form,)
            if not piece.is_affine
            for column in piece.terms
        ]
        if not beside:
            return set()
        is_beside = np.bincount(beside, minlength=self._columns.size)
        return {key for key, places in self._columns.places.items() if is_beside[places].any()}

    def add_domains(self) -> None:
        """Keep positive what `inv_pos` was applied to, now that it is read as a quotient."""
        for argument in self._forms.positive:
            if not argument.is_nonneg():
                row, names = argument >= 0, entry_names("domain of inv_pos", argument.shape)
                self._rows.append(_Rows(row, row.expr, names, self._forms.whole(row.expr)))

    def add_to(self, builder: ModelBuilder) -> None:
        for rows in self._rows:
            if isinstance(rows.body, Affine):
                offset = rows.body.offset
                lower, upper = (
                    side - offset if math.isfinite(side) else np.full(len(offset), side)
                    for side in rows.sides
                )
                builder.add_rows(rows.body.matrix(self._columns.size), lower, upper, rows.names)
                continue
            for form, name in zip(rows.body, rows.names, strict=True):
                builder.add_row(form, *rows.sides, name, source=rows.constraint)

    def quoted(self, name: str) -> str:
        """The row of this name as the user typed it. A row's later pieces have longer names."""
        for rows in self._rows:
            if name in rows.names or name.rpartition(" ")[0] in rows.names:
                return str(rows.constraint)
        return name

    def store_duals(self, duals: Any, sense: str) -> None:
        """CVXPY's dual is what the objective gains as `left - right` may grow by a unit."""
        for constraint in self._given:
            for dual in constraint.dual_variables:
                dual.save_value(None)
        start = 0
        for rows in self._rows[: self._own]:
            own, start = duals[start : start + len(rows.names)], start + len(rows.names)
            sign = (1 if sense == "max" else -1) * (1 if rows.sides[1] == 0 else -1)
            if not np.isnan(own).any():
                value = (sign * own + 0.0).reshape(rows.constraint.shape, order="F")
                rows.constraint.dual_variables[0].save_value(value[()])


def _is_convex(rows: _Rows) -> bool:
    lower, upper = rows.sides
    return (lower < 0 or rows.expression.is_concave()) and (
        upper > 0 or rows.expression.is_convex()
    )
