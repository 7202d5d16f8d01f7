"""A sentence and some tables, as text for a terminal or as HTML for a notebook."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fracopt._display.words import printable

ROWS_ON_A_SCREEN, ROWS_IN_A_SUMMARY = 30, 8
_WIDEST = 60  # a longer cell pushes on the rest of its own row, and not of every row


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    def for_a_screen(self, most: int | None = ROWS_ON_A_SCREEN) -> Table:
        """Its first rows, and a count of the rest."""
        if most is None or len(self.rows) <= most:
            return self
        count = [f"and {len(self.rows) - most} more"] + [""] * (len(self.header) - 1)
        return Table(self.header, [*self.rows[:most], count])


def aligned(header: Sequence[str], rows: Iterable[Sequence[object]], *, ruled: bool) -> list[str]:
    """Lines of plain text, which no terminal is too narrow for and no name can style."""
    cells = [list(map(_on_one_line, row)) for row in rows]
    if not cells:
        return []
    if header:
        cells.insert(0, list(map(_on_one_line, header)))
    widths = [min(max(map(_width, column)), _WIDEST) for column in zip(*cells, strict=True)]
    if header and ruled:
        cells.insert(1, ["-" * width for width in widths])
    return ["  ".join(map(_padded, row, widths)).rstrip() for row in cells]


def _on_one_line(cell: object) -> str:
    return printable(cell).replace("\n", " ")


def _width(cell: str) -> int:
    """An East Asian letter takes two places on a terminal, and an accent or a joiner none."""
    if cell.isascii():
        return len(cell)
    from rich.cells import cell_len

    return cell_len(cell)


def _padded(cell: str, width: int) -> str:
    return cell + " " * (width - _width(cell))


def as_text(message: str, tables: Iterable[Table], most_rows: int | None) -> str:
    lines = [printable(message)]
    for table in tables:
        if table.header and table.rows:
            lines.append("")
        lines += aligned(*table.for_a_screen(most_rows), ruled=False)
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
