"""Schaible's conic form of Charnes–Cooper: one solve, on a set that need not be bounded.

With y = t·x and t = 1/D, a row A·x + b in a cone becomes A·y + b·t in the same cone, and N/D
becomes linear. No atom needs a perspective. An optimum with t = 0 is a ray.
"""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt import Outcome
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.apex import settle_at_apex
from fracopt_cvxpy._convex.scaling import scaled
from fracopt_cvxpy._convex.search import ConeSearch
from fracopt_cvxpy._convex.subproblem import ConeAnswer, recession_rays
from fracopt_cvxpy._convex.tangents import with_tangents
from fracopt_cvxpy._entries import Affine

_ROUNDS = 4  # each but the first is scaled at the point of the one before


def charnes_cooper(search: ConeSearch, purpose: str) -> None:
    search.units = search.first_units  # parametric steps may have left them at a poor point
    for attempt in range(_ROUNDS):
        if search.finished or not _solve_once(search, purpose, is_first=attempt == 0):
            return
    _close_with_tangents(search)


def _transformed(search: ConeSearch, careful: bool) -> tuple[ConeAnswer, Any, float]:
    """The answer in (y, t), the point y/t, and t in units where it is typically 1."""
    ratios, n = search.checker.ratios, search.program.n
    program = (
        search.program.mapped(lambda rows: rows.homogeneous(n))
        .with_column()
        .with_rows(ratios.bottoms.homogeneous(n).plus(-1), Affine.picking(np.array([n])))
    )
    size = ratios.bottoms.in_units(search.units).largest()[0] or 1.0
    units = np.append(search.units, 1) / size
    answer = search.solve(ratios.tops.homogeneous(n), program, units, careful)
    if answer.point is None:
        return answer, None, math.nan
    t = max(answer.x[n] * size, tolerances.CANCELLED)
    return answer, answer.x[:n] * (size / t), t


def _solve_once(search: ConeSearch, purpose: str, is_first: bool) -> bool:
    """Whether another round could do better."""
    ratios = search.checker.ratios
    answer, x, t = _transformed(search, careful=not is_first)
    # With a convex D, y = t = 0 is always feasible, at the end of the convex range.
    if x is None or answer.bound >= ratios.most[0] - 10 * answer.noise:
        search.record(purpose, answer)
        search.prove(answer.bound)
        # A concave D's column can fall to zero where D does not, which only looks unbounded.
        if answer.outcome is Outcome.UNBOUNDED and math.isinf(ratios.least[0]):
            is_ray = answer.x is not None and answer.x[-1] == 0
            search.accept_limit(-math.inf, answer.x[:-1] if is_ray else None)
        return False
    if np.abs(x / search.units).max() * tolerances.VANISHING > 1 and (ray := _ray(search, answer)):
        search.record(purpose, answer)
        search.accept_limit(*ray)
        search.prove(0.0 if ray[0] == 0 else answer.bound)
        return False
    search.record(purpose, answer, search.offer(x, answer.bound))
    is_zero = not is_first and search.value == 0 and answer.bound >= -answer.noise
    search.prove(0.0 if is_zero else answer.bound)
    if is_first and t * tolerances.SMALL_DENOMINATOR > 1 and not search.finished:
        settle_at_apex(search)
    if not search.finished:
        search.rescale(x)
    return True


def _ray(search: ConeSearch, answer: ConeAnswer) -> tuple[float, Any] | None:
    """The ratio's limit along y, and y, if it is a recession ray that reaches the bound."""
    units = search.units
    for own in recession_rays(scaled(search.program, units), answer.x[:-1] / units):
        value = search.checker.ratios.limit_along(own * units)
        margin = search.context.rtol / 2 * abs(value) or answer.noise
        if abs(value - answer.bound) <= margin < math.inf:
            return value, own * units
    return None


def _close_with_tangents(search: ConeSearch) -> None:
    points = [] if search.incumbent is None else [search.incumbent.x]
    while points and len(points) <= _ROUNDS and not search.finished:
        if (program := with_tangents(search.program, points)) is None:
            return
        answer, x, _ = _transformed(
            attrs.evolve(search, program=program, outer=None), careful=False
        )
        search.record("proof", answer, search.offer(x, answer.bound))
        search.prove(answer.bound)
        if x is None:
            return
        points.append(x)
