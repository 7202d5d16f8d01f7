"""Numbers and users' names as text."""

from __future__ import annotations

import math


def number(value: float, digits: int = 8) -> str:
    return "-" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def printable(text: object) -> str:
    """With control characters spelt out, so that a name cannot drive a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in str(text))
