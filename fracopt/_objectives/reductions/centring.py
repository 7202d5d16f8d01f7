"""Measures far variables, such as timestamps, from a point beside them.

Tolerances are relative to the size of a row's terms. Between two times near 1.8e12, a duration of
2.5 would be taken for zero, and a row that asks for it would hold without it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import DenominatorError
from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.linear import Problem
from fracopt._problems.objective import Quotients
from fracopt._problems.ratios import Ratios
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._run.solution import Driver, Solution
from fracopt._sets.linear.numerics.limits import limits_of
from fracopt._sets.linear.numerics.substitution import constants_at
from fracopt._sets.linear.numerics.tightening import implied_bounds
from fracopt._tolerances import FAR_FROM_THE_ORIGIN, LOSES_DIGITS


def centre_of(problem: Problem | Ratios) -> Floats | None:
    """A point of whole numbers near the region, if terms cancel there. Else None."""
    region = problem.region
    # A limit below zero, as `limits_of` states them, is one that the origin breaks.
    if not limits_of(region).min() <= -FAR_FROM_THE_ORIGIN:
        return None
    lower, upper = implied_bounds(region) or (region.lower, region.upper)
    nearest = np.clip(0.0, lower, upper)
    # A bound itself is best, as a variable that rests on it then comes back exactly.
    own = np.clip(0.0, region.lower, region.upper)
    nearest = np.where(np.abs(nearest - own) <= LOSES_DIGITS * np.abs(own), own, nearest)
    centre = np.where(np.abs(nearest) >= FAR_FROM_THE_ORIGIN, np.trunc(nearest), 0.0)
    C, alpha, D, beta = Quotients.of(problem)
    several = np.diff(region.A.indptr) > 1
    expressions = [(C, alpha), (D, beta)]
    expressions += [(region.A[several], -s[several]) for s in (region.row_lower, region.row_upper)]
    for _, ratio in region.ratio_constraints:
        expressions.append((np.array([ratio.c, ratio.d]), np.array([ratio.alpha, ratio.beta])))
    for rows, constants in expressions:
        if (np.abs(rows @ centre + constants) < LOSES_DIGITS * (abs(rows) @ np.abs(centre))).any():
            return centre
    return None


class CentredDriver:
    """Solves the problem in the variables x − centre."""

    def __init__(
        self,
        context: SolveContext,
        problem: Problem | Ratios,
        centre: Floats,
        make: Callable[[SolveContext, Any], Driver],
    ) -> None:
        self._context, self._centre = context, centre
        self._bounds = problem.region.lower, problem.region.upper
        C, alpha, D, beta = Quotients.of(problem)
        ratios = Quotients(C, constants_at(C, centre, alpha), D, constants_at(D, centre, beta))
        self._inner = make(context, ratios.into(problem, _moved(problem.region, centre)))

    def run(self) -> None:
        context, start = self._context, self._context.start
        if (x := context.start_point(len(self._centre))) is not None:
            context.start = attrs.evolve(start, x=x - self._centre)
        try:
            self._inner.run()
        except DenominatorError as error:
            positive, negative = self._back(error.positive), self._back(error.negative)
            message = str(error)
            with np.printoptions(threshold=8, precision=6):
                for old, new in ((error.positive, positive), (error.negative, negative)):
                    message = message.replace(f"x = {old}", f"x = {new}")
            raise DenominatorError(message, positive, negative) from None
        finally:
            context.start = start

    def _back(self, x: Floats | None) -> Floats | None:
        return None if x is None else np.clip(x + self._centre, *self._bounds)

    def bounds(self) -> tuple[float, float]:
        return self._inner.bounds()

    def solution(self) -> Solution:
        found = self._inner.solution()
        return attrs.evolve(found, x=self._back(found.x), pole=self._back(found.pole))


def _moved(region: Region, centre: Floats) -> Region:
    constraints = []
    for place, ratio in region.ratio_constraints:
        rows: Matrix = sp.csr_array(np.array([ratio.c, ratio.d]))
        alpha, beta = constants_at(rows, centre, np.array([ratio.alpha, ratio.beta]))
        constraints.append((place, attrs.evolve(ratio, alpha=alpha, beta=beta)))
    identity = sp.eye_array(len(centre), format="csr")
    return attrs.evolve(
        region,
        row_lower=constants_at(-region.A, centre, region.row_lower),
        row_upper=constants_at(-region.A, centre, region.row_upper),
        lower=constants_at(-identity, centre, region.lower),
        upper=constants_at(-identity, centre, region.upper),
        ratio_constraints=tuple(constraints),
    )
