"""Schaible's conic form of Charnes–Cooper: one solve, on a set that need not be bounded.

With y = t·x and t = 1/D, a row A·x + b in a cone becomes A·y + b·t in the same cone, and N/D
becomes linear. No atom needs a perspective. An optimum with t = 0 is a ray.
"""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt._objectives.convex.apex import settle_at_apex
from fracopt._objectives.convex.poles import runs_off
from fracopt._objectives.convex.state import ConicState
from fracopt._plugins.protocols import Outcome
from fracopt._problems.affine import Affine
from fracopt._sets.conic.certificates import recession_rays
from fracopt._sets.conic.oracle import ConeAnswer
from fracopt._sets.conic.scaling import scaled
from fracopt._sets.conic.tangents import with_tangents
from fracopt._tolerances import CANCELLED, SMALL_DENOMINATOR, VANISHING

_ROUNDS = 4  # each but the first is scaled at the point of the one before


def charnes_cooper(state: ConicState, purpose: str) -> None:
    state.units = state.first_units  # parametric steps may have left them at a poor point
    for attempt in range(_ROUNDS):
        if state.finished or not _solve_once(state, purpose, is_first=attempt == 0):
            return
    _close_with_tangents(state)


def _transformed(state: ConicState, purpose: str, careful: bool) -> tuple[ConeAnswer, Any, float]:
    """The answer in (y, t), the point y/t, and t in units where it is typically 1."""
    ratios, n = state.ratios, state.program.n
    program = (
        state.program.mapped(lambda rows: rows.homogeneous(n))
        .with_column()
        .with_rows(ratios.bottoms.homogeneous(n).plus(-1), Affine.picking(np.array([n])))
    )
    size = ratios.bottoms.in_units(state.units).largest()[0] or 1.0
    units = np.append(state.units, 1) / size
    answer = state.solve(ratios.tops.homogeneous(n), program, units, purpose, careful)
    if answer.point is None:
        return answer, None, math.nan
    t = max(answer.x[n] * size, CANCELLED)
    return answer, answer.x[:n] * (size / t), t


def _solve_once(state: ConicState, purpose: str, is_first: bool) -> bool:
    """Whether another round could do better."""
    ratios = state.ratios
    answer, x, t = _transformed(state, purpose, careful=not is_first)
    # With a convex D, y = t = 0 is always feasible, at the end of the convex range.
    if x is None or answer.bound >= ratios.most[0] - 10 * answer.noise:
        state.prove(answer.bound)
        # A concave D's column can fall to zero where D does not, which only looks unbounded.
        if answer.outcome is Outcome.UNBOUNDED and math.isinf(ratios.least[0]):
            _accept_no_end(state, answer.x)
        return False
    if np.abs(x / state.units).max() * VANISHING > 1 and (ray := _ray(state, answer)):
        state.accept_limit(*ray)
        state.prove(0.0 if ray[0] == 0 else answer.bound)
        return False
    state.show(state.offer(x, answer.bound))
    is_zero = not is_first and state.value == 0 and answer.bound >= -answer.noise
    state.prove(0.0 if is_zero else answer.bound, answer, answer.x[-1])
    if is_first and t * SMALL_DENOMINATOR > 1 and not state.finished:
        settle_at_apex(state)
    if not state.finished:
        state.rescale(x)
    return True


def _accept_no_end(state: ConicState, direction: Any) -> None:
    """The conic form is unbounded along (y, t): a ray y if t is 0, and else a pole at y/t."""
    if direction is not None and direction[-1] == 0:
        state.accept_limit(-math.inf, direction[:-1])
        return
    if direction is not None and np.isfinite(state.ratios.most[0]):  # D is convex
        if state.incumbent is None:
            state.find_point()
        completed, pole = state.checker.members.completed, direction[:-1] / direction[-1]
        start = state.incumbent
        if start is None or not runs_off(
            state.ratios, completed, state.program.whole, start.x, pole
        ):
            return
    state.accept_limit(-math.inf)


def _ray(state: ConicState, answer: ConeAnswer) -> tuple[float, Any] | None:
    """The ratio's limit along y, and y, if it is a recession ray that reaches the bound."""
    units = state.units
    for own in recession_rays(scaled(state.program, units), answer.x[:-1] / units):
        value = state.ratios.limit_along(own * units)
        margin = state.context.rtol / 2 * abs(value) or answer.noise
        if abs(value - answer.bound) <= margin < math.inf:
            return value, own * units
    return None


def _close_with_tangents(state: ConicState) -> None:
    points = [] if state.incumbent is None else [state.incumbent.x]
    while points and len(points) <= _ROUNDS and not state.finished:
        if (program := with_tangents(state.program, points)) is None:
            return
        answer, x, _ = _transformed(
            attrs.evolve(state, program=program, outer=None), "proof", careful=False
        )
        state.show(state.offer(x, answer.bound))
        state.prove(answer.bound, answer, 0.0 if x is None else answer.x[-1])
        if x is None:
            return
        points.append(x)
