"""Text for the terminal."""

import sys
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from fracopt._display.words import printable

_WIDEST = 60  # a longer cell pushes on the rest of its own row, and not of every row


def say(text: str, *, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned plain text, which no terminal is too narrow for and no name can style."""
    cells = [[printable(cell).replace("\n", r"\n") for cell in row] for row in rows]
    if not cells:
        return
    columns = zip(*cells, *filter(None, [header]), strict=True)
    widths = [min(max(map(_width, column)), _WIDEST) for column in columns]
    heading = [header, ["-" * width for width in widths]] if header else []
    lines = ("  ".join(map(_padded, row, widths)).rstrip() for row in [*heading, *cells])
    say("\n".join(lines) + "\n")


def _width(cell: str) -> int:
    """An East Asian letter takes two places on a terminal, and an accent or a joiner none."""
    return len(cell) if cell.isascii() else cell_len(cell)


def _padded(cell: str, width: int) -> str:
    return cell + " " * (width - _width(cell))
