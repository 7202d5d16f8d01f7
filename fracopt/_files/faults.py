"""What is wrong in a file, and how that reaches the user."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from fracopt._errors import ProblemError, UnsupportedError, did_you_mean

LONGEST_WORD = 100
"""Longer words are shortened in messages, and are not searched for typos."""

_LONGEST_REASON = 600
_MOST_CHOICES = 20_000  # comparing a word with these takes about a second


class Fault(Exception):
    """A reason, and the line that it is about, or in a table the row and the column."""

    def __init__(self, reason: str, line: int | None = None, column: str | None = None) -> None:
        super().__init__(reason)
        self.line, self.column = line, column


class Unsupported(Fault):
    def __init__(self, what: str, line: int, hint: str = "") -> None:
        super().__init__(f"{what} are not supported{hint}", line)


def too_large(limit: float, what: str) -> Fault:
    return Fault(
        f"it holds more than the limit of {limit:.0f} {what}. "
        "Raise the limit with max_bytes or --max-bytes"
    )


def closest(word: str, choices: Iterable[str]) -> str:
    """`did_you_mean`, in a time that does not depend on the size of the file."""
    short = (choice for choice in choices if len(choice) <= LONGEST_WORD)
    return did_you_mean(word[:LONGEST_WORD], itertools.islice(short, _MOST_CHOICES))


def _short(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length // 2]}…{text[-length // 2 :]}"


@contextlib.contextmanager
def faults_in(path: Path | str, unit: str = "line") -> Iterator[None]:
    """Turns a fault into a public error that names the file, and is short whatever it quotes."""
    try:
        yield
    except MemoryError:
        raise ProblemError(f"{path}: there is not enough memory to read it.") from None
    except (Fault, ProblemError) as fault:
        words = str(fault).split(" ", _LONGEST_REASON)
        reason = _short(" ".join(_short(word, LONGEST_WORD) for word in words), _LONGEST_REASON)
        reason += "" if reason[-1] in ".?" else "."
        where = f"{path}"
        if isinstance(fault, Fault) and fault.line:
            where += f", {unit} {fault.line}" + (
                f", column '{fault.column}'" if fault.column else ""
            )
        kind = UnsupportedError if isinstance(fault, Unsupported) else ProblemError
        raise kind(f"{where}: {reason}") from None
