"""The COLUMNS section of an MPS file, which holds most of it and so is converted in batches."""

from __future__ import annotations

import contextlib
import math
import operator
from array import array
from collections.abc import Iterator
from itertools import compress, repeat
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fracopt._files.draft import Draft
from fracopt._files.faults import Fault, Unsupported
from fracopt._problems.arrays import Flags, Floats

_Integers: TypeAlias = NDArray[np.int64]

OBJECTIVE = -1
NO_SPACES = "; a name may hold spaces only in fixed columns"
PAIRS_EXPECTED = f"expected one or two rows, each with a number{NO_SPACES}"
NO_SUCH_ROW = "{!r} is not among the ROWS"
GIVEN_TWICE = "in {}, the row {!r} is given twice"
BATCH = 30_000
"""So many fields are converted at once, and stay in the processor's cache meanwhile."""

_NO_ROW = -2
_NO_NUMBER = "{!r} is not a number"


def number_in(word: str) -> float:
    number = _number_or_nan(word)
    if math.isnan(number):
        raise ValueError(_NO_NUMBER.format(word))
    return number


def _number_or_nan(word: str) -> float:
    if "_" in word:  # Python alone takes 1_0 for ten
        return math.nan
    try:
        return float(word)
    except ValueError:
        pass
    try:
        return float(word.lower().replace("d", "e"))  # Fortran's exponent
    except ValueError:
        return math.nan


def _numbers_or_nan(words: list[str]) -> Floats:
    if "_" not in "".join(words):
        with contextlib.suppress(ValueError):
            return np.fromiter(map(float, words), float, len(words))
    return np.fromiter(map(_number_or_nan, words), float, len(words))


class Columns:
    """Gathers entries, each a column, a row and a number, until `flush` puts them into the draft.

    `name` is the column that `read` met last, and `marked` are those between integer markers.
    """

    def __init__(self, draft: Draft, rows: dict[str, int]) -> None:
        self._draft, self._rows = draft, rows
        self.name = ""
        self.marked: list[int] = []
        self._words: list[str] = []
        self._lines = array("q")
        # Where the last batch ended, since a column may go on in the next.
        self._last_name = ""
        self._last_rows = np.empty(0, dtype=int)
        self._in_integers = False

    def read(self, fields: list[str], line: int) -> None:
        if len(fields) > 2 and fields[-2].upper() == "'MARKER'":
            self._words += fields[-3:]
            self._lines.append(line)
        elif len(fields) in (3, 5):
            self.name = fields[0]
            for k in range(1, len(fields), 2):
                self._words += self.name, fields[k], fields[k + 1]
                self._lines.append(line)
        else:
            raise ValueError(PAIRS_EXPECTED)
        if len(self._words) >= BATCH:
            self.flush()

    def read_many(self, words: list[str], end: int) -> None:
        """The lines of three fields each that come before line `end`. It keeps the list."""
        self._words = self._words + words if self._words else words
        self._lines.frombytes(np.arange(end - len(words) // 3, end, dtype="q").tobytes())
        if len(self._words) >= BATCH:
            self.flush()

    def flush(self) -> None:
        """Put the gathered entries into the draft, or raise the earliest fault among them."""
        if not self._words:
            return
        words, lines = self._words, np.array(self._lines)
        self._words, self._lines = [], array("q")
        names, row_names, numbers = words[0::3], words[1::3], words[2::3]
        rows = np.fromiter(map(self._rows.get, row_names, repeat(_NO_ROW)), int, len(lines))
        faults: list[Fault] = []
        is_entry, is_integer = self._markers(words, rows, lines, faults)
        if not is_entry.all():
            keep = is_entry.tolist()
            names, row_names, numbers = (
                list(compress(each, keep)) for each in (names, row_names, numbers)
            )
            rows, lines, is_integer = rows[is_entry], lines[is_entry], is_integer[is_entry]

        starts = np.fromiter(map(operator.ne, names, [self._last_name, *names]), bool, len(names))
        new = list(compress(names, starts.tolist()))
        last = self._draft.columns.get(self._last_name, -1)
        started = starts.cumsum()
        columns = np.where(started > 0, len(self._draft.columns) - 1 + started, last)
        values = _numbers_or_nan(numbers)

        faults += self._faults_in_names(new, lines[starts])
        if (k := _first(rows == _NO_ROW)) is not None:
            faults.append(Fault(NO_SUCH_ROW.format(row_names[k]), int(lines[k])))
        if (k := _first(self._is_repeated(rows, started))) is not None:
            faults.append(Fault(GIVEN_TWICE.format("this column", row_names[k]), int(lines[k])))
        if (k := _first(np.isnan(values))) is not None:
            faults.append(Fault(_NO_NUMBER.format(numbers[k]), int(lines[k])))
        if faults:
            raise min(faults, key=lambda fault: fault.line or 0)

        self._draft.add_columns(new, lines[starts])
        is_cost = rows == OBJECTIVE
        costs = zip(columns[is_cost].tolist(), values[is_cost].tolist(), strict=True)
        self._draft.numerator.update(costs)
        self._draft.add_entries(rows[~is_cost], columns[~is_cost], values[~is_cost])
        self.marked += columns[starts & is_integer].tolist()
        if new:
            self._last_name, self._last_rows = new[-1], rows[started == len(new)]
        else:
            self._last_rows = np.r_[self._last_rows, rows]

    def _markers(
        self, words: list[str], rows: _Integers, lines: _Integers, faults: list[Fault]
    ) -> tuple[Flags, Flags]:
        """Which records are entries and no markers, and which lie between integer markers."""
        is_entry = np.ones(len(rows), dtype=bool)
        states = [self._in_integers]
        for k in np.flatnonzero(rows == _NO_ROW).tolist():
            if words[3 * k + 1].upper() != "'MARKER'":
                continue
            kind = words[3 * k + 2].upper()
            if kind == "'SOSORG'":
                faults.append(Unsupported("SOS sets", int(lines[k])))
            elif kind not in ("'INTORG'", "'INTEND'"):
                faults.append(Fault("expected 'INTORG' or 'INTEND'", int(lines[k])))
            is_entry[k] = False
            states.append(kind == "'INTORG'")
        self._in_integers = states[-1]
        return is_entry, np.array(states)[np.cumsum(~is_entry)]

    def _faults_in_names(self, new: list[str], lines: _Integers) -> Iterator[Fault]:
        seen: set[str] = set()
        for name, line in zip(new, lines.tolist(), strict=True):
            if name.upper() == "OBJSENSE":
                yield Fault("readers disagree on a column named OBJSENSE; rename it", line)
            if name in seen or name in self._draft.columns:
                yield Fault(f"the entries of the column {name!r} are not together", line)
            seen.add(name)

    def _is_repeated(self, rows: _Integers, started: _Integers) -> Flags:
        """Whether each entry's row came earlier in its column. `started` numbers the columns."""
        cells = started * (len(self._rows) - _NO_ROW) + rows
        order = np.argsort(cells, kind="stable")
        is_repeated = np.zeros(len(rows), dtype=bool)
        is_repeated[order[1:]] = np.diff(cells[order]) == 0
        goes_on = started == 0
        is_repeated[goes_on] |= np.isin(rows[goes_on], self._last_rows)
        return is_repeated


def _first(flags: Flags) -> int | None:
    return int(flags.argmax()) if flags.any() else None
