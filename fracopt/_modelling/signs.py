"""The signs that a model's affine expressions keep on its region."""

from __future__ import annotations

from typing import Any

from fracopt._modelling.normal_form import NormalForm
from fracopt._modelling.rows import matrix, vector
from fracopt._numerics.tightening import with_rows_as_bounds
from fracopt._presolve.denominator import derive_side
from fracopt._presolve.ratio_constraints import without_ratio_constraints
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits
from fracopt._solve import solve


class Signs:
    """Column j of a form is variable `places[j]` of the region. Bounds answer most questions."""

    def __init__(self, region: Region, places: Any) -> None:
        self._region = with_rows_as_bounds(region)
        self.places = places
        self.n = len(region.lower)

    def _range(self, form: NormalForm) -> tuple[float, float]:
        low, high = self._region.range_of(matrix([form], self.places, self.n), form.constant)
        return float(low[0]), float(high[0])

    def side_of(self, form: NormalForm, what: str) -> int:
        """1 or −1. Both is a `DenominatorError`, which calls it the denominator of `what`."""
        low, high = self._range(form)
        if low >= 0 or high <= 0:
            return 1 if low >= 0 else -1
        d = vector(form, self.places, self.n)
        with SolveContext(Limits()) as context:
            self._region = without_ratio_constraints(context, self._region, None).region
            return derive_side(
                context, Problem(d, d, beta=form.constant, region=self._region), what
            )

    def least(self, form: NormalForm) -> float:
        """Its least value, or one that is lower but still positive. NaN if there is no point."""
        if (low := self._range(form)[0]) > 0:
            return low
        c = vector(form, self.places, self.n)
        return solve(Problem.linear(c, self._region, form.constant)).value

    def is_never_negative(self, form: NormalForm) -> bool:
        return self._range(form)[0] >= 0 or not self.least(form) < 0
