"""Rows that limit a convex sum of ratios, such as the total delay in a network of queues."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fracopt._modelling.normal_form import MULTIPLIES_VARIABLES, NormalForm
from fracopt._modelling.rows import Row, matrix
from fracopt._modelling.signs import Signs
from fracopt._problems.wrapping import Capped

_NOT_CONVEX = (
    "is no limit on one ratio. A constraint may compare a ratio with a constant, define a "
    "continuous variable that is itself in no ratio, or limit a convex sum: a linear expression "
    "plus terms k/D with k and D positive, from above"
)


def require_a_sum(row: Row) -> None:
    """With one side, and with no term whose numerator moves apart from its denominator."""
    form = row.form
    if form.pieces:
        raise row.refusal(
            "limits a maximum or an absolute value from below, or a minimum from above, which "
            "leaves a choice; solve the model once for each case"
        )
    if form.products:
        raise row.refusal(MULTIPLIES_VARIABLES)
    if form.logs:
        raise row.refusal(
            "has a logarithm beside other terms. A constraint may compare one logarithm with a "
            "constant, or define a continuous variable by logarithms"
        )
    is_two_sided = math.isfinite(row.lower) and math.isfinite(row.upper)
    if is_two_sided or any(_divided(*ratio)[1].terms for ratio in form.ratios.values()):
        raise row.refusal(_NOT_CONVEX)


def _divided(top: NormalForm, bottom: NormalForm) -> tuple[float, NormalForm]:
    """The quotient and the remainder."""
    column = min(bottom.terms)
    quotient = top.terms.get(column, 0.0) / bottom.terms[column]
    return quotient, top - quotient * bottom


def denominators_of(rows: Sequence[Row]) -> list[NormalForm]:
    """Those of the terms k/D, which their rows keep from zero."""
    ratios = [ratio for row in rows for ratio in row.form.ratios.values()]
    return [bottom for top, bottom in ratios if _divided(top, bottom)[1].constant]


def capped(problem: Any, rows: Sequence[Row], signs: Signs) -> Capped:
    linear, upper, terms = [], [], []
    for place, row in enumerate(rows):
        way = 1 if math.isfinite(row.upper) else -1
        side = way * row.sides()[way > 0]
        for top, bottom in row.form.ratios.values():
            quotient, remainder = _divided(top, bottom)
            sign = signs.side_of(bottom, f"a term of the constraint {row.name}")
            if (k := way * sign * remainder.constant) < 0:
                raise row.refusal(_NOT_CONVEX)
            if k:
                terms.append((place, k, sign * bottom, way * quotient))
            else:
                side -= way * quotient
        if not terms or terms[-1][0] != place:
            raise row.refusal("has ratios that are constants; cancel them")
        linear.append(way * NormalForm(row.form.terms))
        upper.append(side)
    places, numerators, bottoms, shifts = zip(*terms, strict=True)
    return Capped(
        problem,
        A=matrix(linear, signs.places, signs.n),
        upper=np.array(upper),
        k=np.array(numerators),
        D=matrix(bottoms, signs.places, signs.n),
        beta=np.array([bottom.constant for bottom in bottoms]),
        row_of_term=np.array(places),
        names_of_sums=tuple(row.name for row in rows),
        shift=np.array(shifts),
    )
