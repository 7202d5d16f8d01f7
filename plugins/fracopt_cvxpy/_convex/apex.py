"""A ratio that is best toward a point where N and D are both zero, as log(1 + p)/p is.

The conic form then has no optimum, as t grows for ever, and a solver stalls near five digits. But
along a line from that apex the ratio only improves as it comes nearer. So its limit is the best
ratio of slopes over the tangent cone there, and that problem is well posed.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt import Outcome
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.cones import NO_ROWS, ConeProgram, Cones
from fracopt_cvxpy._convex.scaling import scaled
from fracopt_cvxpy._convex.search import ConeSearch
from fracopt_cvxpy._entries import Affine

_NEARER = (0, 1e-20, 1e-40, 1e-60)  # the apex, and parts of the way from it to the incumbent
_ACTIVE = 1e-6  # scaled: a row or cone with less slack than this at the apex holds it in place


def settle_at_apex(search: ConeSearch) -> None:
    ratios, units = search.checker.ratios, search.units
    if search.incumbent is None or (apex := _apex(search)) is None:
        return
    if (cone := _tangent_cone(scaled(search.program, units), apex / units)) is None:
        return
    top, bottom = (rows.linear().in_units(units) for rows in (ratios.tops, ratios.bottoms))
    size = bottom.largest()[0]
    program = cone.with_rows(bottom.times(1 / size).plus(-1))
    answer = search.solve(top.times(1 / size), program, np.ones(cone.n), careful=True)
    search.record("ray", answer)
    search.prove(answer.bound)
    if answer.outcome is Outcome.SOLVED:
        limit, rtol = float(top.at(answer.x)[0] / size), search.context.rtol
        if (
            limit - answer.bound <= rtol / 2 * abs(limit)
            and ratios.least[0] < limit < ratios.most[0]
        ):
            # A point that ties with the limit only by its nearness to the apex is no optimum.
            is_near = search.incumbent.bottoms[0] < tolerances.VANISHING * size
            if is_near or not search.finished:
                search.incumbent = attrs.evolve(search.incumbent, value=limit, is_limit=True)


def diverge_at_apex(search: ConeSearch) -> None:
    """Settle a ratio such as x/x², which has no ray, by its own values ever nearer the apex.

    That needs variables that are exactly zero there, so that no rounding hides the last steps.
    """
    checker, point = search.checker, search.incumbent
    if point is None or checker.lifting.constraints.others:
        return
    is_tiny = np.abs(point.x) < tolerances.VANISHING * search.first_units
    apex, *nearer = (checker.lifting.completed(point.x * np.where(is_tiny, k, 1)) for k in _NEARER)
    rows = Affine.stacked([checker.zero, checker.zero.times(-1.0), checker.nonneg])
    is_feasible = (rows.at(apex) >= -tolerances.IN_ROW * rows.sizes(apex)).all()
    if is_feasible and not checker.ratios.rows.at(apex).any():
        tops, bottoms = np.array([checker.ratios.rows.at(x) for x in nearer]).T
        if (
            (bottoms > 0).all()
            and (tops < 0).all()
            and (np.diff(np.log(bottoms / -tops)) < -1).all()
        ):
            search.accept_limit(-np.inf)


def _apex(search: ConeSearch) -> Any:
    """For a q that no point reaches, N − q·D is least where both are zero, if there is an apex."""
    ratios, lifting = search.checker.ratios, search.checker.lifting
    q = np.clip(search.value - abs(search.value) / 2, ratios.least, ratios.most)
    answer = search.minimise_worst(ratios.parametric(q), careful=True)
    is_solved = answer.outcome is Outcome.SOLVED
    search.record("ray", answer, search.offer(answer.x) if is_solved else None, q[0])
    if not is_solved:
        return None
    x = np.clip(answer.x, *search.program.bounds())
    x = np.where(np.abs(x) < tolerances.NOISE * search.units, 0.0, x)
    exact = lifting.completed(x)
    is_apex = np.abs(ratios.rows.at(exact)) <= tolerances.NOISE * ratios.rows.sizes(exact)
    return x if is_apex.all() else None


def _tangent_cone(program: ConeProgram, x: Any) -> ConeProgram | None:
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
    return ConeProgram(program.whole, program.zero.linear(), nonneg, NO_ROWS, Cones())
