"""A result as tables of text, for the terminal and for notebooks."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from fracopt._display.tables import Table
from fracopt._display.views import ResultView
from fracopt._display.words import cell, counted, number
from fracopt._problems.arrays import Floats
from fracopt._problems.kind import entries_of
from fracopt._problems.linear import Problem
from fracopt._problems.names import row_names
from fracopt._problems.ratios import Ratios
from fracopt._problems.region import RatioConstraint
from fracopt._tolerances import BARELY_FEASIBLE


def tables(result: ResultView) -> Iterator[Table]:
    """The summary, the variables, the objective's terms and the rows that bind."""
    problem, x = result.problem, result.x
    figures = {result.objective_name: result.value}
    if not hasattr(problem, "terms_at"):
        figures |= {"numerator": result.numerator, "denominator": result.denominator}
    rows = [["status", result.status.replace("_", " ")]]
    rows += [
        [name, number(value, 10)]
        for name, value in (figures | {"bound": result.bound}).items()
        if x is not None and np.ndim(value) == 0 and value == value
    ]
    variables, zeros = _variables(result)
    if zeros:
        rows.append(["not listed", f"{counted(zeros, 'variable')} at zero"])
    method = f"{result.strategy} on {result.backend}" if result.backend else result.strategy
    rows.append(["method", method])
    yield Table([], [*rows, ["solves", f"{result.solves} in {result.seconds:.3f} s"]])
    if x is None:
        return
    yield variables
    if hasattr(problem, "terms_at"):
        columns = problem.terms_at(x)
        yield Table(
            list(columns), [list(map(cell, row)) for row in zip(*columns.values(), strict=True)]
        )
    if isinstance(problem, Problem | Ratios):
        yield _binding_rows(problem, result)


def _variables(result: ResultView) -> tuple[Table, int]:
    """Those that are not zero, with a column for a ray or a pole; and the count of the rest."""
    entries = list(entries_of(result.variables))
    columns = {"value": [value for _, value in entries]}
    for title, vector in (("ray", result.ray), ("where D = 0", result.pole)):
        if isinstance(vector, np.ndarray) and vector.size == len(entries):
            columns[title] = vector.ravel().tolist()
    rows = [
        [name, *map(cell, row)]
        for (name, _), row in zip(entries, zip(*columns.values(), strict=True), strict=True)
        if not all(isinstance(value, int | float) and value == 0 for value in row)
    ]
    return Table(["variable", *columns], rows), len(entries) - len(rows)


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
