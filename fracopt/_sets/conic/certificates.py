"""What a conic solver's duals and rays prove. Every set here is scaled."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.cones import ConeProgram, ConicSet
from fracopt._tolerances import CONVERGED, IN_CONE, REAL_SLOPE, VANISHING

# Below these parts of its largest entry, a certificate's entries are tried as zeros.
_THRESHOLDS = (1e-5, 1e-7, 1e-9)
_LINKS = 10  # rows, in the longest chain by which a variable is seen to matter
_BEYOND = 4  # where the objective tails off like 1/x, the optimum is as far again as the last step


def proven_bound(program: ConeProgram, x: Any, duals: Any, reach: Any) -> float:
    """With duals z in the dual cones, costs·y ≥ −b·z + r·y for every feasible y.

    The residual r is never quite zero. Where it is within the solver's error of its column's own
    terms, the bound is exact for data that differ by as little, and r is charged at a point well
    beyond x. Any other residual may be a true slope that leads far from x. It is charged over the
    variable's `reach`, and at least as far as the variable can go before it matters.
    """
    points, rows = program.set, Affine.stacked(program.set.parts)
    duals = _in_the_dual_cones(duals, points)
    terms = rows.values * duals[rows.rows]
    residuals = program.costs - np.bincount(rows.columns, terms, points.n)
    sizes = np.abs(program.costs) + np.bincount(rows.columns, np.abs(terms), points.n)
    distances = _BEYOND * np.abs(x) + 1
    if (is_slope := np.abs(residuals) > REAL_SLOPE * sizes).any():
        ties = _ties(program, rows)
        reach = np.maximum(reach, 1 / np.where(ties, ties, 1.0))
        lower, upper = points.bounds()
        farthest = np.minimum(np.maximum(-lower, upper), reach)
        distances = np.where(is_slope, np.maximum(distances, farthest), distances)
    bound, charge = -rows.offset @ duals, np.abs(residuals) @ distances
    return float(bound - charge) if charge <= CONVERGED * max(1, abs(bound)) else -math.inf


def _ties(program: ConeProgram, rows: Affine) -> Any:
    """For each variable, how much a move of 1 matters, in the direction in which it matters least.

    It matters through its cost, or through a row that has a constant or a variable that matters.
    If its unit is far too small it matters nowhere, and a solver is blind to its slope.
    """
    points, sizes = program.set, np.abs(rows.values)
    first = _linear_rows(points)
    groups = np.append(np.arange(first), first + points.cones.owners)
    is_one_sided = (len(points.zero) <= rows.rows) & (rows.rows < first)
    is_a_bound = (np.bincount(rows.rows, minlength=len(rows)) == 1) & (groups < first)
    is_free = [is_one_sided & (rows.values > 0), is_one_sided & (rows.values < 0)]

    def up_and_down(levels: Any, least: Any) -> Any:
        ways = np.array([least, least])
        for way, frees in zip(ways, is_free, strict=True):
            np.maximum.at(way, rows.columns, ~frees * sizes * levels[groups[rows.rows]])
        return ways

    ties = np.abs(program.costs)
    for _ in range(_LINKS):
        levels = np.zeros(len(rows))
        np.maximum.at(levels, groups, np.where(is_a_bound, 1.0, np.abs(rows.offset)))
        np.maximum.at(levels, groups[rows.rows], sizes * ties[rows.columns])
        ways = up_and_down(levels, ties)
        before, ties = ties, ways.min(axis=0)
        if (ties <= 2 * before).all():
            break
    # An inequality matters no more than its cheapest slack, such as the column of |x − 1e-11|.
    slack = np.where(is_free[0], ways[0, rows.columns], ways[1, rows.columns]) / sizes
    has_others = is_one_sided & ~is_a_bound[rows.rows]
    np.minimum.at(levels, rows.rows[has_others], slack[has_others])
    return up_and_down(levels, np.abs(program.costs)).min(axis=0)


def _linear_rows(points: ConicSet) -> int:
    return len(points.zero) + len(points.nonneg)


def _in_the_dual_cones(duals: Any, points: ConicSet) -> Any:
    """Moved there if they are outside, which then shows in the residuals."""
    cones, first = points.cones, _linear_rows(points)
    moved = duals.copy()
    moved[len(points.zero) : first] = np.maximum(moved[len(points.zero) : first], 0)
    # Each dual cone is a linear image of its cone.
    image, scales = moved[first:].copy(), np.ones(len(points.conic))
    powers = [*([a, 1 - a] for a in cones.power), *cones.general_power]
    starts = [*cones.starts["power"], *cones.starts["general_power"]]
    for start, exponents in zip(starts, powers, strict=True):
        scales[start : start + len(exponents)] = exponents
    u, v = cones.starts["exp"], cones.starts["exp"] + 1
    image[u], image[v] = image[u] - image[v], -image[u]
    change = cones.shortfall(image / scales) * scales
    change[u], change[v] = -change[v], -change[v] - change[u]
    moved[first:] += change
    return moved


def _cleaned(certificate: Any) -> list[Any]:
    sizes = np.abs(certificate)
    return [np.where(sizes > least * sizes.max(), certificate, 0.0) for least in _THRESHOLDS]


def recession_rays(points: ConicSet, direction: Any) -> list[Any]:
    """Those cleanings of the direction along which each row holds, relative to its own terms."""
    cone = points.mapped(Affine.linear)
    return [ray for ray in _cleaned(direction) if cone.holds(ray, ray, IN_CONE)]


def refutes(duals: Any, points: ConicSet) -> bool:
    """Whether the duals add the rows up to 0 ≥ something positive, relative to each sum's terms."""
    rows = Affine.stacked(points.parts)
    for cleaned in _cleaned(duals):
        z = _in_the_dual_cones(cleaned, points)
        terms = rows.values * z[rows.rows]
        sums, sizes = (np.bincount(rows.columns, own, points.n) for own in (terms, np.abs(terms)))
        margin = -(rows.offset @ z) / (np.abs(rows.offset) @ np.abs(z) or 1.0)
        if margin > 0 and (np.abs(sums) <= min(IN_CONE, VANISHING * margin) * sizes).all():
            return True
    return False
