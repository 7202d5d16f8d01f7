"""When two affine functions, such as two denominators, are multiples of one another."""

from __future__ import annotations

import math
from collections.abc import Mapping

from fracopt._tolerances import CANCELLED


class Direction:
    """A function's entries over its `pivot`. Two are equal if they differ only by rounding."""

    def __init__(self, entries: Mapping[int, float], pivot: float) -> None:
        entries = {j: c / pivot for j, c in entries.items()}
        # Equal ones must hash alike, so the hash has far fewer digits than the comparison.
        size = math.fsum(abs(c) * math.sqrt(j + 3) for j, c in entries.items())
        self._entries, self._hash = entries, hash((frozenset(entries), f"{size:.6e}"))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Direction) or self._entries.keys() != other._entries.keys():
            return False
        pairs = ((c, other._entries[j]) for j, c in self._entries.items())
        return all(math.isclose(*pair, rel_tol=CANCELLED) for pair in pairs)
