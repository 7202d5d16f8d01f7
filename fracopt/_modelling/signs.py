"""The signs that a model's affine expressions keep on its region."""

from __future__ import annotations

import math
from typing import Any

from fracopt._errors import DenominatorError
from fracopt._modelling.normal_form import NormalForm
from fracopt._modelling.reading import Reading
from fracopt._modelling.rows import matrix, vector
from fracopt._problems.base import STATED_SIDES
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.tightening import with_rows_as_bounds
from fracopt._sets.linear.presolve.denominator import side_of
from fracopt._sets.linear.presolve.ratio_constraints import without_ratio_constraints
from fracopt._sets.oracle import least_numerator


class Signs:
    """Column j of a form is variable `places[j]` of the region. Bounds answer most questions."""

    def __init__(self, reading: Reading, region: Region, places: Any) -> None:
        self._context, self._stated = reading.context, reading.denominator_sign
        self._region = with_rows_as_bounds(region)
        self.places = places
        self.n = len(region.lower)

    def _range(self, form: NormalForm) -> tuple[float, float]:
        low, high = self._region.range_of(matrix([form], self.places, self.n), form.constant)
        return float(low[0]), float(high[0])

    def _linear_region(self) -> Region:
        linearised = without_ratio_constraints(self._context, self._region, None, self._stated)
        self._region = linearised.region
        return self._region

    def side_of(self, form: NormalForm, what: str) -> int:
        """1 or −1. If it takes both signs, the stated one counts.

        With none stated, that is a `DenominatorError`, which calls it the denominator of `what`.
        """
        low, high = self._range(form)
        if low >= 0 or high <= 0:
            return 1 if low >= 0 else -1
        d, region = vector(form, self.places, self.n), self._linear_region()
        try:
            return side_of(self._context, d, form.constant, region, what)
        except DenominatorError:
            if self._stated not in STATED_SIDES:
                raise
            return STATED_SIDES[self._stated]

    def least(self, form: NormalForm) -> float:
        """Its least value, or one that is lower but still positive. NaN if there is no point."""
        if (low := self._range(form)[0]) > 0:
            return low
        c = vector(form, self.places, self.n)
        lowest = Problem.linear(c, self._linear_region(), form.constant)
        answer = least_numerator(self._context, lowest, "sign")
        if answer.point is None:
            return math.nan
        return answer.point.numerator if answer.ray is None else -math.inf

    def is_never_negative(self, form: NormalForm) -> bool:
        return self._range(form)[0] >= 0 or not self.least(form) < 0
