"""The vertices and rays of a small region, in exact arithmetic and with no solver."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.substitution import as_typed

Row: TypeAlias = tuple[int, ...]
"""The coefficients of x and then a constant, up to a positive factor. A constraint is row ≥ 0."""

Generator: TypeAlias = tuple[int, ...]
"""(t·x, t) for a point x, or (ray, 0)."""

_FEW_ASSIGNMENTS, _MOST_ASSIGNMENTS = 1000, 100_000


def whole(values: Iterable[float | Fraction]) -> Row:
    fractions = [value if isinstance(value, Fraction) else as_typed(value) for value in values]
    multiple = math.lcm(*(value.denominator for value in fractions))
    return _reduced([value.numerator * (multiple // value.denominator) for value in fractions])


def _reduced(values: Sequence[int]) -> Row:
    divisor = math.gcd(*values) or 1
    return tuple(value // divisor for value in values)


def dot(row: Sequence[int], generator: Generator) -> int:
    total: int = sum(map(operator.mul, row, generator))
    return total


def _on_plane(row: Row, inside: Generator, other: Generator) -> Generator:
    """The combination of the two on which the row is zero; it is positive on `inside`."""
    u, v = dot(row, inside), dot(row, other)
    if not v:
        return other
    return _reduced([u * b - v * a for a, b in zip(inside, other, strict=True)])


def generators(rows: Sequence[Row], size: int) -> list[Generator]:
    """Motzkin's double description of the cone where every row is at least zero, and t is."""
    lines = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    rays: dict[Generator, frozenset[int]] = {}  # each with the rows that it lies on
    for k, row in enumerate([lines[-1], *rows]):
        crossing = next((line for line in lines if dot(row, line)), None)
        if crossing is not None:
            lines.remove(crossing)
            inside = crossing if dot(row, crossing) > 0 else tuple(-a for a in crossing)
            lines = [_on_plane(row, inside, line) for line in lines]
            rays = {_on_plane(row, inside, ray): on | {k} for ray, on in rays.items()}
            rays[inside] = frozenset(range(k))
            continue
        level = {ray: dot(row, ray) for ray in rays}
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
    for values in itertools.product(*_choices(region, integers, rows)):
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


def _choices(region: Region, integers: list[int], rows: Sequence[Row]) -> list[range]:
    ends = [(region.lower[j], region.upper[j]) for j in integers]
    if _count(ends) > _FEW_ASSIGNMENTS:  # the rows may allow far fewer than the bounds
        corners = generators(rows, len(region.lower) + 1)
        ends = [_extent(corners, j) for j in integers]
    if region.ratio_constraints or _count(ends) > _MOST_ASSIGNMENTS:
        raise UnsupportedError(
            "An exact answer needs linear rows and few enough integer points to list them."
        )
    return [range(math.ceil(low), math.floor(high) + 1) for low, high in ends]


def _count(ends: Sequence[tuple[Any, Any]]) -> float:
    return math.prod(max(float(high - low) + 1, 1) for low, high in ends)


def _extent(corners: Sequence[Generator], j: int) -> tuple[Any, Any]:
    if any(corner[j] and not corner[-1] for corner in corners):
        return -math.inf, math.inf
    values = [Fraction(corner[j], corner[-1]) for corner in corners if corner[-1]]
    return min(values, default=1), max(values, default=0)


def _rows_of(region: Region) -> Iterator[Row]:
    """Equations first, as they leave the fewest generators to carry through the other rows."""
    matrix = np.vstack([np.eye(len(region.lower)), region.A.toarray()])
    lower, upper = np.r_[region.lower, region.row_lower], np.r_[region.upper, region.row_upper]
    for i in np.argsort(lower != upper, kind="stable"):
        if math.isfinite(lower[i]):
            yield whole([*matrix[i].tolist(), -float(lower[i])])
        if math.isfinite(upper[i]):
            yield whole([*(-matrix[i]).tolist(), float(upper[i])])
