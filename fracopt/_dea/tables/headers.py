"""Where the table is in its file: the sheet, the header and the columns that were asked for."""

from __future__ import annotations

import itertools
from collections.abc import Container, Sequence

import attrs

from fracopt._dea.tables.csv_sheets import OpenQuote
from fracopt._dea.tables.sheets import Row, Sheet, plain, text_of
from fracopt._files.faults import Fault, closest
from fracopt._files.text import WINDOWS_1252

_ROWS_SEARCHED = 1000
_ROWS_FOR_HINTS = 20


@attrs.frozen
class Header:
    """The sheet's rows go on below it. `other_sheets` are visible and have such a header too."""

    sheet: Sheet
    number: int
    cells: Row
    other_sheets: list[str | None] = attrs.Factory(list)

    def columns(self, lists: Sequence[str]) -> list[str]:
        return _columns(lists, set(map(plain, self.cells)))

    def place(self, column: str) -> int:
        headings = list(map(plain, self.cells))
        if headings.count(plain(column)) > 1:
            raise Fault(f"two columns are named '{column}'")
        return headings.index(plain(column))


def find_header(
    sheets: list[Sheet], chosen: str | None, lists: Sequence[str], label: str | None
) -> Header:
    """The first row that names all the columns, on the sheet that is chosen or plainly meant."""
    if chosen is not None:
        sheets = [attrs.evolve(_sheet_named(sheets, chosen), is_hidden=False)]
    headers, seen, open_quotes = [], dict[str, str](), []
    for sheet in sheets:
        try:
            header = _header_of(sheet, lists, label, seen)
        except OpenQuote as fault:
            open_quotes.append(fault)
            continue
        if header and sheet.delimiter:
            return header
        if header:
            headers.append(header)
    if headers:
        return _on_the_visible_sheet(headers)
    if len(open_quotes) == len(sheets) and len({fault.line for fault in open_quotes}) == 1:
        raise open_quotes[0]  # whatever the delimiter, so it may hide the header
    columns = _columns(lists, seen) + ([] if label is None else [label])
    for name in columns:
        if plain(name) not in seen:
            hint = closest(name, seen.values())
            if sheets and sheets[0].encoding == WINDOWS_1252 and not name.isascii():
                hint += " The file was read as Windows-1252; see --encoding."
            raise Fault(f"no column is named '{name}'.{hint}")
    raise Fault(f"no one row names all the columns {', '.join(columns)}")


def _sheet_named(sheets: list[Sheet], chosen: str) -> Sheet:
    for sheet in sheets:
        if plain(sheet.name) == plain(chosen):
            return sheet
    listed = ", ".join(f"'{sheet.name}'" for sheet in sheets)
    raise Fault(f"no sheet is named '{chosen}'. It has {listed}")


def _header_of(
    sheet: Sheet, lists: Sequence[str], label: str | None, seen: dict[str, str]
) -> Header | None:
    for count, (number, row) in enumerate(itertools.islice(sheet.rows, _ROWS_SEARCHED)):
        headings = {plain(cell): text_of(cell) for cell in row if cell is not None}
        wanted = _columns(lists, headings) + ([] if label is None else [label])
        if all(plain(name) in headings for name in wanted):
            return Header(sheet, number, row)
        if count < _ROWS_FOR_HINTS:
            seen |= headings
    return None


def _on_the_visible_sheet(headers: list[Header]) -> Header:
    visible = [header for header in headers if not header.sheet.is_hidden]
    if not visible:
        name = headers[0].sheet.name
        raise Fault(f"only the hidden sheet '{name}' has these columns. Choose it with --sheet")
    first, *others = visible
    for other in others:
        if other.sheet.is_active:
            raise Fault(
                f"the sheet '{first.sheet.name}' has these columns, and so has "
                f"'{other.sheet.name}', on which the workbook opens. Choose one with --sheet"
            )
    return attrs.evolve(first, other_sheets=[other.sheet.name for other in others])


def _columns(lists: Sequence[str], headings: Container[str]) -> list[str]:
    """The names in these lists, whose commas part names unless a heading holds them."""
    columns = []
    for parts in (text.split(",") for text in lists):
        is_split = all(plain(part) in headings for part in parts)
        while parts:
            sizes = range(1 if is_split else len(parts), 1, -1)
            size = next((k for k in sizes if plain(",".join(parts[:k])) in headings), 1)
            columns.append(",".join(parts[:size]).strip())
            parts = parts[size:]
    return columns
