"""The true answer to a small problem, from its vertices and rays."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import attrs
import numpy as np

from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.substitution import as_typed
from fracopt.testing._polyhedra import Generator, dot, slices, whole


class Image(NamedTuple):
    numerator: Fraction
    denominator: Fraction
    is_ray: bool


@attrs.frozen
class ExactAnswer:
    """`status` is None where `solve` must raise `DenominatorError`. A finite `value` is exact."""

    status: Status | None
    value: Fraction | float = math.nan


def images_of(problem: Problem) -> Callable[[Generator], Image]:
    *top, top_unit = whole([*problem.c.tolist(), problem.alpha, 1])
    *bottom, bottom_unit = whole([*problem.d.tolist(), problem.beta, 1])

    def image(generator: Generator) -> Image:
        t = generator[-1] or 1
        return Image(
            Fraction(dot(top, generator), top_unit * t),
            Fraction(dot(bottom, generator), bottom_unit * t),
            is_ray=not generator[-1],
        )

    return image


def exact_answer(problem: Problem) -> ExactAnswer:
    """Solve a problem of a few variables, the integer ones bounded, by listing all it holds.

    A number of up to 15 digits is taken as the decimal that it prints as.
    """
    direction = direction_of(problem.sense)
    sides = {"positive": [1], "negative": [-1]}.get(problem.denominator_sign or "", [1, -1])
    outcomes: list[tuple[Fraction | float, bool]] = []
    sides_met = set()
    for side in sides:
        if max(side * end for end in problem.denominator_range()) < 0:
            continue
        top = direction * side
        image = images_of(
            Problem(
                top * problem.c,
                side * problem.d,
                alpha=top * problem.alpha,
                beta=side * problem.beta,
            )
        )
        half = whole([side * a for a in (*problem.d.tolist(), problem.beta)])
        for generators in slices(problem.region, [half]):
            images = list(map(image, generators))
            if any(each.denominator for each in images):
                sides_met.add(side)
                outcomes.append(_infimum(images))
    if not outcomes:
        return ExactAnswer(Status.INFEASIBLE)
    if len(sides_met) == 2 and problem.denominator_sign is None:
        return ExactAnswer(None)
    value, only_approached = min(outcomes)
    if value == -math.inf:
        return ExactAnswer(Status.UNBOUNDED, direction * value)
    return ExactAnswer(
        Status.NOT_ATTAINED if only_approached else Status.OPTIMAL, direction * value
    )


def has_point_within(problem: MinimaxProblem, level: Fraction, *, strictly: bool = False) -> bool:
    """Whether a point has every D > 0 and every ratio, negated if maximised, at most the level.

    The optimum of a minimax problem may be irrational, so it is bracketed and not computed.
    """
    direction = direction_of(problem.sense)
    tops, bottoms = (
        [[as_typed(a) for a in row] for row in np.c_[rows.toarray(), constants].tolist()]
        for rows, constants in ((problem.C, problem.alpha), (problem.D, problem.beta))
    )
    positive = [whole(row) for row in bottoms]
    within = [
        whole(level * d - direction * c for c, d in zip(top, bottom, strict=True))
        for top, bottom in zip(tops, bottoms, strict=True)
    ]
    # A row that is positive on some generator of a polyhedron is so on all its relative interior.
    return any(
        all(any(dot(row, each) for each in generators) for row in positive + within * strictly)
        for generators in slices(problem.region, positive + within)
    )


def _infimum(images: list[Image]) -> tuple[Fraction | float, bool]:
    """Of N/D over a polyhedron on which D ≥ 0; and whether no point reaches it."""
    if any(d == 0 and n < 0 for n, d, _ in images):
        return -math.inf, True
    value = min(n / d for n, d, _ in images if d)
    # A point on the line counts even at the origin: from there the best ray stays on the line.
    return value, not any(n == value * d and not is_ray for n, d, is_ray in images)
