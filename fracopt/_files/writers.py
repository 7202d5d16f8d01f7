"""A problem as the lines of an LP or MPS file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from fracopt._problems.linear import Problem

_TERMS_A_LINE = 6


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0").replace("inf", "1e+30")


def _sum(terms: Iterable[tuple[float, str]]) -> str:
    words = [f"{'-' if a < 0 else '+'} {_number(abs(a))} {name}".rstrip() for a, name in terms]
    lines = (words[k : k + _TERMS_A_LINE] for k in range(0, len(words), _TERMS_A_LINE))
    return "\n   ".join(map(" ".join, lines)).removeprefix("+ ")


def lp_lines(problem: Problem, columns: list[str], rows: list[str]) -> Iterator[str]:
    region, A = problem.region, problem.region.A
    yield "Minimize" if problem.sense == "min" else "Maximize"
    # The numerator lists every variable, which fixes their order.
    top = _sum([*zip(problem.c, columns, strict=True), (problem.alpha, "")])
    bottom = _sum([*(t for t in zip(problem.d, columns, strict=True) if t[0]), (problem.beta, "")])
    yield f" ratio: ({top})\n / ({bottom})"
    yield "Subject To"
    for i, (name, low, high) in enumerate(
        zip(rows, region.row_lower, region.row_upper, strict=True)
    ):
        row = slice(A.indptr[i], A.indptr[i + 1])
        terms = [(a, columns[j]) for a, j in zip(A.data[row], A.indices[row], strict=True)]
        yield f" {name}: {_between(low, _sum(terms or [(0, columns[0])]), high)}"
    yield "Bounds"
    for name, low, high in zip(columns, region.lower, region.upper, strict=True):
        if (low, high) != (0, math.inf):
            yield f" {_number(low)} <= {name} <= {_number(high)}"
    if region.is_integer:
        yield "General"
        yield from (f" {columns[j]}" for j in region.integrality.nonzero()[0])
    yield "End"


def _between(low: float, expression: str, high: float) -> str:
    if low == high:
        return f"{expression} = {_number(low)}"
    if math.isinf(high):
        return f"{expression} >= {_number(low)}"
    return f"{'' if math.isinf(low) else _number(low) + ' <= '}{expression} <= {_number(high)}"


def mps_lines(problem: Problem, columns: list[str], rows: list[str]) -> Iterator[str]:
    region, A = problem.region, problem.region.A.tocsc()
    sides = dict(zip(rows, map(_mps_row, region.row_lower, region.row_upper), strict=True))
    yield from ("NAME ratio", "OBJSENSE", f" {problem.sense.upper()}")
    yield from ("ROWS", " N numerator", " N denominator")
    yield from (f" {kind} {name}" for name, (kind, _, _) in sides.items())
    yield "COLUMNS"
    for j, name in enumerate(columns):
        if region.integrality[j]:
            yield " MARKER 'MARKER' 'INTORG'"
        yield f" {name} numerator {_number(problem.c[j])} denominator {_number(problem.d[j])}"
        for k in range(A.indptr[j], A.indptr[j + 1]):
            yield f" {name} {rows[A.indices[k]]} {_number(A.data[k])}"
        if region.integrality[j]:
            yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    yield f" RHS.1 numerator {_number(-problem.alpha)} denominator {_number(-problem.beta)}"
    yield from (f" RHS.1 {name} {_number(side)}" for name, (_, side, _) in sides.items() if side)
    yield "RANGES"
    yield from (f" RNG.1 {name} {_number(width)}" for name, (*_, width) in sides.items() if width)
    yield "BOUNDS"
    for name, low, high, whole in zip(
        columns, region.lower, region.upper, region.integrality, strict=True
    ):
        if whole or (low, high) != (0, math.inf):
            yield f" MI BND.1 {name}" if math.isinf(low) else f" LO BND.1 {name} {_number(low)}"
            yield f" PL BND.1 {name}" if math.isinf(high) else f" UP BND.1 {name} {_number(high)}"
    yield "ENDATA"


def _mps_row(low: float, high: float) -> tuple[str, float, float]:
    """The kind, right-hand side and range. The larger side is the one that is left to rounding."""
    if low == high:
        return "E", low, 0.0
    width = high - low if math.isfinite(high - low) else 0.0
    return ("G", low, width) if abs(low) <= abs(high) else ("L", high, width)
