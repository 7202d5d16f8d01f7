"""What the records in each section of an MPS file say."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from fracopt._files.draft import CONSTANT, LOWER, UPPER, Draft
from fracopt._files.faults import Fault, Unsupported
from fracopt._files.mps.columns import (
    GIVEN_TWICE,
    NO_SPACES,
    NO_SUCH_ROW,
    OBJECTIVE,
    PAIRS_EXPECTED,
    Columns,
    number_in,
)

_ROW_SIDES = {"N": (-math.inf, math.inf), "L": (-math.inf, 0), "G": (0, math.inf), "E": (0, 0)}
# The sides that each kind of bound sets, and to what; None is the record's own number.
_BOUNDS: dict[str, dict[int, float | None]] = {
    "LO": {LOWER: None},
    "LI": {LOWER: None},
    "UP": {UPPER: None},
    "UI": {UPPER: None},
    "FX": {LOWER: None, UPPER: None},
    "FR": {LOWER: -math.inf, UPPER: math.inf},
    "MI": {LOWER: -math.inf},
    "PL": {UPPER: math.inf},
    "BV": {LOWER: 0.0, UPPER: 1.0},
}
_BOUNDS_WITH_VALUE = {kind for kind, limits in _BOUNDS.items() if None in limits.values()}


class Records:
    """Each section's method takes a line's fields and number, and may raise ValueError."""

    def __init__(self, draft: Draft, writer: str | None) -> None:
        self._draft = draft
        self._writer = writer
        self._sense: str | None = None
        self._objective: str | None = None
        self._rows: dict[str, int] = {}
        self._kinds: list[str] = []
        self.columns = Columns(draft, self._rows)
        self._given: set[int] = set()
        self._set = ""
        self._sets: dict[str, str] = {}
        self._widths: dict[int, float] = {}

    def start(self, section: str) -> Callable[[list[str], int], None]:
        self.columns.flush()
        self._given, self._set = set(), ""
        readers = {
            "OBJNAME": self._objname,
            "ROWS": self._row,
            "COLUMNS": self.columns.read,
            "RHS": self._rhs,
            "RANGES": self._ranges,
            "BOUNDS": self._bound,
        }
        return readers.get(section, self._objsense)

    def before_comment(self, fields: list[str]) -> list[str]:
        for k, field in enumerate(fields[2:], 2):
            if field[0] in "$*" and field not in self._rows and field not in self._draft.columns:
                return fields[:k]
        return fields

    def finished(self, default_sense: str) -> Draft:
        draft = self._draft
        draft.sense = self._sense or default_sense
        if self._objective is not None and self._objective not in self._rows:
            raise Fault(f"the objective {self._objective!r} is not among the N rows")
        draft.integers.update(self.columns.marked)
        lower, upper = draft.bounds
        for column in self.columns.marked:
            if math.isnan(lower[column]) and math.isnan(upper[column]):
                upper[column] = 1.0
        lower, upper = draft.sides
        for row, width in self._widths.items():
            if self._kinds[row] == "L" or (self._kinds[row] == "E" and width < 0):
                lower[row] = upper[row] - abs(width)
            else:
                upper[row] = lower[row] + abs(width)
        return draft

    def _objsense(self, fields: list[str], line: int) -> None:
        if not re.fullmatch("(min|max)(imi[sz]e)?", " ".join(fields), re.IGNORECASE):
            raise ValueError("the sense must be MIN or MAX")
        self._sense = fields[0][:3].lower()

    def _objname(self, fields: list[str], line: int) -> None:
        self._objective = " ".join(fields)

    def _row(self, fields: list[str], line: int) -> None:
        kind, name = fields[0].upper(), fields[-1]
        if len(fields) != 2 or kind not in _ROW_SIDES:
            if kind == "N" and len(fields) == 6:  # Gurobi's priority, weight and tolerances
                raise Unsupported("several objectives", line)
            raise ValueError(f"expected N, L, G or E and a row's name{NO_SPACES}")
        if name in self._rows:
            raise ValueError(f"the row {name!r} is given twice, so its entries could be either's")
        if self._objective in (None, name) and kind == "N":
            self._objective, self._rows[name] = name, OBJECTIVE
            return
        row = self._rows[name] = self._draft.add_row(name, *_ROW_SIDES[kind])
        self._kinds.append(kind)
        if kind == "N":
            self._draft.free_rows.append(row)

    def _name_the_set(self, name: str, section: str) -> None:
        self._set = name
        if self._sets.setdefault(section, name) != name:
            raise ValueError(f"{name!r} is a second set of {section}; keep only one")

    def _pairs(self, fields: list[str], section: str) -> list[tuple[int, float]]:
        has_set = len(fields) % 2
        if has_set and fields[0] != self._set:
            self._name_the_set(fields[0], section)
        if not 2 <= len(fields) <= 5:
            raise ValueError(PAIRS_EXPECTED)
        pairs = [self._pair(fields[has_set], fields[has_set + 1], section)]
        if len(fields) > 3:
            pairs.append(self._pair(fields[-2], fields[-1], section))
        return pairs

    def _pair(self, name: str, word: str, section: str) -> tuple[int, float]:
        row = self._rows.get(name)
        if row is None:
            raise ValueError(NO_SUCH_ROW.format(name))
        if row in self._given:
            raise ValueError(GIVEN_TWICE.format(section, name))
        self._given.add(row)
        return row, number_in(word)

    def _rhs(self, fields: list[str], line: int) -> None:
        draft = self._draft
        for row, value in self._pairs(fields, "RHS"):
            if row == OBJECTIVE:
                draft.numerator[CONSTANT] = self._objective_constant(value)
                continue
            kind = self._kinds[row]
            if kind == "N":
                draft.constants[row] = 0.0 - value
            if kind in "GE":
                draft.sides[LOWER][row] = value
            if kind in "LE":
                draft.sides[UPPER][row] = value

    def _objective_constant(self, side: float) -> float:
        """An N row's right-hand side is minus its constant, for all but two tools."""
        if self._writer == "lp_solve" and self._sense != "max" and side:
            raise ValueError(
                "lp_solve writes the objective's constant with either sign. Make this number "
                "minus the constant, and remove the comment that names lp_solve"
            )
        return side + 0.0 if self._writer == "GLPK" else 0.0 - side

    def _ranges(self, fields: list[str], line: int) -> None:
        for row, width in self._pairs(fields, "RANGES"):
            if row == OBJECTIVE or self._kinds[row] == "N":
                name = self._objective if row == OBJECTIVE else self._draft.rows[row]
                raise ValueError(f"the N row {name!r} cannot have a range")
            self._widths[row] = width

    def _bound(self, fields: list[str], line: int) -> None:
        draft, kind = self._draft, fields[0].upper()
        limits, takes_value = _BOUNDS.get(kind), kind in _BOUNDS_WITH_VALUE
        if not limits or not 1 + takes_value < len(fields) <= 4:
            if kind in ("SC", "SI"):
                raise Unsupported("semi-continuous variables", line)
            raise ValueError("expected a kind of bound, such as UP, a column and a number")
        has_set = len(fields) > 2 + takes_value
        if has_set and fields[1] != self._set:
            self._name_the_set(fields[1], "BOUNDS")
        column = draft.columns.get(name := fields[1 + has_set])
        if column is None:
            # OR-Tools names an unused variable only here. But in `FR x 0`, 0 is no name.
            if not has_set or name[0] in "+-.0123456789" or name in self._rows:
                raise ValueError(f"{name!r} is not among the COLUMNS")
            column = draft.add_column(name, line)
        if kind == "BV" and draft.bounds[LOWER][column] == draft.bounds[UPPER][column] in (0, 1):
            limits = {}  # Gurobi writes a fixed binary as FX and then BV
        for side, limit in limits.items():
            bounds, value = draft.bounds[side], number_in(fields[-1]) if limit is None else limit
            if (old := bounds[column]) == old != value:  # UNSET equals nothing
                raise ValueError(f"the {('lower', 'upper')[side]} bound of {name!r} is given twice")
            bounds[column] = value
        if kind in ("BV", "LI", "UI"):
            draft.integers.add(column)
