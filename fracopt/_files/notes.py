"""What the formats cannot hold travels in comments of the form `fracopt KEY JSON`.

Users keep these files, so every later release must read these keys as they are read here.
"""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from fracopt._files.faults import Fault
from fracopt._files.lp.names import stray_mark
from fracopt._files.lp.sections import HEADING_WORDS
from fracopt._files.text import line_at
from fracopt._problems.linear import Problem

# A pattern that starts with a plain word is found many times faster.
_NOTE = re.compile(
    r"fracopt (?<=^[\\*] fracopt )(denominator_sign|unnamed|variable|row) (.*)$", re.MULTILINE
)
_PLAIN = re.compile(r"[^\W\d]\w{0,200}")
_RESERVED = re.compile(
    "|".join([*map(re.escape, HEADING_WORDS), "inf.*|nan.*|free|numerator|denominator|objsense"]),
    re.IGNORECASE,
)


def spellings(names: Sequence[str] | None, size: int, prefix: str) -> list[str]:
    """The names that any reader takes as they are, and fresh ones in place of the rest."""
    taken, spelt = set(names or ()), []
    for k, name in enumerate(names or [""] * size):
        is_plain = _PLAIN.fullmatch(name) and unicodedata.is_normalized("NFC", name)
        if not is_plain or stray_mark(name) or _RESERVED.fullmatch(name):
            name = f"{prefix}{k}"
            while name in taken:
                name += "_"
        spelt.append(name)
    return spelt


def notes_on(problem: Problem, columns: list[str], rows: list[str]) -> Iterator[str]:
    if problem.denominator_sign is not None:
        yield f"fracopt denominator_sign {json.dumps(problem.denominator_sign)}"
    for key, names, spelt in (
        ("variable", problem.names, columns),
        ("row", problem.row_names, rows),
    ):
        if names is None:
            yield f"fracopt unnamed {json.dumps(key)}"
        for spelling, name in zip(spelt, names or (), strict=False):
            if spelling != name:
                yield f"fracopt {key} {json.dumps([spelling, name])}"


def notes_in(text: str) -> Iterator[tuple[str, Any]]:
    for note in _NOTE.finditer(text):
        try:
            value = json.loads(note[2])
            if note[1] in ("variable", "row"):
                [value] = dict([value]).items()
        except (TypeError, ValueError, RecursionError):
            line = line_at(text, note.start())
            raise Fault(f"the comment 'fracopt {note[1]}' is damaged", line) from None
        yield note[1], value


def with_notes(problem: Problem, notes: list[tuple[str, Any]]) -> Problem:
    if not notes:
        return problem
    sign, unnamed = dict(notes).get("denominator_sign"), [v for key, v in notes if key == "unnamed"]
    real = {kind: dict(v for key, v in notes if key == kind) for kind in ("variable", "row")}
    names, row_names = (
        None if key in unnamed else [real[key].get(name, name) for name in spelt or ()]
        for key, spelt in (("variable", problem.names), ("row", problem.row_names))
    )
    return attrs.evolve(problem, denominator_sign=sign, names=names, row_names=row_names)
