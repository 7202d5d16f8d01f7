"""The numbers in a table's cells, with a decimal point or a decimal comma."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from fracopt._dea.tables.sheets import SAY_WHICH_ROWS, Row, UnsavedFormula, text_of
from fracopt._files.faults import Fault
from fracopt._problems.arrays import Floats

_NUMBER = {
    mark: re.compile(
        rf"\+?(?=[{mark}]?\d)(\d*+|[1-9]\d{{0,2}}(\s++\d{{3}}|['’{group}]\d{{3}})++)"
        rf"([{mark}]\d*+)?([eE][+-]?\d++)?"
    )
    for mark, group in (".,", ",.")
}


def read_numbers(
    rows: dict[int, Row], places: dict[str, int], decimal: str | None, delimiter: str | None
) -> Floats:
    """The cells of these columns, with the one decimal mark that fits them all."""
    cells = [row[k] for row in rows.values() for k in places.values()]
    # A program that separates cells with commas does not write decimal commas unquoted.
    has_no_decimal_commas = delimiter == "," and not any("," in cell for cell in cells)
    marks = decimal or ("." if has_no_decimal_commas else ".,")
    readings = [np.fromiter((_number(cell, mark) for cell in cells), float) for mark in marks]
    best, *others = sorted(readings, key=lambda values: np.isnan(values).sum())

    def fault(k: int, reason: str) -> Fault:
        row, column = divmod(k, len(places))
        return Fault(reason, list(rows)[row], list(places)[column])

    if not np.isfinite(best).all():
        k = int(np.isfinite(best).argmin())
        is_no_unit = np.isnan(best.reshape(len(rows), -1)[k // len(places)]).all()
        hint = f". If the row is no unit, {SAY_WHICH_ROWS.lower()}" if is_no_unit else ""
        raise fault(k, _why_no_number(cells[k]) + hint)
    for other in others:
        if not np.isnan(other).any() and (other != best).any():
            k = int((other != best).argmax())
            raise fault(
                k,
                f"'{cells[k]}' could be {best[k]:g} or {other[k]:g}. "
                "State the decimal mark with --decimal . or --decimal ,",
            )
    return best.reshape(len(rows), len(places))


def _number(cell: Any, mark: str) -> float:
    """NaN unless it is a number of at least zero, with this decimal mark."""
    text = text_of(cell)
    if type(cell) in (int, float):
        return float(text) if cell >= 0 else math.nan
    if text.replace(mark, "", 1).isdecimal():
        return float(text.replace(",", "."))
    if not _NUMBER[mark].fullmatch(text):
        return math.nan
    return float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))


def _why_no_number(cell: Any) -> str:
    if isinstance(cell, UnsavedFormula):
        return f"it is {cell.reason}"
    if text_of(cell).startswith("="):
        return f"'{cell}' is a formula. Save its value in its place"
    return f"'{cell}' is not a number of at least zero" if text_of(cell) else "it is empty"
