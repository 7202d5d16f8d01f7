"""Text for the terminal."""

import sys
from collections.abc import Iterable, Sequence

from fracopt._display.words import printable


def say(text: str, *, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned plain text, which no terminal is too narrow for and no name can style."""
    cells = [[printable(cell).replace("\n", r"\n") for cell in row] for row in rows]
    if not cells:
        return
    widths = [max(map(len, column)) for column in zip(*cells, *filter(None, [header]), strict=True)]
    heading = [header, ["-" * width for width in widths]] if header else []
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in [*heading, *cells])
    say("\n".join(lines) + "\n")
