"""The units of a data envelopment analysis, from a table as people save it."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fracopt._errors import ProblemError, did_you_mean
from fracopt._files.sheets import read_sheets
from fracopt._problems.arrays import Floats

_NUMBER = {
    mark: re.compile(
        rf"\+?(\d*|[1-9]\d{{0,2}}([\s'’{group}]\d{{3}})+)([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_SUMMARY = re.compile(r"\W*\b(grand |sub-?)?(totals?|sum|average|mean)\b\W*")
_ROUNDED = 1e-3  # a total is often of figures with more digits than the table shows
_NO_COINCIDENCE = 4  # in small examples, one unit can well be the sum of two or three others


def read_units(
    path: Path,
    columns: Sequence[str],
    decimal: str | None,
    max_bytes: int,
    label: str | None = None,
) -> tuple[list[str], Floats]:
    """The units' names, from `label` or a column not asked for, and these columns' numbers."""
    if label is not None and _plain(label) in map(_plain, columns):
        raise ProblemError(f"--names {label!r} is also an input or an output.")
    wanted = columns if label is None else [*columns, label]
    header, rows, delimiter = _below_header(path, wanted, max_bytes)
    for name in (name for name in wanted if header.count(_plain(name)) > 1):
        raise ProblemError(f"{path}: two columns are named {name!r}.")
    for line in (line for line, row in rows.items() if any(map(_plain, row[len(header) :]))):
        raise ProblemError(f"{path}, row {line}: it has more cells than the header.")
    if not rows:
        raise ProblemError(f"{path}: there are no rows below the header.")
    rows = {line: row + [None] * (len(header) - len(row)) for line, row in rows.items()}
    places = {name: header.index(_plain(name)) for name in columns}
    cells = [(line, name, row[k]) for line, row in rows.items() for name, k in places.items()]
    # A program that separates cells with commas does not write decimal commas unquoted.
    has_no_decimal_commas = delimiter == "," and not any("," in str(cell) for *_, cell in cells)
    marks = decimal or ("." if has_no_decimal_commas else ".,")
    numbers = np.reshape(_numbers(path, cells, marks), (len(rows), len(columns)))
    others = [k for k in range(len(header)) if k not in places.values()]
    texts = {line: [_text(row[k]) for k in others] for line, row in rows.items()}
    place = _fullest(texts) if label is None else others.index(header.index(_plain(label)))
    return _names(path, texts, place, numbers), numbers


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell).strip()


def _plain(cell: Any) -> str:
    return unicodedata.normalize("NFC", " ".join(_text(cell).split()).casefold())


def _below_header(
    path: Path, columns: Sequence[str], max_bytes: int
) -> tuple[list[str], dict[int, list[Any]], str]:
    """The first row that names all the columns, the rows below by number, and the delimiter."""
    wanted, seen, open_quotes = set(map(_plain, columns)), set(), []
    for sheet in read_sheets(path, max_bytes):
        open_quotes.append(sheet.open_quote)
        for start, row in enumerate(sheet.rows, 1):
            header = list(map(_plain, row))
            if wanted <= set(header):
                _refuse_open_quote(path, sheet.open_quote)
                below = enumerate(sheet.rows[start:], start + 1)
                return header, {k: r for k, r in below if any(map(_text, r))}, sheet.delimiter
            seen |= set(header) if start <= 20 else set()
    if len(set(open_quotes)) == 1:  # whatever the delimiter, so it may hide the header
        _refuse_open_quote(path, open_quotes[0])
    for name in (name for name in columns if _plain(name) not in seen):
        raise ProblemError(f"{path}: no column is named {name!r}.{did_you_mean(name, seen)}")
    raise ProblemError(f"{path}: no one row names all the columns {', '.join(columns)}.")


def _refuse_open_quote(path: Path, line: int | None) -> None:
    if line is not None:
        raise ProblemError(f"{path}, row {line}: a quote opens here and is not closed.")


def _number(cell: Any, mark: str) -> float:
    """NaN unless it is a finite number of at least zero, with this decimal mark."""
    if type(cell) in (int, float):
        return float(cell) if cell >= 0 else math.nan
    text = _plain(cell)
    if not _NUMBER[mark].fullmatch(text) or not re.match(r"\D{0,2}\d", text) or text[0] == "e":
        return math.nan
    return float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))


def _numbers(path: Path, cells: list[tuple[int, str, Any]], marks: str) -> list[float]:
    """The cells with the one decimal mark that fits them all."""
    readings = [[_number(cell, mark) for *_, cell in cells] for mark in marks]
    best, *others = sorted(readings, key=lambda values: sum(map(math.isnan, values)))
    for k, (line, name, cell) in enumerate(cells):
        where = f"{path}, row {line}, column {name!r}"
        if not math.isfinite(best[k]):
            fault = f"{cell!r} is not a number of at least zero" if _plain(cell) else "it is empty"
            raise ProblemError(f"{where}: {fault}.")
        if others and others[0][k] != best[k] and not any(map(math.isnan, others[0])):
            raise ProblemError(
                f"{where}: {cell!r} could be {best[k]:g} or {others[0][k]:g}. "
                "State the decimal mark with --decimal . or --decimal ,"
            )
    return best


def _fullest(texts: dict[int, list[str]]) -> int | None:
    """The first of the fullest columns, unless it is mostly empty."""
    above_last = list(texts.values())[:-1] or list(texts.values())
    filled = [sum(map(bool, column)) for column in zip(*above_last, strict=True)]
    return filled.index(max(filled)) if 2 * max(filled, default=0) > len(above_last) else None


def _names(
    path: Path, texts: dict[int, list[str]], label: int | None, numbers: Floats
) -> list[str]:
    """A row that sums up others is refused."""
    sums = np.cumsum(numbers, axis=0)
    sums_all, sums_above = (
        np.isclose(numbers, total - numbers, _ROUNDED, 0).min(axis=1) for total in (sums[-1], sums)
    )
    names = []
    for k, (line, row) in enumerate(texts.items()):
        name = f"row {line}" if label is None else row[label]
        adds_up = (sums_all[k] and len(texts) > 2) or (sums_above[k] and k > 1)
        word = next((text for text in row if _SUMMARY.search(text.casefold())), None)
        is_last = 0 < k == len(texts) - 1
        if (is_last and _SUMMARY.fullmatch(_plain(name))) or (adds_up and word):
            raise ProblemError(f"{path}, row {line}: {word!r} is not a unit; remove it.")
        if not name and (is_last or adds_up):
            raise ProblemError(f"{path}, row {line}: it has no name. Remove a total; name a unit.")
        if sums_all[k] and len(texts) > _NO_COINCIDENCE:
            raise ProblemError(f"{path}, row {line}: it is the total of the others; remove it.")
        names.append(name or f"row {line}")
    return names
