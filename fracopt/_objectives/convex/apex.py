"""A ratio that is best toward a point where N and D are both zero, as log(1 + p)/p is.

The conic form then has no optimum, as t grows for ever, and a solver stalls near five digits. But
along a line from that apex the ratio only improves as it comes nearer. So its limit is the best
ratio of slopes over the tangent cone there, and that problem is well posed.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._objectives.convex.state import ConicState
from fracopt._plugins.protocols import Outcome
from fracopt._problems.affine import Affine
from fracopt._problems.cones import NO_ROWS, Cones, ConicSet
from fracopt._sets.conic.scaling import scaled
from fracopt._tolerances import IN_ROW, NOISE, VANISHING

_NEARER = (0, 1e-20, 1e-40, 1e-60)  # the apex, and parts of the way from it to the incumbent
_ACTIVE = 1e-6  # scaled: a row or cone with less slack than this at the apex holds it in place


def settle_at_apex(state: ConicState) -> None:
    ratios, units = state.ratios, state.units
    if state.incumbent is None or (apex := _apex(state)) is None:
        return
    if (cone := _tangent_cone(scaled(state.program, units), apex / units)) is None:
        return
    top, bottom = (rows.linear().in_units(units) for rows in (ratios.tops, ratios.bottoms))
    size = bottom.largest()[0]
    program = cone.with_rows(bottom.times(1 / size).plus(-1))
    answer = state.solve(top.times(1 / size), program, np.ones(cone.n), "ray", careful=True)
    state.prove(answer.bound)
    if answer.outcome is Outcome.SOLVED:
        limit, rtol = float(top.at(answer.x)[0] / size), state.context.rtol
        if (
            limit - answer.bound <= rtol / 2 * abs(limit)
            and ratios.least[0] < limit < ratios.most[0]
        ):
            # A point that ties with the limit only by its nearness to the apex is no optimum.
            is_near = state.incumbent.bottoms[0] < VANISHING * size
            if is_near or not state.finished:
                state.incumbent = attrs.evolve(state.incumbent, value=limit, is_limit=True)


def diverge_at_apex(state: ConicState) -> None:
    """Settle a ratio such as x/x², which has no ray, by its own values ever nearer the apex.

    That needs variables that are exactly zero there, so that no rounding hides the last steps.
    """
    members, ratios, point = state.checker.members, state.ratios, state.incumbent
    if point is None or members.atoms.have_cones_beside:
        return
    is_tiny = np.abs(point.x) < VANISHING * state.first_units
    apex, *nearer = (members.completed(point.x * np.where(is_tiny, k, 1)) for k in _NEARER)
    rows = Affine.stacked([members.zero, members.zero.times(-1.0), members.nonneg])
    is_feasible = (rows.at(apex) >= -IN_ROW * rows.sizes(apex)).all()
    if is_feasible and not ratios.rows.at(apex).any():
        tops, bottoms = np.array([ratios.rows.at(x) for x in nearer]).T
        if (
            (bottoms > 0).all()
            and (tops < 0).all()
            and (np.diff(np.log(bottoms / -tops)) < -1).all()
        ):
            state.accept_limit(-np.inf)


def _apex(state: ConicState) -> Any:
    """For a q that no point reaches, N − q·D is least where both are zero, if there is an apex."""
    ratios = state.ratios
    q = np.clip(state.value - abs(state.value) / 2, ratios.least, ratios.most)
    answer = state.minimise_worst(ratios.parametric(q), "ray", careful=True)
    is_solved = answer.outcome is Outcome.SOLVED
    state.show(state.offer(answer.x) if is_solved else None, q[0])
    if not is_solved:
        return None
    x = np.clip(answer.x, *state.program.bounds())
    x = np.where(np.abs(x) < NOISE * state.units, 0.0, x)
    exact = state.checker.members.completed(x)
    is_apex = np.abs(ratios.rows.at(exact)) <= NOISE * ratios.rows.sizes(exact)
    return x if is_apex.all() else None


def _tangent_cone(program: ConicSet, x: Any) -> ConicSet | None:
    """The directions from x, unless it is unclear what holds it, or that is no smooth edge."""
    active = program.nonneg.taken(np.flatnonzero(program.nonneg.at(x) < _ACTIVE))
    if (active.at(x) > _ACTIVE * active.sizes(x)).any():
        return None
    slacks, owners, sides = program.conic.at(x), program.cones.owners, [active]
    for cone in range(owners.max(initial=-1) + 1):
        rows = np.flatnonzero(owners == cone)
        normal = program.cones.normal(cone, slacks[rows])
        if normal is None or np.abs(slacks[rows]).max() < _ACTIVE:
            return None
        if normal @ slacks[rows] < _ACTIVE:
            sides.append(program.conic.taken(rows).times(normal).summed().merged())
    nonneg = Affine.stacked(sides).linear()
    return ConicSet(program.whole, program.zero.linear(), nonneg, NO_ROWS, Cones())
