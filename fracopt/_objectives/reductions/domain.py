"""Keeps out the points at which a model has no value: those where an entry of its `Domain` is 0.

No row can say "not zero". But the optimum is seldom such a point, so the problem is first solved
with them. Only if the answer is one of them does anything more happen.
"""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import DenominatorError
from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.base import STATED_SIDES, direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.objective import Quotients
from fracopt._problems.ratios import Ratios, stated_sides
from fracopt._problems.region import Region
from fracopt._problems.sum import SumProblem
from fracopt._run.context import SolveContext
from fracopt._run.solution import Driver, Solution, at_another_point
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.substitution import slice_of
from fracopt._sets.linear.presolve.denominator import side_of
from fracopt._sets.linear.presolve.floor import without_whole_zeros
from fracopt._sets.linear.presolve.ratio_constraints import without_ratio_constraints
from fracopt._sets.linear.scaling import scale
from fracopt._sets.oracle import least_numerator
from fracopt._tolerances import BARELY_FEASIBLE, CANCELLED

_CLEAR_OF_ZERO = 1e-3  # of a usual size; asking no more ends a MILP at its first points


class DomainDriver:
    def __init__(self, context: SolveContext, problem: Problem | Ratios) -> None:
        assert problem.region.domain is not None
        self._context, self._domain = context, problem.region.domain
        self._ratios, self._direction = Quotients.of(problem), direction_of(problem.sense)
        region = _off_whole_zeros(
            attrs.evolve(problem.region, domain=None), self._domain.G, self._domain.h
        )
        self._problem: Any = _on(problem, region)
        self._driver: Driver = context.driver_for(self._problem)
        self._found: Solution | None = None
        self._first_bound = -self._direction * math.inf

    def run(self) -> None:
        self._driver.run()
        first = self._driver.solution()
        if first.x is None or first.status == Status.LIMIT or self._counts(first.x):
            return
        self._first_bound = first.bound
        region, G, h = self._with_positive_conditions()
        bottom = self._ratios.at(first.x)[1]
        signs = sp.diags_array(np.sign(bottom))
        forms = sp.vstack([G, signs @ self._ratios.D], format="csr")
        constants = np.append(h, signs @ self._ratios.beta)
        if self._clear_point(region, G, h) is None:
            place = self._domain.places[self._domain.zeros_at(first.x).argmax()]
            cause = (
                "At every point that meets the constraints, the model divides by zero or takes "
                f"the logarithm of zero, as in {place}."
            )
            self._found = Solution(Status.INFEASIBLE, self._direction * math.inf, cause=cause)
            return
        is_a_sum = isinstance(self._problem, SumProblem | LogRatioProblem)
        if first.status == Status.OPTIMAL and not is_a_sum:
            ties = self._as_good_as(first.value, np.sign(bottom), region)
            if (x := self._clear_point(ties, forms, constants)) is not None:
                self._found = at_another_point(attrs.evolve(first, duals=None), self._problem, x)
                return
        beside = self._clear_point(slice_of(region, first.x), forms, constants)
        if beside is not None and (first.status != Status.OPTIMAL or not is_a_sum):
            # Every point between the two counts, so the first answer's value is approached.
            status = Status.NOT_ATTAINED if first.status == Status.OPTIMAL else first.status
            approached = attrs.evolve(first, status=status, duals=None)
            self._found = at_another_point(approached, self._problem, (first.x + beside) / 2)
            return
        self._search_without_zeros(region, G, h, first)

    def _counts(self, x: Floats) -> bool:
        return not self._domain.zeros_at(x).any()

    def _with_positive_conditions(self) -> tuple[Region, Matrix, Floats]:
        """The linear region, and the conditions with signs that are never negative on it."""
        problem, domain, stated = self._problem, self._domain, self._problem.denominator_sign
        region = without_ratio_constraints(
            self._context, problem.region, problem.row_names, stated
        ).region
        if (sides := stated_sides(problem)).any():
            rows, lower = sp.diags_array(sides) @ self._ratios.D, -sides * self._ratios.beta
            region = region.with_rows(rows, lower, np.full(len(sides), np.inf))
        signs = np.ones(len(domain.h))
        for i in np.flatnonzero(region.range_of(domain.G, domain.h)[0] < 0):
            g, h = domain.G[[i]].toarray()[0], float(domain.h[i])
            try:
                signs[i] = side_of(self._context, g, h, region, domain.places[i])
            except DenominatorError:
                if stated not in STATED_SIDES:
                    raise
                signs[i] = STATED_SIDES[stated]
                region = region.with_rows(signs[i] * g, -signs[i] * h, np.inf)
        return region, sp.csr_array(sp.diags_array(signs) @ domain.G), signs * domain.h

    def _as_good_as(self, value: float, sides: Floats, region: Region) -> Region:
        """The part of the region where no ratio is worse than the value."""
        C, alpha, D, beta = self._ratios
        rows = (C - value * D).toarray()
        rows[np.abs(rows) <= CANCELLED * np.abs(C.toarray())] = 0.0
        signs = self._direction * sides
        upper = signs * (value * beta - alpha)
        return region.with_rows(signs[:, None] * rows, np.full(len(upper), -np.inf), upper)

    def _clear_point(self, region: Region, forms: Matrix, constants: Floats) -> Floats | None:
        """A point at which all these forms are clearly positive, if there is one."""
        n = len(region.lower)
        units = abs(forms) @ scale(self._ratios.typical(region)).columns
        units = np.where(units > 0, units, np.abs(constants) + (constants == 0))
        lifted = region.with_columns(np.zeros(1), np.r_[_CLEAR_OF_ZERO if region.is_integer else 1])
        rows = sp.hstack([forms, sp.csr_array(-units[:, None])])
        lifted = lifted.with_rows(rows, -constants, np.full(len(units), np.inf))
        margin = Problem.linear(np.append(np.zeros(n), -1.0), lifted)
        point = least_numerator(self._context, margin, "point").point
        return point.x[:n] if point and point.x[n] > BARELY_FEASIBLE else None

    def _search_without_zeros(self, region: Region, G: Matrix, h: Floats, first: Solution) -> None:
        """The searches for several ratios keep every denominator from zero.

        So each condition joins the objective as the denominator of a ratio that changes nothing.
        """
        problem, (C, alpha, D, beta) = self._problem, self._ratios
        kind, own = type(problem), {}
        if isinstance(problem, LogRatioProblem):
            level, own = 1.0, {"weights": np.pad(problem.weights, (0, len(h)))}
        elif isinstance(problem, SumProblem):
            level = 0.0
        elif math.isfinite(first.bound):
            kind, level = MinimaxProblem, first.bound - self._direction * (abs(first.bound) or 1.0)
        elif isinstance(problem, Problem):
            kind, level = SumProblem, 0.0
        else:
            self._context.stop("the ratios run off only where the model has no value")
        lifted = kind(
            sp.vstack([C, level * G]),
            sp.vstack([D, G]),
            alpha=np.append(alpha, level * h),
            beta=np.append(beta, h),
            region=region,
            sense=problem.sense,
            **own,
        )
        with self._context.choosing_a_strategy():
            self._driver = self._context.driver_for(lifted)
            self._driver.run()

    def bounds(self) -> tuple[float, float]:
        found = self.solution()
        return found.value, found.bound

    def solution(self) -> Solution:
        found = self._found or self._driver.solution()
        if found.status == Status.LIMIT:
            bound = max(self._direction * found.bound, self._direction * self._first_bound)
            found = attrs.evolve(found, bound=self._direction * bound)
        if found.x is None:
            return found
        if not self._counts(found.x):
            return Solution(Status.LIMIT, found.bound)
        if math.isfinite(self._first_bound) or np.size(found.numerator) > len(self._ratios.beta):
            own = at_another_point(found, self._problem, found.x)
            return attrs.evolve(own, value=found.value, duals=None)
        return found


def _off_whole_zeros(region: Region, G: Matrix, h: Floats) -> Region:
    """A condition that keeps its sign within the bounds and moves in whole steps becomes a row."""
    low, high = region.range_of(G, h)
    signs = np.where(low >= 0, 1.0, np.where(high <= 0, -1.0, 0.0))
    rows = np.flatnonzero(signs)
    if not region.is_integer or not len(rows):
        return region
    forms = sp.diags_array(signs[rows]) @ G[rows]
    return without_whole_zeros(SumProblem(forms, forms, beta=(signs * h)[rows], region=region))[0]


def _on(problem: Any, region: Region) -> Any:
    """Rows that were added are named, so that errors can still name the user's own."""
    names, more = problem.row_names, len(region.row_lower) - len(problem.region.row_lower)
    if names is not None:
        names = (*names, *(f"domain {k}" for k in range(more)))
    return attrs.evolve(problem, region=region, row_names=names)
