"""The cells of a CSV or xlsx file."""

from __future__ import annotations

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from fracopt._errors import ProblemError, UnsupportedError
from fracopt._files.text import read_bytes, read_text, too_large
from fracopt._plugins.registry import missing_extra


@attrs.frozen
class Sheet:
    """`open_quote` is the number of a row whose quote runs on into other rows, and ends `rows`."""

    rows: list[list[Any]]
    delimiter: str = ""
    open_quote: int | None = None


def read_sheets(path: Path, max_bytes: int) -> Iterator[Sheet]:
    """Each sheet of a workbook, or a text as each of the usual delimiters splits it."""
    if path.suffix.lower() == ".xlsx":
        return _workbook(path, max_bytes)
    lines = io.StringIO(read_text(path, max_bytes)).readlines()
    return (_split(lines, delimiter) for delimiter in ",;\t|")


def _split(lines: list[str], delimiter: str) -> Sheet:
    rows: list[list[str]] = []
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    try:
        for row in reader:
            spanned, start = lines[start : reader.line_num], reader.line_num
            if len(spanned) > 1:
                # Only here is it strict, since a stray quote within one line loses nothing.
                list(csv.reader(spanned, reader.dialect, strict=True))
                if all(_could_be_a_row(line, delimiter, len(row)) for line in spanned):
                    raise csv.Error
            rows.append(row)
    except csv.Error:
        return Sheet(rows, delimiter, len(rows) + 1)
    return Sheet(rows, delimiter)


def _could_be_a_row(line: str, delimiter: str, width: int) -> bool:
    """Then a later quote, as in `12"`, has closed an open one by chance."""
    return line.count(delimiter) + 1 == width > 1 and any(map(str.isdigit, line))


def _workbook(path: Path, max_bytes: int) -> Iterator[Sheet]:
    if missing := missing_extra("openpyxl", "xlsx"):
        raise UnsupportedError(f"{path} cannot be read, as {missing}")
    import openpyxl

    data = io.BytesIO(read_bytes(path, max_bytes))
    try:
        if sum(member.file_size for member in zipfile.ZipFile(data).infolist()) > max_bytes:
            raise too_large(path, max_bytes)
        with warnings.catch_warnings(action="ignore"):  # they are about styles and the like
            sheets = openpyxl.load_workbook(data, data_only=True).worksheets
    except ProblemError:
        raise
    except Exception:  # zip, zlib, XML and openpyxl each fail in their own way
        raise ProblemError(f"{path}: it is not an xlsx workbook, or it is damaged.") from None
    return (Sheet([list(row) for row in sheet.values]) for sheet in sheets)
