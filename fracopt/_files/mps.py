"""The MPS format, free or in fixed columns."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator

from fracopt._files.draft import CONSTANT, Draft, Fault, Unsupported

_REFUSED = dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms") | {
    "SOS": "SOS sets",
    "SETS": "SOS sets",
    "INDICATORS": "indicator constraints",
    "CSECTION": "cones",
}
_SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_READERS = {section: f"_{section.lower()}" for section in _SECTIONS}
_FIXED_FIELDS = [(1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, None)]
# PuLP 3 states "maximise" only in a comment. PuLP 4 writes the same comment over an objective that
# it has negated, and only its one-digit exponents tell its files apart.
_BY_PULP_4 = re.compile(r"\d\.\d{12}e-?\d\b")
_ROW_SIDES = {"N": (-math.inf, math.inf), "L": (-math.inf, 0), "G": (0, math.inf), "E": (0, 0)}
_BOUNDS_WITHOUT_VALUE = {
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0.0, 1.0),
}


def parse_mps(text: str) -> Draft:
    """Only names with spaces need the fixed columns, so those are tried second."""
    try:
        return _Parser(str.split).parse(text)
    except Fault as fault:
        try:
            return _Parser(_fixed_fields).parse(text)
        except Fault as other:
            raise max(fault, other, key=lambda error: error.line or 0) from None


def _fixed_fields(line: str) -> list[str]:
    if (line[0] + line[3:4] + line[12:14] + line[22:24] + line[47:49]).strip():
        raise ValueError("it is not in fixed columns")
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


def _number(word: str) -> float:
    try:
        number = float(word.lower().replace("d", "e"))
    except ValueError:
        number = math.nan
    if math.isnan(number) or "_" in word:
        raise ValueError(f"{word!r} is not a number")
    return number


class _Parser:
    """Each section's method takes a line's fields, and raises ValueError for a bad one."""

    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self._split = split
        self._draft = Draft()
        self._objective: str | None = None
        self._kinds: dict[str, str] = {}
        self._in_integers = False
        self._binary_by_default: set[int] = set()
        self._column = ""
        self._given: set[tuple[str, str]] = set()
        self._sets: dict[str, str] = {}
        self._widths: dict[str, float] = {}
        self._line = 0

    def parse(self, text: str) -> Draft:
        section = "NAME"
        for self._line, line in enumerate(text.rstrip().split("\n"), 1):
            words = line.upper().split()
            if not words or line[0] == "*" or words[0] == "*":
                if line.upper().startswith("*SENSE:MAX") and not _BY_PULP_4.search(text):
                    self._draft.sense = "max"
                continue
            is_heading = len(words) == 1 or (not line[0].isspace() and section != "COLUMNS")
            if words[0] in _REFUSED and (is_heading or len(words) == 2):
                raise Unsupported(_REFUSED[words[0]], self._line)
            if section == "ENDATA":
                continue
            try:
                if words[0] in _SECTIONS and (
                    len(words) == 1
                    or section in _SECTIONS[:2]
                    or (words[0] == "OBJSENSE" and is_heading)
                ):
                    section, self._given = words[0], set()
                    if section == "OBJSENSE" and len(words) > 1:
                        self._objsense(words[1:])
                elif section == "NAME" or (len(words) == 1 and section != "OBJSENSE"):
                    raise ValueError(f"{line.split()[0]!r} is not a section of an MPS file")
                else:
                    fields = self._split(line)
                    if "$" in line or "*" in line:
                        fields = self._before_comment(fields)
                    getattr(self, _READERS[section])(fields)
            except ValueError as error:
                raise Fault(str(error), self._line) from None
        if section != "ENDATA":
            raise Fault("the file is cut off: it has no ENDATA", self._line)
        return self._finished()

    def _before_comment(self, fields: list[str]) -> list[str]:
        for k, field in enumerate(fields[2:], 2):
            if field[0] in "$*" and field not in self._kinds and field not in self._draft.columns:
                return fields[:k]
        return fields

    def _finished(self) -> Draft:
        for column in self._binary_by_default:
            self._draft.bounds[column][1] = 1.0
        for name, width in self._widths.items():
            sides, kind = self._draft.sides[self._draft.rows[name]], self._kinds[name]
            if kind == "L" or (kind == "E" and width < 0):
                sides[0] = sides[1] - abs(width)
            else:
                sides[1] = sides[0] + abs(width)
        return self._draft

    def _objsense(self, fields: list[str]) -> None:
        if not re.fullmatch("(min|max)(imi[sz]e)?", " ".join(fields), re.IGNORECASE):
            raise ValueError("the sense must be MIN or MAX")
        self._draft.sense = fields[0][:3].lower()

    def _rows(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in _ROW_SIDES:
            raise ValueError("expected N, L, G or E and a row's name")
        kind, name = fields[0].upper(), fields[1]
        self._once("the row", name)
        self._kinds[name] = kind
        if kind == "N" and self._objective is None:
            self._objective = name
            return
        self._draft.add_row(name, *_ROW_SIDES[kind])
        if kind == "N":
            self._draft.free_rows.append(name)

    def _once(self, what: str, name: str) -> None:
        if (what, name) in self._given:
            raise ValueError(f"{what} {name!r} is given twice")
        self._given.add((what, name))

    def _pairs(self, fields: list[str], section: str) -> Iterator[tuple[str, float]]:
        if len(fields) not in (2, 4):
            raise ValueError("expected one or two rows, each with a number")
        for name, word in zip(fields[::2], fields[1::2], strict=True):
            if name not in self._kinds:
                raise ValueError(f"{name!r} is not among the ROWS")
            self._once(f"in {section}, the row", name)
            yield name, _number(word)

    def _columns(self, fields: list[str]) -> None:
        draft = self._draft
        if len(fields) > 2 and fields[-2].upper() == "'MARKER'":
            if fields[-1].upper() == "'SOSORG'":
                raise Unsupported("SOS sets", self._line)
            if fields[-1].upper() not in ("'INTORG'", "'INTEND'"):
                raise ValueError("expected 'INTORG' or 'INTEND'")
            self._in_integers = fields[-1].upper() == "'INTORG'"
            return
        if fields[0] != self._column:
            if fields[0].upper() == "OBJSENSE":
                raise ValueError("readers disagree on a column named OBJSENSE; rename it")
            if fields[0] in draft.columns:
                raise ValueError(f"the entries of the column {fields[0]!r} are not together")
            self._column, self._given = fields[0], set()
        column = draft.column(fields[0])
        if self._in_integers:
            draft.integers.add(column)
            self._binary_by_default.add(column)
        for name, value in self._pairs(fields[1:], "this column"):
            if name == self._objective:
                draft.numerator[column] = value
            else:
                draft.add_entry(draft.rows[name], column, value)

    def _without_set_name(self, fields: list[str], section: str, *, has_one: bool) -> list[str]:
        if has_one and self._sets.setdefault(section, fields[0]) != fields[0]:
            raise ValueError(f"{fields[0]!r} is a second set of {section}; keep only one")
        return fields[has_one:]

    def _rhs(self, fields: list[str]) -> None:
        draft = self._draft
        fields = self._without_set_name(fields, "RHS", has_one=len(fields) % 2 == 1)
        for name, value in self._pairs(fields, "RHS"):
            if name == self._objective:
                draft.numerator[CONSTANT] = 0.0 - value
            elif self._kinds[name] == "N":
                draft.constants[name] = 0.0 - value
            else:
                sides = draft.sides[draft.rows[name]]
                sides[:] = (side if math.isinf(side) else value for side in sides)

    def _ranges(self, fields: list[str]) -> None:
        fields = self._without_set_name(fields, "RANGES", has_one=len(fields) % 2 == 1)
        for name, width in self._pairs(fields, "RANGES"):
            if self._kinds[name] == "N":
                raise ValueError(f"the N row {name!r} cannot have a range")
            self._widths[name] = width

    def _bounds(self, fields: list[str]) -> None:
        draft, kind, rest = self._draft, fields[0].upper(), fields[1:]
        if kind in ("SC", "SI"):
            raise Unsupported("semi-continuous variables", self._line)
        takes_value = kind in ("UP", "LO", "FX", "LI", "UI")
        if not (takes_value or kind in _BOUNDS_WITHOUT_VALUE) or not takes_value < len(rest) <= 3:
            raise ValueError("expected a kind of bound, such as UP, a column and a number")
        name, *value = self._without_set_name(rest, "BOUNDS", has_one=len(rest) > 1 + takes_value)
        if name not in draft.columns:
            raise ValueError(f"{name!r} is not among the COLUMNS")
        column = draft.columns[name]
        if takes_value:
            number = _number(value[0])
            limits = (None if kind[0] == "U" else number), (None if kind[0] == "L" else number)
        else:
            limits = _BOUNDS_WITHOUT_VALUE[kind]
        for side, limit in enumerate(limits):
            if limit is not None:
                self._once(f"the {('lower', 'upper')[side]} bound of", name)
                draft.bounds[column][side] = limit
        self._binary_by_default.discard(column)
        if kind in ("BV", "LI", "UI"):
            draft.integers.add(column)
