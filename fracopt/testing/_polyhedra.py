"""The vertices and rays of a small region, in exact arithmetic and with no solver."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._problems.region import Region

Row: TypeAlias = tuple[int, ...]
"""The coefficients of x and then a constant, up to a positive factor. A constraint is row ≥ 0."""

Generator: TypeAlias = tuple[int, ...]
"""(t·x, t) for a point x, or (ray, 0)."""

_MOST_ASSIGNMENTS = 100_000


def whole(values: Iterable[float | Fraction]) -> Row:
    fractions = [Fraction(value) for value in values]
    multiple = math.lcm(*(value.denominator for value in fractions))
    return _reduced([int(value * multiple) for value in fractions])


def _reduced(values: Sequence[int]) -> Row:
    divisor = math.gcd(*values) or 1
    return tuple(value // divisor for value in values)


def _dot(row: Row, generator: Generator) -> int:
    return sum(a * b for a, b in zip(row, generator, strict=True))


def _on_plane(row: Row, inside: Generator, other: Generator) -> Generator:
    """The combination of the two on which the row is zero; it is positive on `inside`."""
    u, v = _dot(row, inside), _dot(row, other)
    return _reduced([u * b - v * a for a, b in zip(inside, other, strict=True)])


def generators(rows: Sequence[Row], size: int) -> list[Generator]:
    """Motzkin's double description of the cone where every row is at least zero, and t is."""
    lines = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    rays: dict[Generator, frozenset[int]] = {}  # each with the rows that it lies on
    for k, row in enumerate([lines[-1], *rows]):
        crossing = next((line for line in lines if _dot(row, line)), None)
        if crossing is not None:
            lines.remove(crossing)
            inside = crossing if _dot(row, crossing) > 0 else tuple(-a for a in crossing)
            lines = [_on_plane(row, inside, line) for line in lines]
            rays = {_on_plane(row, inside, ray): on | {k} for ray, on in rays.items()}
            rays[inside] = frozenset(range(k))
            continue
        level = {ray: _dot(row, ray) for ray in rays}
        kept = {ray: on if level[ray] else on | {k} for ray, on in rays.items() if level[ray] >= 0}
        for inside, outside in itertools.product(rays, repeat=2):
            if level[inside] > 0 > level[outside]:
                shared = rays[inside] & rays[outside]
                if sum(shared <= on for on in rays.values()) == 2:
                    kept[_on_plane(row, inside, outside)] = shared | {k}
        rays = kept
    found = [*rays, *lines, *(tuple(-a for a in line) for line in lines)]
    return found if any(generator[-1] for generator in found) else []


def slices(region: Region, extra: Sequence[Row] = ()) -> Iterator[list[Generator]]:
    """The generators of the polyhedron that each feasible choice of the integers leaves."""
    integers = np.flatnonzero(region.integrality).tolist()
    free = np.flatnonzero(~region.integrality).tolist()
    rows = [*_rows_of(region), *extra]
    for values in itertools.product(*_choices(region, integers)):
        fixed = dict(zip(integers, values, strict=True))
        reduced = [
            (*(row[j] for j in free), row[-1] + sum(row[j] * v for j, v in fixed.items()))
            for row in rows
        ]
        if any(row[-1] < 0 and not any(row[:-1]) for row in reduced):
            continue
        found = []
        for *moving, t in generators([row for row in reduced if any(row[:-1])], len(free) + 1):
            x = {j: v * t for j, v in fixed.items()} | dict(zip(free, moving, strict=True))
            found.append((*(x[j] for j in sorted(x)), t))
        if found:
            yield found


def _choices(region: Region, integers: list[int]) -> list[range]:
    spans = (region.upper - region.lower + 1)[integers]
    if region.ratio_constraints or not np.isfinite(spans).all() or spans.prod() > _MOST_ASSIGNMENTS:
        raise UnsupportedError(
            "An exact answer needs linear rows and few enough integer points to list them."
        )
    return [range(math.ceil(region.lower[j]), math.floor(region.upper[j]) + 1) for j in integers]


def _rows_of(region: Region) -> Iterator[Row]:
    matrix = np.vstack([np.eye(len(region.lower)), region.A.toarray()])
    lower, upper = np.r_[region.lower, region.row_lower], np.r_[region.upper, region.row_upper]
    for row, low, high in zip(matrix.tolist(), lower.tolist(), upper.tolist(), strict=True):
        if math.isfinite(low):
            yield whole([*row, -low])
        if math.isfinite(high):
            yield whole([*(-a for a in row), high])
