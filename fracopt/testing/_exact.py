"""The true answer to a small problem, from its vertices and rays."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import attrs

from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._trace import Status
from fracopt.testing._polyhedra import Generator, slices, whole


class Image(NamedTuple):
    numerator: Fraction
    denominator: Fraction
    is_ray: bool


@attrs.frozen
class ExactAnswer:
    """`status` is None where `solve` must raise `DenominatorError`. A finite `value` is exact."""

    status: Status | None
    value: Fraction | float = math.nan


def image(problem: Problem, generator: Generator) -> Image:
    def total(coefficients: list[float]) -> Fraction:
        terms = (Fraction(a) * b for a, b in zip(coefficients, generator, strict=True))
        return sum(terms, Fraction(0)) / (generator[-1] or 1)

    top, bottom = [*problem.c.tolist(), problem.alpha], [*problem.d.tolist(), problem.beta]
    return Image(total(top), total(bottom), is_ray=not generator[-1])


def exact_answer(problem: Problem) -> ExactAnswer:
    """Solve a problem of a few variables, the integer ones bounded, by listing all it holds."""
    direction = direction_of(problem.sense)
    sides = {"positive": [1], "negative": [-1]}.get(problem.denominator_sign or "", [1, -1])
    outcomes: list[tuple[Fraction | float, bool]] = []
    sides_met = set()
    for side in sides:
        half = whole([side * a for a in (*problem.d.tolist(), problem.beta)])
        for generators in slices(problem.region, [half]):
            images = [image(problem, generator) for generator in generators]
            turned = [Image(direction * side * n, side * d, is_ray) for n, d, is_ray in images]
            if any(each.denominator for each in turned):
                sides_met.add(side)
                outcomes.append(_infimum(turned))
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


def _infimum(images: list[Image]) -> tuple[Fraction | float, bool]:
    """Of N/D over a polyhedron on which D ≥ 0; and whether no point reaches it."""
    if any(d == 0 and n < 0 for n, d, _ in images):
        return -math.inf, True
    value = min(n / d for n, d, _ in images if d)
    # A point on the line counts even at the origin: from there the best ray stays on the line.
    return value, not any(n == value * d and not is_ray for n, d, is_ray in images)
