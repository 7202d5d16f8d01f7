"""The units of a data envelopment analysis, from a table as people save it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from fracopt._dea.tables.cell_numbers import read_numbers
from fracopt._dea.tables.csv_sheets import csv_sheets
from fracopt._dea.tables.headers import Header, find_header
from fracopt._dea.tables.name_column import LONGEST_NAME, name_column, told_apart
from fracopt._dea.tables.sheets import (
    SAY_WHICH_ROWS,
    Limits,
    Row,
    Sheet,
    UnsavedFormula,
    plain,
    text_of,
)
from fracopt._dea.tables.stray_rows import stray_rows
from fracopt._dea.tables.workbooks import is_workbook, workbook_sheets
from fracopt._errors import ProblemError
from fracopt._files.faults import Fault, faults_in, too_large
from fracopt._files.text import read_bytes
from fracopt._problems.arrays import Floats


@attrs.frozen(kw_only=True)
class Layout:
    """What the user says of a table. What is None is worked out from the file."""

    inputs: Sequence[str]
    outputs: Sequence[str]
    names: str | None = None
    sheet: str | None = None
    rows: str | None = None
    encoding: str | None = None
    decimal: str | None = None


@attrs.frozen(kw_only=True)
class Source:
    """What was read. `other_sheets` have the same columns."""

    sheet: str | None
    other_sheets: list[str | None]
    encoding: str | None
    first_row: int
    last_row: int
    names: str | None


@attrs.frozen(eq=False)
class Units:
    names: list[str]
    columns: list[str]
    inputs: Floats
    outputs: Floats
    source: Source


def read_units(path: Path, layout: Layout, max_bytes: int) -> Units:
    limits, spans = Limits(max_bytes), None if layout.rows is None else _spans(layout.rows)
    lists = [*layout.inputs, *layout.outputs]
    if not all(part.strip() for text in lists for part in text.split(",")):
        raise ProblemError("--inputs and --outputs must name each column once.")
    with faults_in(path, "row"):
        header = find_header(_sheets(path, layout, limits), layout.sheet, lists, layout.names)
    columns, sheet = header.columns(lists), header.sheet
    if len(set(map(plain, columns))) < len(columns):
        raise ProblemError("--inputs and --outputs must name each column once.")
    if layout.names is not None and plain(layout.names) in map(plain, columns):
        raise ProblemError(f"--names {layout.names!r} is also an input or an output.")
    with faults_in(f"{path}, sheet '{sheet.name}'" if sheet.name else path, "row"):
        places = {name: header.place(name) for name in columns}
        rows = _rows(header, spans, limits)
        others = [k for k in range(len(header.cells)) if k not in places.values()]
        if layout.names is None:
            label = name_column(header.cells, list(rows.values()), others)
        else:
            label = header.place(layout.names)
        names = None if label is None else [_name(row[label], line) for line, row in rows.items()]
        numbers = read_numbers(rows, places, layout.decimal, sheet.delimiter)
        if spans is None:
            _require_only_units(rows, others, names, numbers)
    inputs, outputs = np.hsplit(numbers, [len(header.columns(layout.inputs))])
    source = Source(
        sheet=sheet.name,
        other_sheets=header.other_sheets,
        encoding=sheet.encoding,
        first_row=min(rows),
        last_row=max(rows),
        names=None if label is None else text_of(header.cells[label]),
    )
    names = [name or f"row {k}" for k, name in zip(rows, names or [""] * len(rows), strict=True)]
    if len(set(names)) < len(names):
        names = told_apart(names, header.cells, rows, [k for k in others if k != label])
    return Units(names, columns, inputs, outputs, source)


def _spans(text: str) -> list[range]:
    """The rows in a list such as `2-9,12,15-`."""
    spans = []
    for part in text.split(","):
        found = re.fullmatch(r" *(\d{1,9}) *(?:(-) *(\d{0,9}) *)?", part)
        last = found and (found[3] or (2**62 if found[2] else found[1]))
        if not (found and last and (span := range(int(found[1]), int(last) + 1))):
            raise ProblemError(f"--rows takes rows and ranges, such as 2-9,12,15-, not {part!r}.")
        spans.append(span)
    return spans


def _sheets(path: Path, layout: Layout, limits: Limits) -> list[Sheet]:
    data = read_bytes(path, limits.bytes)
    if is_workbook(data, path.suffix):
        if layout.encoding is not None:
            raise Fault("it is a workbook, so it takes no --encoding")
        return workbook_sheets(data, limits)
    if layout.sheet is not None:
        raise Fault("it is no workbook, so it takes no --sheet")
    return csv_sheets(data, layout.encoding, limits)


def _rows(header: Header, spans: list[range] | None, limits: Limits) -> dict[int, Row]:
    """Those below the header, by their numbers, each as wide as it is."""
    sheet, width = header.sheet, len(header.cells)
    rows: dict[int, Row] = {}
    cells = 0
    for line, row in sheet.rows:
        if (cells := cells + max(width, len(row))) > limits.cells:
            raise too_large(limits.cells, "cells")
        if len(rows) >= limits.rows:
            raise too_large(limits.rows, "rows")
        if spans is not None and not any(line in span for span in spans):
            continue
        if spans is None and line in sheet.hidden_rows:
            raise Fault(f"it is hidden, so it may be no unit. {SAY_WHICH_ROWS}", line)
        if row == header.cells:
            raise Fault(f"it repeats the header. {SAY_WHICH_ROWS}", line)
        if sheet.delimiter and any(map(text_of, row[width:])):
            raise Fault("it has more cells than the header", line)
        rows[line] = row if len(row) >= width else row + [""] * (width - len(row))
    if not rows:
        raise Fault(f"there are no rows below the header{' among --rows' if spans else ''}")
    return rows


def _name(cell: object, line: int) -> str:
    if isinstance(cell, UnsavedFormula):
        raise Fault(f"its name is {cell.reason}", line)
    if len(name := text_of(cell)) > LONGEST_NAME:
        raise Fault(f"its name is longer than the limit of {LONGEST_NAME} characters", line)
    return unicodedata.normalize("NFC", name)


def _require_only_units(
    rows: dict[int, Row], others: list[int], names: list[str] | None, numbers: Floats
) -> None:
    texts = (filter(None, (text_of(row[k]) for k in others)) for row in rows.values())
    titles, lines = [next(each, "")[:LONGEST_NAME] for each in texts], list(rows)
    if stray := next(stray_rows(lines, names, titles, numbers), None):
        k, reason = stray
        raise Fault(f"{reason}. {SAY_WHICH_ROWS}", lines[k])
