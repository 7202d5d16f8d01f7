"""Splits the integers' ranges, depth first, until every part is refuted or a point turns up."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fracopt._analysis.proof.rows import Box
from fracopt._errors import VerificationError
from fracopt._problems.arrays import Flags, Floats
from fracopt._tolerances import INTEGRAL

_DEEPEST = 500  # splits of one variable on a path; only one with no bound needs so many


class Leaf(NamedTuple):
    """`value` is the ratio that its inequality "better" was written for."""

    multipliers: dict[str, Fraction]
    value: Any = None


class Split(NamedTuple):
    """x[j] ≤ at, or x[j] ≥ at + 1. `fraction` and `level` are the node's x[j] − at and its goal."""

    j: int
    at: int
    fraction: float = 0.5
    level: float = math.nan


class Branching:
    """Prefers a variable whose splits have lowered the goal most on both sides, by pseudocosts."""

    def __init__(self, whole: Flags) -> None:
        self._whole = whole
        self._drops, self._counts = np.zeros((2, len(whole))), np.zeros((2, len(whole)))
        self._parent: tuple[Split, int] | None = None

    def note_level(self, level: float) -> None:
        """The greatest goal of the node in hand, or 0 if that is less."""
        if self._parent is not None and (split := self._parent[0]).level >= level:
            half = self._parent[1]
            self._drops[half, split.j] += (split.level - level) / abs(half - split.fraction)
            self._counts[half, split.j] += 1
        self._parent = None

    def split(self, x: Floats, level: float) -> Split | None:
        """None if the guessed x is whole."""
        distances = np.array([x - np.floor(x), np.ceil(x) - x])
        is_open = self._whole & (distances.min(axis=0) > INTEGRAL)
        if not is_open.any():
            return None
        usual = self._drops.sum() / max(self._counts.sum(), 1) or 1.0
        rates = np.divide(
            self._drops, self._counts, np.full_like(distances, usual), where=self._counts > 0
        )
        j = int((is_open * (rates * distances + INTEGRAL * usual).prod(axis=0)).argmax())
        return Split(j, math.floor(x[j]), float(distances[0, j]), level)

    def grow(
        self, root: Box, visit: Callable[[Box], Leaf | Split | None]
    ) -> list[Leaf | Split] | None:
        """The nodes in the certificate's order; None as soon as a visit gives None."""
        nodes: list[Leaf | Split] = []
        waiting: list[tuple[Box, tuple[Split, int] | None, dict[int, int]]] = [(root, None, {})]
        while waiting:
            box, self._parent, depths = waiting.pop()
            if (node := Leaf({}) if box.is_empty else visit(box)) is None:
                return None
            nodes.append(node)
            if isinstance(node, Split):
                depths = depths | {node.j: depths.get(node.j, 0) + 1}
                if depths[node.j] > _DEEPEST:
                    raise VerificationError(
                        f"No proof was found, as the splits of variable {node.j} do not end. "
                        "Give that integer variable tighter bounds."
                    )
                waiting.append((box.within({node.j: (node.at + 1, None)}), (node, 1), depths))
                waiting.append((box.within({node.j: (None, node.at)}), (node, 0), depths))
        return nodes
