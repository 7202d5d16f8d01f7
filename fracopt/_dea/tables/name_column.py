"""Which of a table's other columns names its units."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from fracopt._dea.tables.sheets import Row, plain, text_of

LONGEST_NAME = 1000  # characters; each unit's peers repeat their names
NUMBER_LIKE = re.compile(r"[^\w#]*+\d[\d.,'’\s]*+(?:[eE][+-]?\d++)?\W*+")
_SAMPLE = 1000  # rows
_HEADS_IDS = re.compile(
    r"(?:^|[\W_])(?:id|no|nr|n°|nº|#|code|dmu)\W*$"
    r"|^(?:|number|name|unit|index|firm|branch|store|shop|site|school|bank|hospital|farm|year)$"
)
_HEADS_PERIODS = re.compile(r"year|quarter|month|week|day|date|period")


def name_column(header: Row, rows: Sequence[Row], places: Iterable[int]) -> int | None:
    """The first that tells most units apart, of text if it can be. A measure names nothing."""
    sample = (rows[:-1] or rows)[:_SAMPLE]  # the last row may be a total
    merits = {}
    for k in places:
        names = [name for row in sample if (name := text_of(row[k]))]
        if 2 * len(names) <= len(sample) or max(map(len, names)) > LONGEST_NAME:
            continue
        is_text = 2 * sum(not NUMBER_LIKE.fullmatch(name) for name in names) > len(names)
        if is_text or _are_ids(plain(header[k]), [text_of(row[k]) for row in rows[:_SAMPLE]]):
            merits[k] = len(set(names)), is_text
    return max(merits, key=merits.__getitem__, default=None)


def told_apart(
    names: list[str], header: Row, rows: Mapping[int, Row], places: Iterable[int]
) -> list[str]:
    """A name that repeats, as in a panel, gets the year or the like after it, or else its row."""
    marks = [f"row {line}" for line in rows]
    places = [k for k in places if _HEADS_PERIODS.search(plain(header[k])) or _is_text(rows, k)]
    for k in places:
        cells = [text_of(row[k])[:LONGEST_NAME] for row in rows.values()]
        if all(cells) and len(set(zip(names, cells, strict=True))) == len(names):
            marks = cells
            break
    counts = Counter(names)
    return [
        f"{name} ({mark})" if counts[name] > 1 else name
        for name, mark in zip(names, marks, strict=True)
    ]


def _is_text(rows: Mapping[int, Row], place: int) -> bool:
    return not any(NUMBER_LIKE.fullmatch(text_of(row[place])) for row in rows.values())


def _are_ids(heading: str, names: list[str]) -> bool:
    """Whole numbers that count up, or whose heading or leading zeros show that they are labels."""
    whole = [name for name in names if name.isdecimal() and len(name) <= LONGEST_NAME]
    counts_up = all(int(b) == int(a) + 1 for a, b in itertools.pairwise(whole))
    is_padded = any(name[0] == "0" and len(name) > 1 for name in whole)
    is_labelled = is_padded or bool(_HEADS_IDS.search(heading))
    return 2 * len(whole) > len(names) and (is_labelled or (counts_up and len(whole) > 1))
