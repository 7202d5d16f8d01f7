"""A sparse LU factorisation in exact arithmetic. Numbers stay ints for as long as they can."""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

Exact: TypeAlias = int | Fraction
Sparse: TypeAlias = dict[int, Exact]


def divided(top: Exact, bottom: Exact) -> Exact:
    if bottom == 1 or bottom == -1:
        return top if bottom == 1 else -top
    quotient = Fraction(top, bottom) if isinstance(top, int) else top / bottom
    return quotient.numerator if quotient.denominator == 1 else quotient


def subtract(vector: Sparse, factor: Exact, other: Mapping[int, Exact]) -> None:
    """vector −= factor·other, with no zeros kept."""
    for key, value in other.items():
        if total := vector[key] - factor * value if key in vector else -factor * value:
            vector[key] = total
        else:
            vector.pop(key, None)


class _Pivot(NamedTuple):
    row: int
    column: int
    value: Exact
    rest_of_row: Sparse  # by column
    multiples: Sparse  # of this row, which were taken from the others


class Factors:
    """Of as many of the given columns as are independent. `columns` lists those."""

    def __init__(self, columns: Mapping[int, Mapping[int, Exact]]) -> None:
        self._pivots: list[_Pivot] = []
        self._eliminations: list[_Pivot] = []  # the few pivots that changed other rows
        self.rows: dict[int, _Pivot] = {}
        self.columns: set[int] = set()
        self._eliminate(columns)

    def _eliminate(self, columns: Mapping[int, Mapping[int, Exact]]) -> None:
        """Singletons first, as they fill nothing in; then the shortest column and row."""
        rows: dict[int, Sparse] = {}
        for j, column in columns.items():
            for i, value in column.items():
                rows.setdefault(i, {})[j] = value
        holders = {j: set(column) for j, column in columns.items()}
        shortest = sorted((len(own), j) for j, own in holders.items())
        lone_rows = [i for i, row in rows.items() if len(row) == 1]
        while shortest:
            count, j = shortest[0]
            if j not in holders or count != len(holders[j]) or not count:
                heapq.heappop(shortest)
                continue
            if count > 1 and lone_rows:
                if len(rows.get(i := lone_rows.pop(), ())) != 1:
                    continue
                (j,) = rows[i]
            else:
                i = min(holders[j], key=lambda i: len(rows[i]))
            row = rows.pop(i)
            value = row.pop(j)
            multiples = {k: divided(rows[k].pop(j), value) for k in holders.pop(j) - {i}}
            for k, multiple in multiples.items():
                subtract(rows[k], multiple, row)
                if len(rows[k]) == 1:
                    lone_rows.append(k)
            for other in row:
                own = holders[other]
                own.discard(i)
                for k in multiples:
                    own.add(k) if other in rows[k] else own.discard(k)
                heapq.heappush(shortest, (len(own), other))
            self._keep(_Pivot(i, j, value, row, multiples))
        if len(self.columns) == len(columns):
            return
        for pivot in self._pivots:
            for dependent in pivot.rest_of_row.keys() - self.columns:
                del pivot.rest_of_row[dependent]

    def _keep(self, pivot: _Pivot) -> None:
        self._pivots.append(pivot)
        if pivot.multiples:
            self._eliminations.append(pivot)
        self.rows[pivot.row] = pivot
        self.columns.add(pivot.column)

    def _eliminated(self, column: Mapping[int, Exact]) -> Sparse:
        vector = dict(column)
        if not vector.keys().isdisjoint(self.rows.keys()):
            for pivot in self._eliminations:
                if pivot.row in vector:
                    subtract(vector, vector[pivot.row], pivot.multiples)
        return vector

    def add(self, j: int, column: Mapping[int, Exact]) -> None:
        """Take in one more column, if it is independent of the others."""
        vector = self._eliminated(column)
        if free := [i for i in vector if i not in self.rows]:
            for i in vector.keys() & self.rows.keys():
                self.rows[i].rest_of_row[j] = vector[i]
            value = vector[free[0]]
            self._keep(
                _Pivot(free[0], j, value, {}, {i: divided(vector[i], value) for i in free[1:]})
            )

    def solve(self, side: Mapping[int, Exact]) -> Sparse:
        """The x, by column, with B·x = side."""
        vector, x = self._eliminated(side), Sparse()
        for pivot in reversed(self._pivots):
            total = vector.get(pivot.row, 0)
            for j, value in pivot.rest_of_row.items():
                if j in x:
                    total -= value * x[j]
            if total:
                x[pivot.column] = divided(total, pivot.value)
        return x

    def solve_transposed(self, costs: Mapping[int, Exact]) -> Sparse:
        """The y, by row, with y·B = costs. It is zero in each row that has no pivot."""
        left, y = {j: c for j, c in costs.items() if c and j in self.columns}, Sparse()
        for pivot in self._pivots:
            if pivot.column in left:
                y[pivot.row] = share = divided(left[pivot.column], pivot.value)
                subtract(left, share, pivot.rest_of_row)
        for pivot in reversed(self._eliminations):
            taken = sum(multiple * y[i] for i, multiple in pivot.multiples.items() if i in y)
            subtract(y, 1, {pivot.row: taken})
        return y
