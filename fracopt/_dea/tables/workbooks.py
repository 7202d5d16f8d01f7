"""The cells of an xlsx or xlsm workbook."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from fracopt._dea.tables.sheets import Limits, Row, Sheet, UnsavedFormula, text_of
from fracopt._errors import FracoptError, UnsupportedError
from fracopt._files.faults import Fault, too_large
from fracopt._plugins.registry import missing_extra

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    "xl/workbook.bin": "an .xlsb workbook",
    "content.xml": "an OpenDocument file",
    "Index/Document.iwa": "a Numbers file",
}
_STRICT_NAMESPACE = b"purl.oclc.org/ooxml/spreadsheetml"
_SAVE_AS = "which is not read. Save it as .xlsx or CSV"
# A library that cannot calculate asks for this, and saves 0 or nothing as each formula's value.
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def is_workbook(data: bytearray, suffix: str) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE)) or suffix.lower() in (".xlsx", ".xlsm")


def workbook_sheets(data: bytearray, limits: Limits) -> list[Sheet]:
    if data.startswith(_COMPOUND_FILE):
        raise Fault(f"it is an old .xls workbook, or one with a password, {_SAVE_AS}")
    with _as_damage():
        archive = zipfile.ZipFile(file := io.BytesIO(data))
        for part, kind in _OTHER_FORMATS.items():
            if part in archive.namelist():
                raise Fault(f"it is {kind}, {_SAVE_AS}")
        if sum(member.file_size for member in archive.infolist()) > limits.bytes:
            raise too_large(limits.bytes, "bytes")
        parts = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
        if any(_STRICT_NAMESPACE in part for part in parts):  # openpyxl would find no sheet
            raise Fault(
                "it is a Strict Open XML workbook, which is not read. "
                "Save it as an ordinary Excel Workbook (.xlsx) or CSV"
            )
        if missing := missing_extra("openpyxl", "xlsx"):
            raise UnsupportedError(f"A workbook cannot be read, as {missing}")
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # they are about styles and the like
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        is_calculated = not any(map(_NEVER_CALCULATED.search, parts))
        sheets = []
        for sheet in book.worksheets:
            hidden: set[int] = set()
            rows = _rows(sheet, hidden, is_calculated, limits)
            is_hidden = sheet.sheet_state != "visible"
            sheets.append(Sheet(rows, sheet.title, is_hidden, sheet is book.active, hidden))
        return sheets


@contextlib.contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except (Fault, FracoptError, MemoryError):
        raise
    except Exception:  # zip, zlib, XML and openpyxl each fail in their own way
        raise Fault("it is not an xlsx workbook, or it is damaged") from None


def _rows(
    sheet: Any, hidden: set[int], is_calculated: bool, limits: Limits
) -> Iterator[tuple[int, Row]]:
    # openpyxl's public rows are padded out to the farthest formatted cell, and tell neither which
    # are hidden nor which cells are formulas. The parser beneath them does.
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    def parse_cell(element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = WorkSheetParser.parse_cell(parser, element)
        is_unsaved = cell["value"] is None if is_calculated else not cell["value"]
        if is_unsaved and element.get("t") != "str" and element.find(FORMULA_TAG) is not None:
            cell["value"] = UnsavedFormula()
        return cell

    book, size = sheet.parent, 0
    with _as_damage(), sheet._get_source() as source:
        parser = WorkSheetParser(
            source, sheet._shared_strings, True, book.epoch, book._date_formats
        )
        parser.parse_cell = parse_cell
        for number, cells in parser.parse():
            if parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true"):
                hidden.add(number)
            filled = {cell["column"]: cell["value"] for cell in cells if text_of(cell["value"])}
            # Cells may share one long text, which the file then holds only once.
            size += sum(len(value) for value in filled.values() if isinstance(value, str))
            if size > limits.bytes:
                raise too_large(limits.bytes, "bytes")
            if filled:
                yield number, list(map(filled.get, range(1, max(filled) + 1)))
