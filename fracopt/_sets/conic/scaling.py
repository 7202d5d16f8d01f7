"""Units for the variables, and scales for the rows, in which a solver's tolerances mean something.

A cone's rows cannot be scaled one by one. They fall into groups that share a scale: a whole
cone, or for a rotated or a power cone two free groups and a third whose scale is their mean, or
for an exponential cone two free groups, at the price of a shear.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

from fracopt._problems.affine import Affine
from fracopt._problems.cones import Cones, ConicSet

_SLIGHT = 4.0  # an entry this far below its row's largest, in logarithms, has half the say
_DUST = 1e-5  # of the terms that a constant stands beside
_LINK_WEIGHT = 10.0  # a cone's own law counts for more than any one entry
_LIMITS_WEIGHT = 0.1  # of all upper limits together, against one entry
_RIDGE = 1e-6  # settles at 1 the units that no row relates to a constant
_IDLE = 1e-9  # of the largest dual: what an interior-point solver leaves of a zero
_MOST_SHRINKING = 1e-4  # in one step; what a solve leaves of a zero says nothing of its unit


def _groups(cones: Cones) -> tuple[Any, Any, Any]:
    """Each row's group; the first of each three linked groups; and its exponent in their mean."""
    begins = np.diff(cones.owners, prepend=-1) > 0
    linked = np.concatenate([cones.starts["rotated"], cones.starts["power"]])
    begins[linked + 1] = begins[linked + 2] = begins[cones.starts["exp"] + 2] = True
    groups = np.cumsum(begins) - 1
    return groups, groups[linked], np.r_[np.full(sum(cones.rotated), 0.5), cones.power]


def _magnitudes(program: ConicSet, others: Affine) -> Affine:
    """A row for each group, the cones' first. The constants are in a last column."""
    groups, conic = _groups(program.cones)[0], program.conic.homogeneous(program.n)
    squares = sp.csc_array(
        (conic.values**2, (groups[conic.rows], conic.columns)),
        shape=(groups.max(initial=-1) + 1, program.n + 1),
    )
    own = Affine.of(squares, np.zeros(squares.shape[0]))
    linear = Affine.stacked([program.zero, program.nonneg, others]).homogeneous(program.n)
    rows = Affine.stacked([attrs.evolve(own, values=np.sqrt(own.values)), linear])
    return attrs.evolve(rows, values=np.abs(rows.values))


def units_from_data(program: ConicSet, others: Affine) -> Any:
    """Those that bring all entries nearest to 1, in logarithms, after Curtis and Reid.

    An entry far below its row's largest is given less say in further passes: it stands beside
    a loose limit, or is what rounding left of a zero.
    """
    program = _without_dust(program)
    entries, n = _magnitudes(program, others), program.n
    _, linked, exponents = _groups(program.cones)
    logs, groups, count = np.log(entries.values), n + 1 + entries.rows, len(entries.values)
    # The unknowns are the logarithms of the units, of the constants' unit of 1, and of the scales.
    lower, upper = program.bounds()
    is_free = np.append(~program.whole | (upper - lower >= 2), False)  # a binary's unit is 1 too
    is_variable, links = is_free[entries.columns], count + np.arange(len(linked))
    equations = Affine(
        np.concatenate([np.arange(count), np.flatnonzero(is_variable), links, links, links]),
        np.concatenate(
            [groups, entries.columns[is_variable], *(n + 1 + linked + k for k in range(3))]
        ),
        np.r_[np.ones(count + is_variable.sum()), exponents, 1 - exponents, -np.ones(len(links))],
        np.r_[logs, np.zeros(len(links))],
    )
    # A limit that zero satisfies may be meant as none, so it has little say until it would bind.
    first = len(entries) - len(others) - len(program.nonneg)
    is_limit = (entries.columns == n) & np.isin(
        entries.rows, first + np.flatnonzero(program.nonneg.offset > 0)
    )
    says = np.where(is_limit, _LIMITS_WEIGHT / max(is_limit.sum(), 1), 1.0)
    weights = np.r_[says, np.full(len(links), _LINK_WEIGHT)]
    unknowns = np.zeros(n + 1 + len(entries))
    for _ in range(4):
        unknowns = _least_squares(equations, weights, unknowns)
        scaled = equations.at(unknowns)[:count]
        largest = np.full(len(entries), -np.inf)
        np.maximum.at(largest, entries.rows, scaled)
        shortfalls = (largest[entries.rows] - scaled) / _SLIGHT
        if (shortfalls < 2).all():
            break
        says[is_limit & (shortfalls > 1)] = _LINK_WEIGHT
        weights[:count] = says / np.where(is_limit, 1, 1 + shortfalls**2)
    return np.maximum(np.exp(unknowns[:n]), program.whole)


def _without_dust(program: ConicSet) -> ConicSet:
    """With 0 for each inequality's constant that is nothing beside what other rows demand.

    A solver leaves 1e-11 of last month's zero weights. As constants in a limit on turnover, those
    would outvote the one row that makes the weights add up to 1.
    """
    rows, limits = Affine.stacked([program.zero, program.nonneg]), program.nonneg
    is_demand = np.append(program.zero.offset != 0, limits.offset < 0)  # zero breaks the row
    demanded = np.zeros(program.n)
    shares = (is_demand * np.abs(rows.offset))[rows.rows] / np.abs(rows.values)
    np.maximum.at(demanded, rows.columns, shares)
    lower, upper = program.bounds()
    terms = limits.linear().in_units(np.minimum(demanded, np.maximum(-lower, upper))).largest()
    offset = np.where(np.abs(limits.offset) < _DUST * terms, 0.0, limits.offset)
    return attrs.evolve(program, nonneg=attrs.evolve(limits, offset=offset))


def _least_squares(equations: Affine, weights: Any, start: Any) -> Any:
    size, linear = len(start), equations.linear()
    weighted = equations.values * weights[equations.rows]

    def back(residuals: Any) -> Any:
        return np.bincount(equations.columns, weighted * residuals[equations.rows], size)

    diagonal = np.bincount(equations.columns, weighted * equations.values, size) + _RIDGE
    normal = LinearOperator((size, size), lambda v: back(linear.at(v)) + _RIDGE * v, dtype=float)
    jacobi = LinearOperator((size, size), lambda v: v / diagonal, dtype=float)
    return cg(normal, -back(equations.offset), start, rtol=0, atol=1e-3, maxiter=200, M=jacobi)[0]


def units_at(program: ConicSet, others: Affine, x: Any, before: Any) -> Any:
    """Each variable's own size at x, or the size at which it would begin to matter in a row."""
    entries, sizes = _magnitudes(program, others), np.append(np.abs(x), 1.0)
    is_shared = np.bincount(entries.rows)[entries.rows] > 1
    reach = entries.in_units(sizes).largest()[entries.rows] / entries.values
    matters = np.full(program.n + 1, np.inf)
    np.minimum.at(matters, entries.columns[is_shared], reach[is_shared])
    units = np.where(np.isfinite(matters), matters, 0)[:-1]
    return np.maximum(np.maximum(units, sizes[:-1]), _MOST_SHRINKING * before)


def scaled(program: ConicSet, units: Any) -> ConicSet:
    """The same set in x / units, with rows near 1 and no cone rotated, as a solver takes it."""
    zero, nonneg, conic = (part.in_units(units) for part in program.parts)
    zero, nonneg = (rows.times(_reciprocals(rows.largest())) for rows in (zero, nonneg))
    conic = _balanced(conic, conic.largest(), program.cones)
    return ConicSet(program.whole, zero, nonneg, conic, program.cones)


def unscaled_duals(program: ConicSet, units: Any, duals: Any) -> tuple[Any, Any, Any]:
    """Those of the three parts, from all those of `scaled`. An idle row's or cone's are zero."""
    zero, nonneg, conic = np.split(duals, np.cumsum([len(program.zero), len(program.nonneg)]))
    least, owners = _IDLE * np.abs(duals).max(initial=0), program.cones.owners
    sizes = [part.in_units(units).largest() for part in program.parts]
    is_active = np.bincount(owners, np.abs(conic)) > least
    change = _balanced(Affine.picking(np.arange(len(conic))), sizes[2], program.cones)
    return (
        zero * _reciprocals(sizes[0]),
        np.where(nonneg > least, nonneg, 0.0) * _reciprocals(sizes[1]),
        change.transposed_at(conic * is_active[owners], len(conic)),
    )


def _balanced(rows: Affine, sizes: Any, cones: Cones) -> Affine:
    """The cones' rows, changed by a symmetry of each cone that brings these sizes near 1."""
    groups, linked, exponents = _groups(cones)
    largest = np.zeros(groups.max(initial=-1) + 1)
    np.maximum.at(largest, groups, sizes)
    scales, starts = _reciprocals(largest), cones.starts
    scales[linked + 2] = scales[linked] ** exponents * scales[linked + 1] ** (1 - exponents)
    # y·exp(x/y) ≤ z keeps its form under k·z if x becomes x + y·log k.
    shears = np.log(scales[groups[starts["exp"] + 2]] / scales[groups[starts["exp"]]])
    sheared = rows.times(scales[groups]).mixed(starts["exp"], (1, shears, 0, 1))
    return sheared.mixed(starts["rotated"], (1, 1, 1, -1))


def _reciprocals(sizes: Any) -> Any:
    return 1 / np.where(sizes > 0, sizes, 1.0)
