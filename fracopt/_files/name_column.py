"""Which of a table's other columns names its units."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence

from fracopt._files.sheets import Row, plain, text_of

LONGEST_NAME = 1000  # characters; each unit's peers repeat their names
NUMBER_LIKE = re.compile(r"[^\w#]*+\d[\d.,'’\s]*+(?:[eE][+-]?\d++)?\W*+")
_SAMPLE = 1000  # rows
_HEADS_IDS = re.compile(
    r"(?:^|[\W_])(?:id|no|nr|n°|nº|#|code|dmu)\W*$"
    r"|^(?:|number|name|unit|index|firm|branch|store|shop|site|school|bank|hospital|farm|year)$"
)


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


def _are_ids(heading: str, names: list[str]) -> bool:
    """Whole numbers that count up, or whose heading or leading zeros show that they are labels."""
    whole = [name for name in names if name.isdecimal() and len(name) <= LONGEST_NAME]
    counts_up = all(int(b) == int(a) + 1 for a, b in itertools.pairwise(whole))
    is_padded = any(name[0] == "0" and len(name) > 1 for name in whole)
    is_labelled = is_padded or bool(_HEADS_IDS.search(heading))
    return 2 * len(whole) > len(names) and (is_labelled or (counts_up and len(whole) > 1))
