"""The COLUMNS section of an MPS file, which holds most of it, and the pairs that it is made of."""

from __future__ import annotations

import math
import operator
from itertools import compress, repeat

import numpy as np

from fracopt._files.draft import Draft
from fracopt._files.faults import Fault, Unsupported

OBJECTIVE = -1
NO_SPACES = "; a name may hold spaces only in fixed columns"
PAIRS_EXPECTED = f"expected one or two rows, each with a number{NO_SPACES}"
_NO_ROW = -2
_MARKERS = {("'MARKER'", "'INTORG'"): True, ("'MARKER'", "'INTEND'"): False}
_FEWEST_LINES = 50  # fewer are read sooner one by one


def number_in(word: str) -> float:
    try:
        number = float(word)
    except ValueError:
        try:
            number = float(word.lower().replace("d", "e"))
        except ValueError:
            number = math.nan
    if number != number or "_" in word:
        raise ValueError(f"{word!r} is not a number")
    return number


def pair(
    rows: dict[str, int], given: set[int], name: str, word: str, where: str
) -> tuple[int, float]:
    """A row that is not yet among those `given`, and its number."""
    row = rows.get(name)
    if row is None:
        raise ValueError(f"{name!r} is not among the ROWS")
    if row in given:
        raise ValueError(f"in {where}, the row {name!r} is given twice")
    given.add(row)
    return row, number_in(word)


class Columns:
    """`name` is the current column's, and `marked` are the columns between integer markers."""

    def __init__(self, draft: Draft, rows: dict[str, int]) -> None:
        self._draft, self._rows = draft, rows
        self.name, self._column = "", -1
        self._given: set[int] = set()
        self._in_integers = False
        self.marked: list[int] = []

    def read(self, fields: list[str], line: int) -> None:
        draft, count = self._draft, len(fields)
        if count > 2 and fields[-2][0] == "'" and fields[-2].upper() == "'MARKER'":
            self._marker(fields[-1].upper(), line)
            return
        if count != 3 and count != 5:
            raise ValueError(PAIRS_EXPECTED)
        if fields[0] != self.name:
            self._start(fields[0], line)
        for k in (1,) if count == 3 else (1, 3):
            row, value = pair(self._rows, self._given, fields[k], fields[k + 1], "this column")
            if row == OBJECTIVE:
                draft.numerator[self._column] = value
            else:
                draft.entry_rows.append(row)
                draft.entry_columns.append(self._column)
                draft.entry_values.append(value)

    def _marker(self, kind: str, line: int) -> None:
        if kind == "'SOSORG'":
            raise Unsupported("SOS sets", line)
        if ("'MARKER'", kind) not in _MARKERS:
            raise ValueError("expected 'INTORG' or 'INTEND'")
        self._in_integers = _MARKERS["'MARKER'", kind]

    def _start(self, name: str, line: int) -> None:
        if name.upper() == "OBJSENSE":
            raise ValueError("readers disagree on a column named OBJSENSE; rename it")
        if name in self._draft.columns:
            raise ValueError(f"the entries of the column {name!r} are not together")
        self.name, self._column, self._given = name, self._draft.add_column(name, line), set()
        if self._in_integers:
            self.marked.append(self._column)

    def read_many(self, words: list[str], end: int) -> None:
        """The lines of three fields each that come before line `end`."""
        first = end - len(words) // 3
        if end - first >= _FEWEST_LINES and self._read_at_once(words, first):
            return
        for k, line in enumerate(range(first, end)):
            try:
                self.read(words[3 * k : 3 * k + 3], line)
            except ValueError as error:
                raise Fault(str(error), line) from None

    def _read_at_once(self, words: list[str], first: int) -> bool:
        """Only for speed: if a line is unusual it reads none, and leaves the fault to `read`."""
        draft, (names, rows, numbers) = self._draft, (words[k::3] for k in range(3))
        places = np.fromiter(map(self._rows.get, rows, repeat(_NO_ROW)), int, len(rows))
        is_entry = places != _NO_ROW
        markers = np.flatnonzero(~is_entry)
        entries = np.flatnonzero(is_entry)
        places = places[is_entry]
        names, numbers = (list(compress(each, is_entry.tolist())) for each in (names, numbers))
        try:
            states = [
                self._in_integers,
                *(_MARKERS[rows[k], words[3 * k + 2]] for k in markers.tolist()),
            ]
            values = np.fromiter(map(float, numbers), float, len(numbers))
        except (KeyError, ValueError):
            return False
        starts = np.fromiter(map(operator.ne, names, [self.name, *names]), bool, len(names))
        new, columns = list(compress(names, starts.tolist())), self._column + starts.cumsum()
        cells = np.sort(columns * len(self._rows) + places)
        if (
            not new
            or np.isnan(values).any()
            or "_" in "".join(numbers)
            or (cells[1:] == cells[:-1]).any()
            or not self._given.isdisjoint(places[columns == self._column].tolist())
            or len(set(new)) < len(new)
            or not draft.columns.keys().isdisjoint(new)
            or "OBJSENSE" in "".join(new).upper()
            or self._column != len(draft.columns) - 1
        ):
            return False
        draft.add_columns(new, first + entries[starts])
        is_cost = places == OBJECTIVE
        draft.numerator.update(
            zip(columns[is_cost].tolist(), values[is_cost].tolist(), strict=True)
        )
        draft.add_entries(places[~is_cost], columns[~is_cost], values[~is_cost])
        self.marked += columns[starts][
            np.array(states)[markers.searchsorted(entries[starts])]
        ].tolist()
        self.name, self._column, self._in_integers = new[-1], int(columns[-1]), states[-1]
        self._given = set(places[columns == self._column].tolist())
        return True
