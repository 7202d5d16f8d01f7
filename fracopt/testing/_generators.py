"""Hypothesis generators of small problems. Tiny whole numbers make ties and degeneracy common."""

from __future__ import annotations

import math

import attrs
import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st

from fracopt._problems.affine import Affine
from fracopt._problems.base import DENOMINATOR_SIGNS, SENSES
from fracopt._problems.cones import Cones, ConicSet
from fracopt._problems.conic import ConicProblem
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region

_INF = math.inf
_BOXED = [(0, 1), (0, 1), (0, 3), (1, 2), (-2, 1), (2, 2)]
_ANY_BOUNDS = [(0, _INF)] * 5 + [(-_INF, _INF), (-_INF, 0), (-_INF, 2), (-1, _INF), *_BOXED]
_ROW_SHAPES = [(-_INF, 0)] * 3 + [(0, _INF), (0, 0), (-2, 0)]


def _numbers(size: int, low: int, high: int) -> st.SearchStrategy[list[int]]:
    # Hypothesis favours the first few values, so zero, which makes problems trivial, is not first.
    values = sorted(range(low, high + 1), key=lambda value: (abs(abs(value) - 1.1), -value))
    return st.lists(st.sampled_from(values), min_size=size, max_size=size)


@st.composite
def problems(
    draw: st.DrawFn, *, integer: bool | None = None, any_denominator: bool = True
) -> Problem:
    """Problems of every status, in both senses, small enough for `exact_answer`.

    `integer` says whether some variables are whole; None draws both kinds. Without
    `any_denominator`, D is positive by the bounds; with it, D may be negative, zero or both signs.
    """
    has_integers = draw(st.booleans()) if integer is None else integer
    n = draw(st.integers(1, 5 if has_integers else 4))
    whole = np.full(n, has_integers)
    if has_integers and draw(st.sampled_from([False, False, True])):
        whole[draw(st.integers(1, n)) :] = False
    bounds = [draw(st.sampled_from(_BOXED if is_whole else _ANY_BOUNDS)) for is_whole in whole]
    lower, upper = np.array(bounds, dtype=float).T

    m = draw(st.integers(0, 4))
    A = np.array([draw(_numbers(n, -3, 3)) for _ in range(m)], dtype=float).reshape(m, n)
    # Rows pass through or near one point, so that most regions have one and many are degenerate.
    anchor = np.clip(draw(_numbers(n, -1, 3)), lower, upper)
    slack = st.sampled_from([2, 0, 0, 1, 4, 0, 3, -1])
    sides = np.array([draw(st.sampled_from(_ROW_SHAPES)) for _ in range(m)]).reshape(m, 2)
    outward = np.where(sides[:, 1] == _INF, -1, sides[:, 0] != 0)
    sides = sides + (A @ anchor + outward * [draw(slack) for _ in range(m)])[:, None]
    region = Region(sp.csr_array(A), sides[:, 0], sides[:, 1], lower, upper, whole)

    kinds = ["positive"] + ["positive", "negative", "touches zero", "any", "any"] * any_denominator
    kind = draw(st.sampled_from(kinds))
    d, beta = np.array(draw(_numbers(n, -6, 6)), dtype=float), float(draw(st.integers(-4, 6)))
    if kind != "any":
        d = np.where(lower > -_INF, np.where(upper < _INF, d, abs(d)), -abs(d) * (upper < _INF))
        least = d @ np.where(d > 0, lower, np.where(d < 0, upper, 0))
        beta = (0 if kind == "touches zero" else abs(beta) + 1) - float(least)
    side = -1 if kind == "negative" else 1
    *c, alpha = draw(_numbers(n + 1, draw(st.sampled_from([0, -8])), 8))
    if draw(st.sampled_from([False, False, False, True])):  # nearly proportional, so ratios tie
        *c, alpha = alpha * np.append(d, beta) + np.maximum(draw(_numbers(n + 1, -2, 1)), 0)
    return Problem(
        c,
        side * d + 0.0,
        alpha=alpha,
        beta=side * beta + 0.0,
        region=region,
        sense=draw(st.sampled_from(SENSES)),
        denominator_sign=draw(st.sampled_from([None, *DENOMINATOR_SIGNS]))
        if kind == "any"
        else None,
    )


@st.composite
def knapsacks(draw: st.DrawFn, *, integer: bool | None = None) -> Problem:
    """Knapsacks of up to seven items. Their frontiers have many corners."""
    n = draw(st.sampled_from([6, 7, 5, 4, 3, 2, 1]))
    has_integers = draw(st.booleans()) if integer is None else integer
    n = n if has_integers else min(n, 5)
    *c, alpha = draw(_numbers(n + 1, draw(st.sampled_from([1, -9])), 9))
    *d, beta = draw(_numbers(n + 1, 1, 9))
    weights = draw(_numbers(n, 1, 9))
    return Problem(
        c,
        d,
        alpha=alpha,
        beta=beta,
        A_ub=[weights],
        b_ub=[sum(weights) - draw(st.integers(0, sum(weights)))],
        bounds=(0, 1),
        integrality=has_integers,
        sense=draw(st.sampled_from(SENSES)),
    )


@st.composite
def in_other_units(draw: st.DrawFn, problem: Problem) -> tuple[Problem, float]:
    """The problem with N, D, each row and each continuous variable scaled by 1e-9 to 1e9.

    The factor by which the ratio has grown comes with it.
    """
    region = problem.region
    powers = st.sampled_from([0, 9, -9, 3, -3, 6, -6, 1, -8]).map(lambda power: 10.0**power)
    top, bottom = draw(powers), draw(powers)
    rows = np.array([draw(powers) for _ in region.row_lower])
    columns = np.array([1.0 if is_whole else draw(powers) for is_whole in region.integrality])
    scaled = attrs.evolve(
        region,
        A=sp.csr_array(rows[:, None] * region.A.toarray() * columns),
        row_lower=rows * region.row_lower,
        row_upper=rows * region.row_upper,
        lower=region.lower / columns,
        upper=region.upper / columns,
    )
    return attrs.evolve(
        problem,
        c=top * problem.c * columns,
        d=bottom * problem.d * columns,
        alpha=top * problem.alpha,
        beta=bottom * problem.beta,
        region=scaled,
    ), top / bottom


@st.composite
def conic_problems(draw: st.DrawFn) -> ConicProblem:
    """One ratio on one or two ellipsoids and some rows. A point is strictly inside them all."""
    n = draw(st.integers(1, 4))
    inside, parts = np.array(draw(_numbers(n, -3, 3)), dtype=float), []
    for _ in range(draw(st.integers(1, 2))):
        shape = np.triu([draw(_numbers(n, -2, 2)) for _ in range(n)], 1)
        shape = shape + np.diag(draw(_numbers(n, 1, 3)))
        shift = np.array(draw(_numbers(n, -2, 2)), dtype=float)
        radius = float(np.ceil(np.linalg.norm(shift))) + draw(st.integers(1, 3))
        parts.append(
            Affine.of(np.vstack([np.zeros(n), shape]), np.r_[radius, shift - shape @ inside])
        )
    A = np.array([draw(_numbers(n, -3, 3)) for _ in range(draw(st.integers(0, 2)))]).reshape(-1, n)
    (*c, alpha), d = draw(_numbers(n + 1, -8, 8)), np.array(draw(_numbers(n, -4, 4)))
    # D is least on the last ellipsoid, which holds the set, where it is at least 1.
    middle, reach = inside - np.linalg.solve(shape, shift), np.linalg.solve(shape.T, d)
    beta = np.ceil(radius * np.linalg.norm(reach) - d @ middle) + draw(st.integers(1, 4))
    ratio = Problem(
        c,
        d,
        alpha=alpha,
        beta=beta,
        A_ub=A,
        b_ub=A @ inside + 1,
        bounds=(None, None),
        sense=draw(st.sampled_from(SENSES)),
    )
    cones = Cones(soc=(n + 1,) * len(parts))
    return ConicProblem(ratio, ConicSet([False] * n, conic=Affine.stacked(parts), cones=cones))
