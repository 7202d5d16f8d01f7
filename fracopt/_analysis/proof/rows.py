"""A problem's data in exact numbers, as the search for a proof holds it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fracopt._analysis.proof.checker import decimal
from fracopt._problems.arrays import Floats
from fracopt._problems.region import Region, linear_places
from fracopt._sets.linear.numerics.factors import Exact, Sparse, divided, subtract
from fracopt._sets.linear.numerics.simplex import Limits, over_one_denominator


def exact(value: float) -> Exact:
    return int(value) if value.is_integer() and abs(value) < 2**53 else decimal(value)


def as_floats(vector: Mapping[int, Exact | float], n: int) -> Floats:
    dense = np.zeros(n)
    dense[list(vector)] = list(map(float, vector.values()))
    return dense


class Form(NamedTuple):
    """(terms·x + constant) / unit, in whole numbers, as those are far faster than fractions."""

    terms: dict[int, int]
    constant: int = 0
    unit: int = 1

    @classmethod
    def of(cls, coefficients: Floats, constant: float) -> Form:
        terms = {j: exact(a) for j, a in enumerate(coefficients.tolist()) if a}
        (whole, own), unit = over_one_denominator(terms, {0: exact(float(constant))})
        return cls(whole, own[0], unit)

    def __neg__(self) -> Form:
        return Form({j: -a for j, a in self.terms.items()}, -self.constant, self.unit)

    def signed(self, sign: int) -> Form:
        return self if sign > 0 else -self

    def less(self, factor: Exact, other: Form) -> Form:
        own, others = factor.denominator * other.unit, factor.numerator * self.unit
        terms: Any = {j: own * a for j, a in self.terms.items()}
        subtract(terms, others, other.terms)
        return Form(terms, own * self.constant - others * other.constant, own * self.unit)

    def along(self, ray: Sparse) -> Exact:
        (whole,), common = over_one_denominator({j: ray[j] for j in ray.keys() & self.terms.keys()})
        return divided(sum(self.terms[j] * value for j, value in whole.items()), self.unit * common)

    def at(self, x: Sparse) -> Exact:
        return self.along(x) + divided(self.constant, self.unit)

    def in_floats(self, n: int) -> Floats:
        return as_floats({j: a / self.unit for j, a in self.terms.items()}, n)


class Row(NamedTuple):
    """`multiple` times a row of the user's, which makes its terms whole. `names` are its sides'."""

    terms: dict[int, int]
    sides: Limits
    multiple: int
    names: tuple[str, str]

    @classmethod
    def of(cls, form: Form, lower: Exact | None, upper: Exact | None, *names: str) -> Row:
        low, high = (
            None if side is None else divided(side * form.unit - form.constant, 1)
            for side in (lower, upper)
        )
        return cls(form.terms, (low, high), form.unit, (names[0], names[-1]))

    def at_infinity(self) -> Row:
        return self._replace(sides=limits_at_infinity(self.sides))

    def in_floats(self, n: int) -> tuple[Floats, float, float]:
        low, high = (
            way * math.inf if side is None else float(divided(side, self.multiple))
            for side, way in zip(self.sides, (-1, 1), strict=True)
        )
        return Form(self.terms, 0, self.multiple).in_floats(n), low, high


def limits_at_infinity(limits: Limits) -> Limits:
    return None if limits[0] is None else 0, None if limits[1] is None else 0


def _limits(lower: Floats, upper: Floats) -> list[Limits]:
    return [
        (exact(low) if low > -math.inf else None, exact(high) if high < math.inf else None)
        for low, high in zip(lower.tolist(), upper.tolist(), strict=True)
    ]


def linear_rows(region: Region) -> list[Row]:
    """Each is named by its place among all the rows, the ratio constraints included."""
    A, limits = region.A, _limits(region.row_lower, region.row_upper)
    distinct, which = np.unique(A.data, return_inverse=True)
    pairs = [exact(value).as_integer_ratio() for value in distinct.tolist()]
    tops, bottoms = np.array(pairs, dtype=object).reshape(-1, 2)[which].T.tolist()
    columns, starts = A.indices.tolist(), A.indptr.tolist()
    rows = []
    for i, (place, sides) in enumerate(zip(linear_places(region), limits, strict=True)):
        own = slice(starts[i], starts[i + 1])
        unit = math.lcm(*bottoms[own])
        entries = zip(columns[own], tops[own], bottoms[own], strict=True)
        form = Form({j: top * (unit // bottom) for j, top, bottom in entries}, 0, unit)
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
            own: list[Any] = list(limits[j])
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
        """The most that the form can be, times its unit."""
        total: Exact = form.constant
        for j, a in form.terms.items():
            if (end := self.limits[j][a > 0]) is None:
                return math.inf
            if end:
                total += a * end
        return total
