"""Finds what is decided by a choice from a menu: binaries of which exactly one is 1.

Any function of such a choice is linear in the binaries. That is far stronger than its tangents,
which let the relaxation mix two items and pay only for their mean.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.arrays import Floats

NO_MENU = -1


class Table(NamedTuple):
    """A value for each item of a menu. A constant has `NO_MENU`, and one value."""

    menu: int
    values: Any


class Menus:
    """`zero` are the equations, and `is_binary` has an entry for each variable."""

    def __init__(self, zero: Affine, is_binary: Any) -> None:
        self.items: list[Any] = []  # the columns of each menu
        self._tables: dict[int, Table] = {}
        equations = _each_row(zero) if is_binary.any() else []
        for columns, values, constant in equations:
            is_new = self._tables.keys().isdisjoint(columns.tolist())
            if (
                len(columns) > 1
                and is_new
                and is_binary[columns].all()
                and (values == -constant).all()
            ):
                tables = (Table(len(self.items), row) for row in np.eye(len(columns)))
                self._tables |= zip(columns.tolist(), tables, strict=True)
                self.items.append(columns)
        while self.items and sum(self._solve(*equation) for equation in equations):
            pass

    def _solve(self, columns: Any, values: Floats, constant: float) -> bool:
        """Give a table to the equation's one variable that has none. Returns whether it did."""
        is_open = np.array([j not in self._tables for j in columns.tolist()], dtype=bool)
        if np.count_nonzero(is_open) != 1:
            return False
        rest = self._table(columns[~is_open], values[~is_open], constant)
        if rest is not None:
            self._tables[int(columns[is_open][0])] = Table(
                rest.menu, -rest.values / values[is_open]
            )
        return rest is not None

    def _table(self, columns: Any, values: Floats, constant: float) -> Table | None:
        if not all(j in self._tables for j in columns.tolist()):
            return None
        tables = [self._tables[j] for j in columns.tolist()]
        menus = {table.menu for table in tables} - {NO_MENU}
        if len(menus) > 1:
            return None
        terms = (value * table.values for value, table in zip(values, tables, strict=True))
        return Table(menus.pop() if menus else NO_MENU, sum(terms, np.array([constant])))

    def tables_of(self, rows: Affine) -> list[Table | None]:
        """None for a row that no one choice decides."""
        return [self._table(*row) for row in _each_row(rows)] if self.items else [None] * len(rows)

    def as_row(self, menu: int, values: Floats) -> Affine:
        """The linear function with these values at the menu's items."""
        return Affine.picking(self.items[menu]).times(values).summed()


def _each_row(rows: Affine) -> list[tuple[Any, Floats, float]]:
    rows = rows.merged()
    ends = np.searchsorted(rows.rows, np.arange(1, len(rows)))
    parts = np.split(rows.columns, ends), np.split(rows.values, ends), rows.offset.tolist()
    return list(zip(*parts, strict=False))
