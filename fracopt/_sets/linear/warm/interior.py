"""Begins a large LP from an interior point's guess, which proves nothing.

In a model of many hours, a few capacities stand in every hour's rows. While those long columns are
basic, a pivot costs about ten times as much. With them held at the guess the rest is soon solved,
and few of the costly pivots are left.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._plugins.choice import ranked
from fracopt._plugins.protocols import Outcome, WeightedSum
from fracopt._problems.affine import Affine
from fracopt._problems.arrays import Floats
from fracopt._problems.cones import ConeProgram, ConicSet
from fracopt._problems.linear import Problem, on_region
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._sets.answer import RejectedAnswer, raise_if_stopped
from fracopt._sets.calls import open_oracle, raw_answer
from fracopt._sets.conic.rows import OneSided

_MANY_ROWS, _SHORT_ROW = 3000, 8  # below the first, the simplex method is as fast alone
_LONG_COLUMN, _FEW_COLUMNS = 1 / 50, 20  # of the rows; and the most long ones
_ROUGH = 1e-7  # the tolerance of the guess
_COST = 10.0  # the largest cost of a variable, in the LP of the guess
_WIDTHS = (0.0, 0.003, 0.03, 0.3)  # of the box around the long columns, relative to the guess


def long_columns(region: Region) -> Any:
    """None, unless the region has the shape on which a guess pays."""
    (rows, columns), A = region.A.shape, region.A
    if region.is_integer or rows < _MANY_ROWS or A.nnz > _SHORT_ROW * rows:
        return None
    found = np.flatnonzero(np.bincount(A.indices, minlength=columns) > _LONG_COLUMN * rows)
    return found if 0 < len(found) <= _FEW_COLUMNS else None


def interior_guess(context: SolveContext, scaled: Problem, signs: tuple[int, int]) -> Floats | None:
    """A point near the least of N/D, each times its sign, by Charnes and Cooper's LP."""
    (top, bottom), n = signs, len(scaled.c)
    level = abs(scaled.beta) + float(np.abs(scaled.d).sum())
    cone, _ = scaled.region.homogenised(bottom * scaled.d, bottom * scaled.beta, level)
    body = Affine.stacked(
        [Affine.of(cone.A, np.zeros(cone.A.shape[0])), Affine.picking(np.arange(n + 1))]
    )
    rows = OneSided.of(
        body, np.append(cone.row_lower, cone.lower), np.append(cone.row_upper, cone.upper)
    )
    zero, nonneg = (
        part.times(1 / part.linear().largest().clip(min=1e-9)) for part in (rows.zero, rows.nonneg)
    )
    costs = top * np.append(scaled.c, scaled.alpha)
    costs *= _COST / (np.abs(scaled.c).max() or 1.0)
    program = ConeProgram(costs, ConicSet(np.zeros(n + 1, dtype=bool), zero, nonneg))
    backends = ranked("backend", program)
    if not backends:
        return None
    found = _unchecked(
        context,
        open_oracle(backends[0], program),
        backends[0].name,
        WeightedSum(1.0, 0.0, gap=_ROUGH),
    )
    if found is None or not found[-1] > 0 or not np.isfinite(x := found[:-1] / found[-1]).all():
        return None
    guess: Floats = x.clip(scaled.region.lower, scaled.region.upper)
    return guess


def approach(
    context: SolveContext, oracle: Any, name: str, scaled: Problem, asked: WeightedSum, x: Floats
) -> None:
    """Leaves the backend's oracle with a basis near x, by freeing the long columns in steps."""
    region, held = scaled.region, long_columns(scaled.region)
    try:
        for width in _WIDTHS:
            lower, upper, reach = region.lower.copy(), region.upper.copy(), width * np.abs(x[held])
            lower[held] = np.maximum(lower[held], x[held] - reach)
            upper[held] = np.minimum(upper[held], x[held] + reach)
            oracle.update(on_region(scaled, attrs.evolve(region, lower=lower, upper=upper)))
            found = _unchecked(context, oracle, name, asked)
            if width and found is not None:
                is_stopped = (found == lower) & (lower > region.lower)
                if not (is_stopped | ((found == upper) & (upper < region.upper))).any():
                    return
    finally:
        oracle.update(scaled)


def _unchecked(context: SolveContext, oracle: Any, name: str, asked: WeightedSum) -> Any:
    """The oracle's point, if it has one. The call is a step of the trace."""
    asked, outcome = attrs.evolve(asked, time_limit=context.time_left()), Outcome.FAILED
    try:
        answer = raw_answer(oracle, asked)
        outcome = answer.outcome
    except RejectedAnswer:
        return None
    finally:
        context.record("setup", name, outcome)
    raise_if_stopped(outcome)
    return None if answer.x is None else np.asarray(answer.x, dtype=float)
