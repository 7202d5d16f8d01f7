"""Makes a linear problem of a convex one whose atoms are all polyhedral, such as |x| or CVaR."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt._objectives.convex.lifted import exact_ratios
from fracopt._objectives.convex.poles import runs_off
from fracopt._objectives.convex.ratios import ConvexRatios
from fracopt._objectives.convex.signs import SignedSet
from fracopt._plugins.choice import takes_kind
from fracopt._problems.cones import ConeProgram
from fracopt._problems.conic import ConicProblem
from fracopt._problems.names import distinct, row_names
from fracopt._problems.objective import Quotients
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.solution import Solution, at_another_point
from fracopt._run.trace import Status
from fracopt._sets.conic.oracle import ConicOracle
from fracopt._sets.conic.rows import as_region
from fracopt._solve import solve_in
from fracopt._tolerances import CONTRADICTION, ROUNDING


class Polyhedral:
    """The atoms' columns and rows join the user's own, after them."""

    def __init__(self, context: SolveContext) -> None:
        self._context = context
        self._conic: ConicProblem | None = None
        self._ratios: ConvexRatios | None = None
        self._linear: Any = None

    def apply(self, problem: Any) -> Any:
        if not isinstance(problem, ConicProblem) or not self._accepts(problem):
            return problem
        inner, first = problem.inner, problem.atoms.first
        signed = SignedSet(ConicOracle(self._context, prefers_lps=True), problem)
        sign, ratios = inner.denominator_sign, Quotients.of(inner)
        if ratios.C[:, first:].nnz or ratios.D[:, first:].nnz:
            self._ratios = exact_ratios(signed, problem)
            if ratios.D[:, first:].nnz:  # its column, unlike itself, may take either sign
                if len(set(self._ratios.sides)) > 1:
                    return problem
                sign = "positive" if self._ratios.sides[0] > 0 else "negative"
        own = as_region(problem.set)
        region = inner.region.with_rows(own.A, own.row_lower, own.row_upper)
        lower = np.where(problem.atoms.signs > 0, 0.0, region.lower)
        upper = np.where(problem.atoms.signs < 0, 0.0, region.upper)
        region = attrs.evolve(
            region, lower=np.maximum(lower, own.lower), upper=np.minimum(upper, own.upper)
        )
        names = distinct([*row_names(inner), *(f"atoms[{i}]" for i in range(own.A.shape[0]))])
        self._conic = problem
        self._linear = attrs.evolve(inner, region=region, row_names=names, denominator_sign=sign)
        return self._linear

    def _accepts(self, problem: ConicProblem) -> bool:
        backend, strategy = self._context.user_backend, self._context.user_strategy
        first = problem.atoms.first
        return (
            problem.atoms.define_the_set
            and not len(problem.set.conic)
            and not (backend is not None and takes_kind("backend", backend, ConeProgram))
            and (strategy is None or takes_kind("strategy", strategy, type(problem.inner)))
            and not any(
                ratio.c[first:].any() or ratio.d[first:].any()
                for _, ratio in problem.region.ratio_constraints
            )
        )

    def invert(self, result: Result) -> Result:
        """Its variables are named as those of any convex model, without the atoms' columns."""
        result = self._at_its_atoms(result)
        if self._conic is None or result.x is None or result.named_x is not None:
            return result
        return attrs.evolve(result, named_x=dict(self._conic.variables_at(result.x)))

    def _at_its_atoms(self, result: Result) -> Result:
        """A column may stand away from its atom, where the objective does not push it there."""
        if self._conic is None or self._ratios is None or result.x is None:
            return result
        x = self._conic.atoms.completed(result.x)
        ratios, direction = self._ratios, self._ratios.direction
        if (ratios.bottoms.at(x) > 0).all():
            found = at_another_point(Solution(Status.LIMIT, result.bound), self._linear, x)
            if result.status == Status.LIMIT:
                top, bottom = found.numerator, found.denominator
                return attrs.evolve(
                    result, x=x, value=found.value, numerator=top, denominator=bottom
                )
            if result.status == Status.OPTIMAL:
                slack = CONTRADICTION * abs(result.value) + ROUNDING * self._linear.size_at(x)
                if abs(found.value - result.value) <= slack:
                    return result
            elif self._is_in_the_convex_range(direction * result.value) and self._has_its_pole(
                result
            ):
                return result
        elif result.status == Status.LIMIT:
            return attrs.evolve(result, x=None, value=math.nan)
        self._context.user_backend = None  # the conic search knows what lies beyond that range
        return solve_in(self._context, self._conic)

    def _has_its_pole(self, result: Result) -> bool:
        assert self._conic is not None
        assert self._ratios is not None
        if result.ray is not None or np.isinf(self._ratios.most).all():
            return True
        completed, whole = self._conic.atoms.completed, self._conic.whole
        return result.pole is not None and runs_off(
            self._ratios, completed, whole, result.x, result.pole
        )

    def _is_in_the_convex_range(self, value: float) -> bool:
        assert self._ratios is not None
        least, most = self._ratios.least.max(), self._ratios.most.min()
        return bool(least < value < most or value == least == -math.inf)
