"""A second way to solve an LP whose values span many magnitudes."""

from __future__ import annotations

import contextlib
import math

import attrs
import numpy as np

from fracopt._plugins.protocols import Answer, Backend, Outcome, Subproblem
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem, on_region
from fracopt._problems.region import Region
from fracopt._sets.calls import WarmOracle
from fracopt._sets.linear.checks.feasibility import as_vector
from fracopt._sets.linear.numerics.limits import limits_of, without_limits
from fracopt._sets.linear.scaling import in_units
from fracopt._tolerances import LOOSE

_FINE = 2.0**-8  # the unit of a correction


class RefiningOracle:
    """An LP whose optimum may have values of 1e9 beside values of 1, solved in two steps.

    The simplex method can take so long a step for a ray, and its rounding breaks the small rows.
    So the LP is first solved with all variables in one `unit`, which leaves the duals as they are
    and brings its limits and `reach` down to about `LOOSE`. Then it is solved again, magnified, for
    the correction to that point.
    """

    def __init__(self, backend: Backend, problem: Problem, reach: float) -> None:
        self._backend, self._problem = backend, problem
        sizes = np.abs(limits_of(problem.region))
        largest = sizes.max(where=sizes < np.inf, initial=max(reach, LOOSE))
        self.unit = max(math.ldexp(1.0, math.frexp(largest / LOOSE)[1] - 2), 1.0)

    def solve(self, subproblem: Subproblem) -> Answer:
        region, unit, n = self._problem.region, self.unit, len(self._problem.c)
        rough = self._solve_on(_in_one_unit(region, unit), subproblem)
        if rough.x is None:
            return rough
        x = as_vector("point", rough.x, n) * unit
        if rough.outcome is Outcome.SOLVED:
            fine = self._solve_on(_around(region, x), subproblem)
            if fine.outcome is Outcome.SOLVED:
                return Answer.solved(x + _FINE * as_vector("point", fine.x, n), duals=fine.duals)
        return attrs.evolve(
            rough, x=x, bound=None if rough.duals is not None else -math.inf, others=()
        )

    def _solve_on(self, region: Region, subproblem: Subproblem) -> Answer:
        with contextlib.closing(WarmOracle(self._backend)) as oracle:
            return oracle.solve(on_region(self._problem, region), subproblem)


def _around(region: Region, x: Floats) -> Region:
    """The region of corrections to x, magnified, without the limits that are far from x.

    Each row is widened by its rounding error at x, which could otherwise make it empty.
    """
    activity = region.A @ x
    rounding = np.finfo(float).eps * (abs(region.A) @ np.abs(x))
    shifted = attrs.evolve(
        region,
        row_lower=region.row_lower - activity - rounding,
        row_upper=region.row_upper - activity + rounding,
        lower=region.lower - x,
        upper=region.upper - x,
    )
    magnified = _in_one_unit(shifted, _FINE)
    return without_limits(magnified, limits_of(magnified) > LOOSE)


def _in_one_unit(region: Region, unit: float) -> Region:
    m, n = region.A.shape
    return in_units(region, np.full(m, 1 / unit), np.full(n, unit))
