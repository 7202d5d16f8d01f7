"""One ratio, or the worst of several, with at most four integers."""

from __future__ import annotations

from fracopt.testing._families import FAMILIES, draw
from fracopt.testing._stress.exercise import Exercise, of_sketch

_MINIMAX = ", minimax"


def families(seed: int) -> list[str]:
    """Only every third seed gives a minimax model too, as that takes longer."""
    return [*FAMILIES, *(family + _MINIMAX for family in FAMILIES if seed % 3 == 0)]


def exercise(family: str, seed: int) -> Exercise:
    return of_sketch(draw(family.removesuffix(_MINIMAX), family.endswith(_MINIMAX), seed))
