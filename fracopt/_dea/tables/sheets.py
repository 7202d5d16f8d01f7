"""The rows of a table's file, and how many of them we can hold."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from typing import Any, TypeAlias

import attrs

MAX_TABLE_BYTES = 2**28
_MAX_ROWS = 2**20  # as in a spreadsheet
_MAX_CELLS = 10**7

SAY_WHICH_ROWS = "Remove it, or state the units' rows with --rows"

Row: TypeAlias = list[Any]


@attrs.frozen
class Limits:
    """A cell takes some 70 bytes of memory however short it is, so bytes alone are no limit."""

    bytes: int

    @property
    def rows(self) -> float:
        return _MAX_ROWS * max(1, self.bytes / MAX_TABLE_BYTES)

    @property
    def cells(self) -> float:
        return _MAX_CELLS * max(1, self.bytes / MAX_TABLE_BYTES)


@attrs.frozen
class Sheet:
    """A sheet of a workbook, or a text as one delimiter splits it.

    `rows` reads those that are not empty, each with its number, and notes the `hidden_rows`.
    """

    rows: Iterator[tuple[int, Row]]
    name: str | None = None
    is_hidden: bool = False
    is_active: bool = False
    hidden_rows: set[int] = attrs.Factory(set)
    delimiter: str | None = None
    encoding: str | None = None


class UnsavedFormula:
    """A cell whose formula no spreadsheet has worked out yet."""

    reason = "a formula with no saved value. Open the file in a spreadsheet, and save it"

    def __str__(self) -> str:
        return "(a formula)"


def text_of(cell: Any) -> str:
    return "" if cell is None else str(cell).strip()


def plain(cell: Any) -> str:
    """What is left of a heading without its case and spacing."""
    words = " ".join(text_of(cell).replace(",", " , ").split())
    return unicodedata.normalize("NFC", words.casefold())
