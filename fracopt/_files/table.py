"""Named columns of numbers from a CSV or xlsx file, as people save them."""

from __future__ import annotations

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from fracopt._errors import ProblemError, UnsupportedError, did_you_mean
from fracopt._files.text import read_bytes, read_text, too_large
from fracopt._plugins.registry import missing_extra

_NUMBER = {
    mark: re.compile(
        rf"\+?(\d*|[1-9]\d{{0,2}}([\s'’{group}]\d{{3}})+)([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def read_table(
    path: Path, columns: Sequence[str], decimal: str | None, max_bytes: int
) -> tuple[list[str], list[list[float]]]:
    """The units' names, from the first column that is not asked for, and these columns' numbers."""
    wanted, seen = [_plain(name) for name in columns], set()
    for delimiter, rows in _readings(path, max_bytes):
        for start, row in enumerate(rows):
            header = list(map(_plain, row))
            if set(wanted) <= set(header):
                lines = {k + 1: r for k, r in enumerate(rows) if k > start and any(map(_plain, r))}
                return _extract(path, lines, header, columns, decimal, delimiter)
            seen |= set(header) if start < 20 else set()
    for name in (name for name in columns if _plain(name) not in seen):
        raise ProblemError(f"{path}: no column is named {name!r}.{did_you_mean(name, seen)}")
    raise ProblemError(f"{path}: no one row names all the columns {', '.join(columns)}.")


def _plain(cell: Any) -> str:
    return " ".join(("" if cell is None else str(cell)).split()).casefold()


def _readings(path: Path, max_bytes: int) -> Iterator[tuple[str, list[list[Any]]]]:
    if path.suffix.lower() != ".xlsx":
        text = read_text(path, max_bytes)
        for delimiter in ",;\t|":
            try:
                yield (
                    delimiter,
                    list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)),
                )
            except csv.Error as error:
                raise ProblemError(f"{path}: {error}.") from None
        return
    if missing := missing_extra("openpyxl", "xlsx"):
        raise UnsupportedError(f"{path} cannot be read, as {missing}")
    import openpyxl

    data = io.BytesIO(read_bytes(path, max_bytes))
    try:
        if sum(member.file_size for member in zipfile.ZipFile(data).infolist()) > max_bytes:
            raise too_large(path, max_bytes)
        sheets = openpyxl.load_workbook(data, data_only=True).worksheets
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise ProblemError(f"{path}: it is not an xlsx workbook, or it is damaged.") from None
    yield from (("", [list(row) for row in sheet.values]) for sheet in sheets)


def _number(cell: Any, mark: str) -> float:
    """NaN unless it is a finite number of at least zero, with this decimal mark."""
    if type(cell) in (int, float):
        return float(cell) if cell >= 0 else math.nan
    text = _plain(cell)
    if not _NUMBER[mark].fullmatch(text) or not re.match(r"\D{0,2}\d", text) or text[0] == "e":
        return math.nan
    return float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))


def _extract(
    path: Path,
    lines: dict[int, list[Any]],
    header: list[str],
    columns: Sequence[str],
    decimal: str | None,
    delimiter: str,
) -> tuple[list[str], list[list[float]]]:
    for name in (name for name in columns if header.count(_plain(name)) > 1):
        raise ProblemError(f"{path}: two columns are named {name!r}.")
    for line in (line for line, row in lines.items() if any(map(_plain, row[len(header) :]))):
        raise ProblemError(f"{path}, row {line}: it has more cells than the header.")
    if not lines:
        raise ProblemError(f"{path}: there are no rows below the header.")
    rows = [row + [None] * (len(header) - len(row)) for row in lines.values()]
    places = [header.index(_plain(name)) for name in columns]
    cells = [
        (line, name, row[k])
        for line, row in zip(lines, rows, strict=True)
        for name, k in zip(columns, places, strict=True)
    ]
    # A program that separates cells with commas does not write decimal commas unquoted.
    has_points = delimiter == "," and not any("," in str(cell) for *_, cell in cells)
    readings = [
        [_number(cell, mark) for *_, cell in cells]
        for mark in decimal or ("." if has_points else ".,")
    ]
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
    label = next(
        (k for k in range(len(header)) if k not in places and all(_plain(r[k]) for r in rows)), None
    )
    names = [
        f"row {line}" if label is None else str(row[label]).strip()
        for line, row in zip(lines, rows, strict=True)
    ]
    if names[-1].casefold() in ("total", "totals", "sum", "grand total"):
        raise ProblemError(f"{path}, row {max(lines)}: {names[-1]!r} is not a unit; remove it.")
    return names, [best[k : k + len(columns)] for k in range(0, len(best), len(columns))]
