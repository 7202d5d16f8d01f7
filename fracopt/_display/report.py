"""A result as tables of text, for the terminal and for notebooks."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fracopt._display.views import ResultView
from fracopt._display.words import number, printable
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem
from fracopt._problems.names import row_names, variable_names
from fracopt._problems.ratios import Ratios
from fracopt._problems.region import RatioConstraint
from fracopt._tolerances import BARELY_FEASIBLE

_ROWS_ON_A_SCREEN, _ROWS_IN_A_SUMMARY = 30, 8


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    def for_a_screen(self, most: int = _ROWS_ON_A_SCREEN) -> Table:
        """Its first rows, and a count of the rest."""
        shown, rest = self.rows[:most], self.rows[most:]
        count = [f"and {len(rest)} more"] + [""] * (len(self.header) - 1)
        return Table(self.header, [*shown, count]) if rest else self


def tables(result: ResultView) -> Iterator[Table]:
    """The summary, the variables that are not zero, and the rows that bind."""
    numbers = {"ratio": result.value, "numerator": result.numerator}
    numbers |= {"denominator": result.denominator, "bound": result.bound}
    rows = [["status", result.status.replace("_", " ")]]
    rows += [
        [name, number(value, 10)]
        for name, value in numbers.items()
        if result.x is not None and np.ndim(value) == 0 and value == value
    ]
    rows += [["method", f"{result.strategy} on {result.backend}"]]
    yield Table([], [*rows, ["solves", f"{result.solves} in {result.seconds:.3f} s"]])
    problem, x = result.problem, result.x
    if not isinstance(problem, Problem | Ratios) or x is None:
        return
    columns = np.array([x] if result.ray is None else [x, result.ray]).T
    yield Table(
        ["variable", "value", "ray"][: 1 + columns.shape[1]],
        [
            [name, *map(number, row)]
            for name, row in zip(variable_names(problem), columns, strict=True)
            if row.any()
        ],
    )
    yield _binding_rows(problem, result)


def _binding_rows(problem: Problem | Ratios, result: ResultView) -> Table:
    region, names = problem.region, row_names(problem)
    activity, size = region.A @ result.x, abs(region.A) @ abs(result.x)
    slack = np.minimum(activity - region.row_lower, region.row_upper - activity)
    binds = slack <= BARELY_FEASIBLE * size
    for place, ratio in region.ratio_constraints:
        value, is_tight = _ratio_row(ratio, result.x)
        activity, binds = np.insert(activity, place, value), np.insert(binds, place, is_tight)
    columns = np.array([activity] if result.duals is None else [activity, result.duals]).T
    return Table(
        ["binding row", "value", "dual"][: 1 + columns.shape[1]],
        [[names[i], *map(number, columns[i])] for i in np.flatnonzero(binds)],
    )


def _ratio_row(ratio: RatioConstraint, x: Floats) -> tuple[float, bool]:
    """The constraint's ratio at x, and whether it binds."""
    top, bottom = float(ratio.c @ x) + ratio.alpha, float(ratio.d @ x) + ratio.beta
    size = abs(ratio.c) @ abs(x) + abs(ratio.alpha)
    sides = filter(math.isfinite, (ratio.lb, ratio.ub))
    binds = any(abs(top - side * bottom) <= BARELY_FEASIBLE * size for side in sides)
    return top / bottom if bottom else math.nan, binds


def summary(result: ResultView) -> str:
    """A few lines, however large the problem."""
    lines = [result.message]
    for table in tables(result):
        header, rows = table.for_a_screen(_ROWS_IN_A_SUMMARY)
        cells = [
            [" ".join(printable(cell).splitlines()) for cell in row]
            for row in [header] * bool(header and rows) + rows
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines += [""] * bool(header and rows)
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    return "\n".join(lines)


def result_html(result: ResultView) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

    parts = [f"<p>{html.escape(result.message)}</p>"]
    for header, rows in map(Table.for_a_screen, tables(result)):
        if rows:
            parts.append(
                f"<table>{line('th', header)}{''.join(line('td', r) for r in rows)}</table>"
            )
    # These classes keep a notebook from reading dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
