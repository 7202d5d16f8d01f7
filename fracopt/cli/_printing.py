"""Text for the terminal."""

import sys
from collections.abc import Iterable, Sequence

from fracopt._display.tables import aligned
from fracopt._display.words import printable


def say(text: str, *, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    if lines := aligned(header, rows, ruled=True):
        say("\n".join(lines) + "\n")
