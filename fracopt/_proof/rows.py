"""A problem's data in exact numbers, as the search for a proof holds it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fracopt._numerics.factors import Exact, Sparse, divided, subtract
from fracopt._numerics.simplex import Limits, over_one_denominator
from fracopt._problems.arrays import Floats
from fracopt._problems.region import Region
from fracopt._proof.checker import decimal


def exact(value: float) -> Exact:
    return int(value) if value.is_integer() and abs(value) < 2**53 else decimal(value)


def as_floats(vector: Mapping[int, Exact], n: int) -> Floats:
    dense = np.zeros(n)
    dense[list(vector)] = list(map(float, vector.values()))
    return dense


class Form(NamedTuple):
    """terms·x + constant."""

    terms: Sparse
    constant: Exact = 0

    @classmethod
    def of(cls, coefficients: Floats, constant: float) -> Form:
        terms = {j: exact(a) for j, a in enumerate(coefficients.tolist()) if a}
        return cls(terms, exact(float(constant)))

    def __neg__(self) -> Form:
        return Form({j: -a for j, a in self.terms.items()}, -self.constant)

    def signed(self, sign: int) -> Form:
        return self if sign > 0 else -self

    def less(self, factor: Exact, other: Form) -> Form:
        terms = dict(self.terms)
        subtract(terms, factor, other.terms)
        return Form(terms, self.constant - factor * other.constant)

    def along(self, ray: Sparse) -> Exact:
        used = ray.keys() & self.terms.keys()
        (terms,), unit = over_one_denominator({j: self.terms[j] for j in used})
        (whole,), common = over_one_denominator({j: ray[j] for j in used})
        return divided(sum(terms[j] * whole[j] for j in used), unit * common)

    def at(self, x: Sparse) -> Exact:
        return self.along(x) + self.constant


class Row(NamedTuple):
    """`multiple` times a row of the user's, which makes its terms whole. `names` are its sides'."""

    terms: dict[int, int]
    sides: Limits
    multiple: int
    names: tuple[str, str]

    @classmethod
    def of(cls, form: Form, lower: Exact | None, upper: Exact | None, *names: str) -> Row:
        (terms,), multiple = over_one_denominator(form.terms)
        low, high = (
            None if side is None else divided((side - form.constant) * multiple, 1)
            for side in (lower, upper)
        )
        return cls(terms, (low, high), multiple, (names[0], names[-1]))

    def at_infinity(self) -> Row:
        return self._replace(sides=limits_at_infinity(self.sides))

    def in_floats(self, n: int) -> tuple[Floats, float, float]:
        low, high = (
            way * math.inf if side is None else float(divided(side, self.multiple))
            for side, way in zip(self.sides, (-1, 1), strict=True)
        )
        return (
            as_floats({j: divided(a, self.multiple) for j, a in self.terms.items()}, n),
            low,
            high,
        )


def limits_at_infinity(limits: Limits) -> Limits:
    return None if limits[0] is None else 0, None if limits[1] is None else 0


def _limits(lower: Floats, upper: Floats) -> list[Limits]:
    return [
        (exact(low) if low > -math.inf else None, exact(high) if high < math.inf else None)
        for low, high in zip(lower.tolist(), upper.tolist(), strict=True)
    ]


def linear_rows(region: Region) -> list[Row]:
    """Each is named by its place among all the rows, the ratio constraints included."""
    A, ratios = region.A, dict(region.ratio_constraints)
    places = (place for place in range(A.shape[0] + len(ratios)) if place not in ratios)
    distinct, which = np.unique(A.data, return_inverse=True)
    numbers = np.array([exact(value) for value in distinct.tolist()], dtype=object)
    columns, values, starts = A.indices.tolist(), numbers[which].tolist(), A.indptr.tolist()
    rows = []
    for i, (place, sides) in enumerate(
        zip(places, _limits(region.row_lower, region.row_upper), strict=True)
    ):
        own = slice(starts[i], starts[i + 1])
        form = Form(dict(zip(columns[own], values[own], strict=True)))
        rows.append(Row.of(form, *sides, f"{place} lower", f"{place} upper"))
    return rows


class Box(NamedTuple):
    """The variables' bounds, exactly and as two rows of floats."""

    limits: list[Limits]
    floats: Floats

    @classmethod
    def of(cls, region: Region) -> Box:
        return cls(_limits(region.lower, region.upper), np.array([region.lower, region.upper]))

    @property
    def is_empty(self) -> bool:
        suspects = (self.limits[j] for j in np.flatnonzero(self.floats[0] >= self.floats[1]))
        return any(low is not None and high is not None and low > high for low, high in suspects)

    def within(self, changes: Mapping[int, tuple[Any, Any]]) -> Box:
        """Where a change has None, that bound stays."""
        limits, floats = list(self.limits), self.floats.copy()
        for j, change in changes.items():
            own = list(limits[j])
            for side, tighter in enumerate((max, min)):
                if (new := change[side]) is not None:
                    own[side] = floats[side, j] = (
                        new if own[side] is None else tighter(own[side], new)
                    )
            limits[j] = own[0], own[1]
        return Box(limits, floats)

    def at_infinity(self) -> Box:
        floats = np.where(np.isfinite(self.floats), 0.0, self.floats)
        return Box(list(map(limits_at_infinity, self.limits)), floats)

    def greatest(self, form: Form) -> Exact | float:
        total = form.constant
        for j, a in form.terms.items():
            if (end := self.limits[j][a > 0]) is None:
                return math.inf
            total += a * end if end else 0
        return total
