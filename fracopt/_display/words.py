"""Numbers and users' names as text."""

from __future__ import annotations

import math
import re

# Controls, lone surrogates, line separators, and the marks that reorder the text around them.
_UNSAFE = re.compile("[\0-\t\v-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069]")
_LONGEST_CELL = 200  # characters


def number(value: float, digits: int = 8) -> str:
    return "-" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def cell(value: object) -> str:
    """Any entry of a table, kept short."""
    if isinstance(value, float):
        return number(value)
    text = f"{value:.8g}" if isinstance(value, complex) else str(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}..."


def printable(text: object) -> str:
    """With control characters spelt out, so that a name cannot drive a terminal."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], str(text))
