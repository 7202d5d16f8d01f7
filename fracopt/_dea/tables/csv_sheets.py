"""The cells of a CSV file."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from fracopt._dea.tables.sheets import Limits, Row, Sheet
from fracopt._files.faults import Fault, too_large
from fracopt._files.text import UnknownEncoding, decode, lines_of

_DELIMITERS = ",;\t|"
_MOST_COLUMNS = 2**16  # four times a spreadsheet's
_LONGEST_CELL = 2**31 - 1
_MARKUP = re.compile(r"\s*+<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


class OpenQuote(Fault):
    def __init__(self, row: int) -> None:
        super().__init__("a quote opens here and is not closed", row)


def csv_sheets(data: bytearray, encoding: str | None, limits: Limits) -> list[Sheet]:
    """The text as each of the usual delimiters splits it."""
    try:
        text, found = decode(data, encoding)
    except UnknownEncoding as fault:
        hint = "or name its code page with --encoding, such as cp1250, cp1251 or cp932"
        raise Fault(f"{fault}, {hint}") from None
    except LookupError:
        raise Fault(f"--encoding {encoding!r} is not the name of a text encoding") from None
    if _MARKUP.match(text):
        raise Fault("it is HTML or XML, which is not read. Save the table as .xlsx or CSV")
    text = text.rstrip(f"{_DELIMITERS} \n")
    if text.count("\n") >= limits.rows:
        raise too_large(limits.rows, "rows")
    csv.field_size_limit(_LONGEST_CELL)
    return [Sheet(_rows(text, mark), delimiter=mark, encoding=found) for mark in _DELIMITERS]


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, Row]]:
    spanned: list[str] = []

    def lines() -> Iterator[str]:
        for line in lines_of(text):
            if len(line) > _MOST_COLUMNS and line.count(delimiter) > _MOST_COLUMNS:
                raise Fault(f"a row holds more than the limit of {_MOST_COLUMNS} cells")
            spanned.append(f"{line}\n")
            yield spanned[-1]

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    for number, row in enumerate(reader, 1):
        if len(spanned) > 1:
            try:  # only here is it strict, since a stray quote within one line loses nothing
                next(csv.reader(spanned, reader.dialect, strict=True))
            except csv.Error:
                raise OpenQuote(number) from None
            if all(_could_be_a_row(line, delimiter, len(row)) for line in spanned):
                raise OpenQuote(number)
        spanned.clear()
        if any(map(str.strip, row)):
            yield number, row


def _could_be_a_row(line: str, delimiter: str, width: int) -> bool:
    """Then a later quote, as in `12"`, has closed an open one by chance."""
    return line.count(delimiter) + 1 == width > 1 and any(map(str.isdigit, line))
