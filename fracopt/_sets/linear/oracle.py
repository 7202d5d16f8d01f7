"""A `Problem` on one backend, scaled but otherwise as it is.

It supplies what a minimal oracle lacks: rays, the difference between unbounded and infeasible, and
points whose integers are exactly whole.
"""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from fracopt._plugins.choice import is_general
from fracopt._plugins.protocols import (
    Backend,
    Oracle,
    Outcome,
    Parametric,
    WeightedSum,
    has_ranges,
    ranges_of,
    with_signs,
    without_ranges,
)
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem, on_ranges, on_region
from fracopt._problems.region import Region, has_endless_integers
from fracopt._run.context import SolveContext
from fracopt._sets.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer
from fracopt._sets.linear.checks.linear import LinearValidator
from fracopt._sets.linear.numerics.lattice import has_a_row_between_steps
from fracopt._sets.linear.numerics.substitution import slice_of
from fracopt._sets.linear.numerics.tightening import implied_bounds
from fracopt._sets.linear.rays import Rays
from fracopt._sets.linear.refining import RefiningOracle
from fracopt._sets.linear.repair import mended, polished
from fracopt._sets.linear.warm.interior import approach, interior_guess, long_columns
from fracopt._sets.plain import Attempt, Offset, PlainOracle
from fracopt._sets.validator import claimed_bound


class LinearOracle(PlainOracle):
    """With `keeps_basis`, it begins from the basis of the user's `start`, and leaves its own."""

    validator: LinearValidator

    def __init__(
        self,
        context: SolveContext,
        problem: Problem,
        backend: Backend,
        offset: Offset,
        keeps_basis: bool = False,
    ) -> None:
        self.problem, shape = problem, problem.region.A.shape
        earlier = context.start.state.scalings.get(shape)
        validator = LinearValidator(problem, is_general(backend), earlier)
        super().__init__(context, validator, backend, offset)
        self._basis_key = (backend.name, shape) if keeps_basis or offset is not None else None
        self._rays = Rays(validator, functools.partial(_auxiliary, context))

    def on(self, region: Region, *, is_auxiliary: bool = False) -> LinearOracle:
        """An oracle for the same N and D on another region."""
        problem = on_region(self.problem, region)
        return LinearOracle(
            self.context, problem, self.backend, None if is_auxiliary else self.offset
        )

    @functools.cached_property
    def is_plainly_empty(self) -> bool:
        """By crossed sides, or by one row that cannot take a value between its sides."""
        region = self.validator.region
        if has_endless_integers(region) and has_a_row_between_steps(region):
            return True
        has_no_terms = region.A.indptr[1:] == region.A.indptr[:-1]
        leaves_out_zero = (region.row_lower > 0) | (region.row_upper < 0)
        is_broken = (region.row_lower > region.row_upper) | (has_no_terms & leaves_out_zero)
        return bool(np.count_nonzero(region.lower > region.upper) or np.count_nonzero(is_broken))

    def close(self) -> None:
        self._rays.close()
        if self._basis_key is not None and hasattr(self._oracle, "update"):
            with contextlib.suppress(Exception):  # a failed solver may have none to give
                self.context.solver_state.bases[self._basis_key] = self._oracle.basis
        super().close()

    def solve(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        infeasible = CheckedAnswer(Outcome.INFEASIBLE, subproblem.a, subproblem.b)
        if self.is_plainly_empty:
            return infeasible
        try:
            return super().solve(subproblem, purpose)
        except RejectedAnswer:
            if self._is_infeasible_without_costs(subproblem):
                return infeasible
            raise

    def warm_up(self, signs: tuple[int, int]) -> float | None:
        """A guess at the least N/D, each times its sign. The next solve begins near that point."""
        context, validator = self.context, self.validator
        scaled = validator.for_backend
        if not isinstance(scaled, Problem) or long_columns(scaled.region) is None:
            return None
        if not hasattr(oracle := self._opened(), "update"):
            return None
        if (x := interior_guess(context, scaled, signs)) is None:
            return None
        top, bottom = np.multiply(signs, self.problem.image(x * validator.scaling.columns))
        if not bottom > 0:
            return None
        asked = validator.to_backend(with_signs(Parametric(top / bottom), *signs))
        approach(context, oracle, self.backend.name, scaled, asked, x)
        return float(top / bottom)

    def adopt(self, subproblem: WeightedSum, answer: CheckedAnswer) -> CheckedAnswer:
        """An answer that was found on other regions, held to the points known on this one."""
        if answer.outcome is Outcome.INFEASIBLE and self.known:
            raise RejectedAnswer("it found no point, although one is known")
        unit = 1 / self.validator.scaling.objective_factor(subproblem)
        claimed_bound(subproblem, answer.bound, answer.point, self.known, unit)
        self.known.extend(answer.points)
        return answer

    def ray_beyond(self, point: Point, subproblem: WeightedSum) -> Point | None:
        if self.validator.is_nearly_a_ray(point):
            with contextlib.suppress(RejectedAnswer):
                return self._rays.steepest(subproblem)
        return None

    def _opened(self) -> Oracle:
        is_new, oracle, key = self._oracle is None, super()._opened(), self._basis_key
        if is_new and key is not None:
            self.context.solver_state.scalings[key[1]] = self.validator.scaling
            basis = self.context.start.state.bases.get(key)
            if basis is not None and hasattr(oracle, "update"):
                with contextlib.suppress(Exception):  # then it starts cold
                    self._oracle.basis = basis
        return oracle

    def _attempts(self, subproblem: WeightedSum) -> Iterator[Attempt]:
        yield subproblem, None
        if self._has_refactorised():
            yield subproblem, None
        oracles: list[Oracle | None] = [None]
        validator = self.validator
        if is_general(self.backend) and not (validator.region.is_integer or has_ranges(subproblem)):
            sizes = (np.abs(point.x / validator.scaling.columns).max() for point in self.known)
            refining = RefiningOracle(self.backend, validator.for_backend, max(sizes, default=0.0))
            oracles.insert(0 if refining.unit > 1 else 1, refining)
        for oracle in oracles:
            tilted = self._rays.tilted(subproblem)
            yield attrs.evolve(tilted, careful=True, start=None, target=-math.inf), oracle

    def _has_refactorised(self) -> bool:
        """Duals gather error over many pivots, which a solver sheds when its basis is set anew.

        That is far quicker than the careful solve from cold that would come next.
        """
        with contextlib.suppress(Exception):  # a solver that failed may have no basis to give
            if (basis := self._oracle.basis) is not None:
                self._oracle.basis = basis
                return True
        return False

    def _attempt(
        self, subproblem: WeightedSum, purpose: str, oracle: Oracle | None = None
    ) -> CheckedAnswer:
        best_with = functools.partial(self._with_integers_fixed, subproblem)
        try:
            answer = self._call(subproblem, purpose, oracle)
        except NearMiss as miss:
            answer = mended(self.validator, subproblem, miss, best_with(miss.x), self.known)
        else:
            answer = polished(self.validator, answer, best_with)
        return self._completed(subproblem, answer)

    def _with_integers_fixed(self, subproblem: WeightedSum, x: Floats) -> CheckedAnswer:
        """The subproblem as an LP, with each integer at its value in x."""
        fixed = on_region(self.problem, slice_of(self.problem.region, x))
        fixed = on_ranges(fixed, *ranges_of(subproblem))
        oracle = LinearOracle(self.context, fixed, self.context.backend_for(fixed), self.offset)
        with contextlib.closing(oracle):
            answer = oracle.solve(without_ranges(subproblem), "point")
        answer.raise_if_stopped()
        return answer

    def _completed(self, subproblem: WeightedSum, answer: CheckedAnswer) -> CheckedAnswer:
        """Adds the point and the ray that "unbounded" needs, and confirms "infeasible"."""
        if answer.outcome is Outcome.INFEASIBLE and answer.duals is not None and not self.known:
            return answer  # its Farkas certificate was checked
        if answer.outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):
            answer = self._confirm_no_minimum(subproblem, answer)
        elif self._may_have_missed_a_ray(subproblem, answer):
            ray = self._rays.steepest(subproblem)
            answer = attrs.evolve(answer, outcome=Outcome.UNBOUNDED, ray=ray) if ray else answer
        self.known.extend(answer.points)
        return answer

    def _may_have_missed_a_ray(self, subproblem: WeightedSum, answer: CheckedAnswer) -> bool:
        """An LP's duals show that. An integer solver has none, and overlooks a slope of 1e-10."""
        region = self.validator.region
        is_the_main_problem = self.offset is not None
        if not (region.is_integer and is_the_main_problem and answer.outcome is Outcome.SOLVED):
            return answer.duals is not None and answer.bound == -math.inf
        costs = self.problem.objective(subproblem)[0]
        if np.isfinite(np.where(costs < 0, region.upper, region.lower)[costs != 0]).all():
            return False
        lower, upper = self._implied_bounds
        return bool(np.isinf(np.where(costs < 0, upper, lower)[costs != 0]).any())

    @functools.cached_property
    def _implied_bounds(self) -> tuple[Floats, Floats]:
        region = self.validator.region
        return implied_bounds(region) or (region.lower, region.upper)

    def _confirm_no_minimum(self, subproblem: WeightedSum, answer: CheckedAnswer) -> CheckedAnswer:
        a, b, point = subproblem.a, subproblem.b, answer.point or self._known_point(subproblem)
        if a == b == 0:
            if point is None and subproblem.careful and answer.outcome is Outcome.INFEASIBLE:
                return answer
            raise RejectedAnswer(f"it called the search for any point {answer.outcome}")
        if point is None:  # solvers confuse unbounded with infeasible
            found = self.solve(_any_point(subproblem), "point")
            if (point := found.point) is None:
                return CheckedAnswer(found.outcome, a, b)
        if (ray := self._rays.to_follow(subproblem, answer.ray)) is None:
            flaw = answer.ray_flaw or "there is a point and no ray"
            raise RejectedAnswer(f"it said {answer.outcome}, but {flaw}")
        return CheckedAnswer(Outcome.UNBOUNDED, a, b, point, ray)

    def _is_infeasible_without_costs(self, failed: WeightedSum) -> bool:
        """A solver that fails with an objective may still prove infeasibility without one."""
        if self.known or failed.a == failed.b == 0:
            return False
        with contextlib.suppress(RejectedAnswer):
            return self._attempt(_any_point(failed), "point").outcome is Outcome.INFEASIBLE
        return False


def _auxiliary(context: SolveContext, problem: Problem) -> LinearOracle:
    return LinearOracle(context, problem, context.backend_for(problem), None)


def _any_point(subproblem: WeightedSum) -> WeightedSum:
    return attrs.evolve(subproblem, a=0.0, b=0.0, gap=0.0, careful=True)
