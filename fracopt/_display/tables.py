"""A sentence and some tables, as text for a terminal or as HTML for a notebook."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import NamedTuple

from fracopt._display.words import printable

ROWS_ON_A_SCREEN, ROWS_IN_A_SUMMARY = 30, 8


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    def for_a_screen(self, most: int | None = ROWS_ON_A_SCREEN) -> Table:
        """Its first rows, and a count of the rest."""
        if most is None or len(self.rows) <= most:
            return self
        count = [f"and {len(self.rows) - most} more"] + [""] * (len(self.header) - 1)
        return Table(self.header, [*self.rows[:most], count])


def as_text(message: str, tables: Iterable[Table], most_rows: int | None) -> str:
    lines = [printable(message)]
    for header, rows in (table.for_a_screen(most_rows) for table in tables):
        cells = [
            [" ".join(printable(cell).splitlines()) for cell in row]
            for row in [header] * bool(header and rows) + rows
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines += [""] * bool(header and rows)
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    return "\n".join(lines)


def as_html(message: str, tables: Iterable[Table], most_rows: int | None = ROWS_ON_A_SCREEN) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

    parts = [f"<p>{html.escape(message)}</p>"]
    for header, rows in (table.for_a_screen(most_rows) for table in tables):
        if rows:
            parts.append(
                f"<table>{line('th', header)}{''.join(line('td', r) for r in rows)}</table>"
            )
    # These classes keep a notebook from reading dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
