"""The names of variables and rows, which are made up where the user gave none."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from fracopt._problems.region import linear_places, row_count


def variable_names(problem: Any) -> list[str]:
    return list(problem.names or (f"x{j}" for j in range(len(problem.region.lower))))


def row_names(problem: Any) -> list[str]:
    """In the order of the duals, with the ratio constraints in their places."""
    return list(problem.row_names or (f"row {i}" for i in range(row_count(problem.region))))


def linear_row_names(problem: Any) -> list[str]:
    """Those of the rows of the region's matrix, which leaves out the ratio constraints."""
    names = row_names(problem)
    return [names[place] for place in linear_places(problem.region)]


class Variables(dict[str, Any]):
    """Values by name. "mix" gives an array of the entries "mix[0]", "mix[1]" and so on."""

    def __missing__(self, name: str) -> Any:
        pattern = re.compile(rf"{re.escape(str(name))}\[(\d+(?:, ?\d+)*)\]")
        entries = {
            tuple(map(int, found[1].split(","))): value
            for key, value in self.items()
            if (found := pattern.fullmatch(key))
        }
        if not entries or len(entries) != math.prod(shape := np.max(list(entries), axis=0) + 1):
            raise KeyError(name)
        return np.reshape([entries[index] for index in sorted(entries)], shape)


def distinct(names: list[str]) -> list[str]:
    """Files and libraries let a name repeat, which a problem does not: the second x is "x (2)"."""
    taken = set(names)
    if len(taken) == len(names):
        return names
    counts: dict[str, int] = {}
    renamed = []
    for name in names:
        new, counts[name] = name, counts.get(name, 0) + 1
        while counts[name] > 1 and (new := f"{name} ({counts[name]})") in taken:
            counts[name] += 1
        taken.add(new)
        renamed.append(new)
    return renamed
