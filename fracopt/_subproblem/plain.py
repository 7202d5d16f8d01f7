"""One problem on one backend, as it is.

It checks each answer, asks again with more care after one is rejected, and supplies what a minimal
oracle lacks: rays, and the difference between unbounded and infeasible.
"""

from __future__ import annotations

import contextlib
import math
from collections import deque
from typing import Any

import attrs
import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._numerics.substitution import slice_of
from fracopt._plugins.choice import is_general
from fracopt._plugins.protocols import (
    Answer,
    Backend,
    Oracle,
    Outcome,
    WeightedSum,
    has_ranges,
    ranges_of,
    without_ranges,
)
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_ranges, on_region, unchecked_problem
from fracopt._problems.region import Region
from fracopt._run.context import NO_IMAGE, SolveContext
from fracopt._run.start import Key
from fracopt._subproblem.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer, Voucher
from fracopt._subproblem.calls import RefiningOracle, open_oracle, raw_answer
from fracopt._subproblem.checks.residuals import at_infinity, boxed_cone
from fracopt._subproblem.linear import LinearValidator
from fracopt._subproblem.validator import Validator, claimed_bound, is_in_ranges
from fracopt._tolerances import TIE

# A solver returns the first ray that it meets, and following those can take 100 steps. After this
# many, the steepest ray is found by a solve of its own.
_CHANCE_RAYS = 3
_REMEMBERED = 16  # recent points, against which each new bound is tested


class DirectOracle:
    """Raises `RejectedAnswer` if careful answers fail their checks too.

    A subproblem may have ranges only if the oracle `takes_ranges`.
    """

    def __init__(
        self, context: SolveContext, problem: RatioProblem, backend: Backend, in_plane: bool
    ) -> None:
        self.context, self.problem, self.backend = context, problem, backend
        self.validator = Validator(problem)
        self._key: Key | None = None  # of the basis that is carried from one solve to the next
        if isinstance(problem, Problem):
            shape, earlier = problem.region.A.shape, context.start.state.scalings
            self.validator = LinearValidator(problem, is_general(backend), earlier.get(shape))
        self.in_plane = in_plane
        self.vouches_for: Voucher | None = None
        self._oracle: Any = None
        self._cone: DirectOracle | None = None
        self._rays: deque[Point] = deque(maxlen=_CHANCE_RAYS)
        self._known: deque[Point] = deque(maxlen=_REMEMBERED)

    def close(self) -> None:
        oracle, self._oracle = self._oracle, None
        self.context.open_oracles.discard(self)
        if self._cone is not None:
            self._cone.close()
        if self._key is not None and hasattr(oracle, "update"):
            with contextlib.suppress(Exception):  # a failed solver may have none to give
                self.context.solver_state.bases[self._key] = oracle.basis
        if oracle is not None and hasattr(oracle, "close"):
            oracle.close()

    def takes_ranges(self) -> bool:
        return bool(getattr(self._opened(), "takes_ranges", False))

    def solve(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        infeasible = CheckedAnswer(Outcome.INFEASIBLE, subproblem.a, subproblem.b)
        if isinstance(self.validator, LinearValidator) and _is_plainly_empty(self.validator.region):
            return infeasible
        if self._key is None and (self.in_plane or purpose == "rewrite"):
            self._take_up_the_start()
        with contextlib.suppress(RejectedAnswer):
            return self._attempt(subproblem, purpose)
        refined = None if has_ranges(subproblem) else self._refining_oracle()
        oracles: list[Oracle | None] = [None] if refined is None else [None, refined]
        *first, last = oracles[::-1] if refined is not None and refined.unit > 1 else oracles
        for oracle in first:
            with contextlib.suppress(RejectedAnswer):
                return self._attempt(self._with_more_care(subproblem), purpose, oracle)
        try:
            return self._attempt(self._with_more_care(subproblem), purpose, last)
        except RejectedAnswer:
            if self._is_infeasible_without_costs(subproblem):
                return infeasible
            raise

    def _take_up_the_start(self) -> None:
        """Begin from the basis that an earlier solve left for this shape, and leave this one's."""
        if not isinstance(self.validator, LinearValidator):
            return
        shape = self.validator.region.A.shape
        self._key = self.backend.name, shape
        self.context.solver_state.scalings[shape] = self.validator.scaling
        basis = self.context.start.state.bases.get(self._key)
        if basis is not None and hasattr(self._opened(), "update"):
            with contextlib.suppress(Exception):  # then it starts cold
                self._oracle.basis = basis

    def adopt(self, subproblem: WeightedSum, answer: CheckedAnswer) -> CheckedAnswer:
        """An answer that was put together from relaxations, held to the points known here."""
        if answer.outcome is Outcome.INFEASIBLE and self._known:
            raise RejectedAnswer("it found no point, although one is known")
        assert isinstance(self.validator, LinearValidator)
        unit = 1 / self.validator.scaling.objective_factor(subproblem)
        claimed_bound(subproblem, answer.bound, answer.point, self._known, unit)
        self._known.extend(answer.points)
        return answer

    def _solve_once(self, problem: Problem, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """On a variant of the problem with the same N and D, and with any ranges as rows."""
        problem = on_ranges(problem, *ranges_of(subproblem))
        oracle = DirectOracle(
            self.context, problem, self.context.backend_for(problem), self.in_plane
        )
        with contextlib.closing(oracle):
            return oracle.solve(without_ranges(subproblem), purpose)

    def _is_infeasible_without_costs(self, failed: WeightedSum) -> bool:
        """With an objective, a solver may fail where without one it proves infeasibility."""
        if self._known or not isinstance(self.problem, Problem) or failed.a == failed.b == 0:
            return False
        with contextlib.suppress(RejectedAnswer):
            return self._attempt(_any_point(failed), "point").outcome is Outcome.INFEASIBLE
        return False

    def _with_more_care(self, subproblem: WeightedSum) -> WeightedSum:
        """If the objective is flat along the last ray, make it rise: move b by `TIE`/2 of itself.

        Otherwise rounding decides whether the solver finds a minimum or calls it unbounded.
        """
        a, b, ray = subproblem.a, subproblem.b, self._rays[-1] if self._rays else None
        if ray is not None and abs(ray.weighted(a, b)) < TIE / 2 * abs(b * ray.denominator):
            b += math.copysign(TIE / 2 * b, ray.denominator)
        return attrs.evolve(subproblem, b=b, careful=True, start=None)

    def _refining_oracle(self) -> RefiningOracle | None:
        if not isinstance(self.validator, LinearValidator) or self.validator.region.is_integer:
            return None
        if not is_general(self.backend):
            return None
        problem, columns = self.validator.for_backend, self.validator.scaling.columns
        reach = max((float(np.abs(point.x / columns).max()) for point in self._known), default=0.0)
        return RefiningOracle(self.backend, problem, reach)

    def _opened(self) -> Oracle:
        if self._oracle is None:
            self._oracle = open_oracle(self.backend, self.validator.for_backend)
            self.context.open_oracles.add(self)
        oracle: Oracle = self._oracle
        return oracle

    def _attempt(
        self, subproblem: WeightedSum, purpose: str, oracle: Oracle | None = None
    ) -> CheckedAnswer:
        subproblem = attrs.evolve(subproblem, time_limit=self.context.time_left())
        try:
            answer = self._call(oracle or self._opened(), subproblem, purpose)
        except NearMiss as miss:
            answer = self._mended(subproblem, miss)
        else:
            answer = self._polished(subproblem, answer)
        if answer.outcome is Outcome.INFEASIBLE and answer.duals is not None and not self._known:
            return answer  # its Farkas certificate was checked
        if answer.outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):
            answer = self._confirm_no_minimum(subproblem, answer)
        elif answer.duals is not None and answer.bound == -math.inf:  # it may have missed a ray
            ray = self.steepest_ray(subproblem)
            answer = attrs.evolve(answer, outcome=Outcome.UNBOUNDED, ray=ray) if ray else answer
        self._known.extend(answer.points)
        return answer

    def _call(self, oracle: Oracle, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """One counted call of the backend, with its answer checked."""
        outcome, image = Outcome.FAILED, NO_IMAGE
        try:
            raw = self._raw_answer(oracle, self.validator.to_backend(subproblem))
            vouched = self._vouched(subproblem, raw)
            answer = vouched or self.validator.check(subproblem, raw, self._known)
            outcome = answer.outcome
            found = answer.ray if outcome is Outcome.UNBOUNDED else answer.point
            if found is not None and self.in_plane:
                image = found.numerator, found.denominator
            return answer
        except KeyboardInterrupt:
            outcome = Outcome.INTERRUPTED
            raise
        finally:
            weights = (subproblem.a, subproblem.b) if self.in_plane else NO_IMAGE
            self.context.record(purpose, self.backend.name, outcome, weights, image)

    def _vouched(self, subproblem: WeightedSum, raw: Answer) -> CheckedAnswer | None:
        """It has no point, as the voucher has kept that."""
        if self.vouches_for is None or raw.outcome is not Outcome.SOLVED or raw.duals is None:
            return None
        assert isinstance(self.validator, LinearValidator)
        holds = self.vouches_for(*self.validator.in_own_units(subproblem, raw))
        return CheckedAnswer(Outcome.SOLVED, subproblem.a, subproblem.b) if holds else None

    def _raw_answer(self, oracle: Oracle, scaled: WeightedSum) -> Answer:
        try:
            return raw_answer(oracle, scaled)
        except RejectedAnswer:
            self.close()
            raise

    def _mended(self, subproblem: WeightedSum, miss: NearMiss) -> CheckedAnswer:
        """The answer with the best point that has the same integers, from an LP."""
        assert isinstance(self.validator, LinearValidator)
        fixed = on_region(self.validator.problem, slice_of(self.validator.problem.region, miss.x))
        answer = self._solve_once(fixed, subproblem, "point")
        answer.raise_if_stopped()
        if answer.outcome is not Outcome.SOLVED or answer.point is None:
            raise miss
        return self.validator.check_mended(subproblem, miss, answer.point, self._known)

    def _polished(self, subproblem: WeightedSum, answer: CheckedAnswer) -> CheckedAnswer:
        """Where N cancels, a row that is off by 1e-10 gives a ratio beyond the optimum."""
        validator, point = self.validator, answer.point
        if point is None or answer.outcome is not Outcome.SOLVED:
            return answer
        if not isinstance(validator, LinearValidator):
            return answer
        if validator.needs_polish(point):
            fixed = on_region(validator.problem, slice_of(validator.problem.region, point.x))
            try:
                exact = self._solve_once(fixed, subproblem, "point")
            except RejectedAnswer:  # it is still within the tolerance
                exact = answer
            exact.raise_if_stopped()
            if exact.outcome is Outcome.INFEASIBLE:
                raise RejectedAnswer("no point has its integers")
            point = exact.require_point() if exact.outcome is Outcome.SOLVED else point
        others = tuple(p for p in answer.others if not validator.needs_polish(p))
        if point is answer.point and len(others) == len(answer.others):
            return answer
        bound = min(answer.bound, point.weighted(answer.a, answer.b))
        return attrs.evolve(answer, point=point, others=others, bound=bound)

    def _confirm_no_minimum(self, subproblem: WeightedSum, answer: CheckedAnswer) -> CheckedAnswer:
        """Back "unbounded" with a point and a ray, and "infeasible" with a careful second solve."""
        a, b = subproblem.a, subproblem.b
        point = answer.point or next((p for p in self._known if is_in_ranges(subproblem, p)), None)
        if not isinstance(self.problem, Problem):
            if answer.outcome is Outcome.UNBOUNDED:
                raise UnsupportedError(
                    f"The backend {self.backend.name!r} found {a:g}·N + {b:g}·D unbounded, and "
                    "rays are missing for this kind of problem. Bound the set."
                )
            if point is not None:
                raise RejectedAnswer("it found no point, although one is known")
            return answer
        if a == b == 0:
            if point is None and subproblem.careful and answer.outcome is Outcome.INFEASIBLE:
                return answer
            raise RejectedAnswer(f"it called the search for any point {answer.outcome}")
        if point is None:
            # Solvers confuse the two, and this "infeasible" carries no proof.
            found = self.solve(_any_point(subproblem), "point")
            if found.point is None:
                return CheckedAnswer(found.outcome, a, b)
            point = found.point
        ray = answer.ray
        if ray is None or len(self._rays) == _CHANCE_RAYS:
            ray = self.steepest_ray(subproblem) or ray
        if ray is None:
            flaw = answer.ray_flaw or "there is a point and no ray"
            raise RejectedAnswer(f"it said {answer.outcome}, but {flaw}")
        self._rays.append(ray)
        return CheckedAnswer(Outcome.UNBOUNDED, a, b, point, ray)

    def steepest_ray(self, subproblem: WeightedSum) -> Point | None:
        """The direction of the recession cone in which the objective falls fastest, if it falls."""
        assert isinstance(self.validator, LinearValidator)
        scaled = self.validator.for_backend
        if np.isfinite(scaled.region.lower).all() and np.isfinite(scaled.region.upper).all():
            return None
        asked, cone = self.validator.to_backend(subproblem), self._cone
        if cone is None or has_ranges(asked):
            directions = unchecked_problem(scaled.c, scaled.d, 0.0, 0.0, boxed_cone(scaled.region))
            directions = on_ranges(directions, *at_infinity(np.array(ranges_of(asked))))
            cone = DirectOracle(
                self.context, directions, self.context.backend_for(directions), False
            )
            self._cone = self._cone if has_ranges(asked) else cone
        direction = cone.solve(WeightedSum(asked.a, asked.b), "ray").require_point().x
        try:
            return self.validator.descending_ray(subproblem, direction)
        except RejectedAnswer:
            return None


def _any_point(subproblem: WeightedSum) -> WeightedSum:
    return attrs.evolve(subproblem, a=0.0, b=0.0, gap=0.0, careful=True)


def _is_plainly_empty(region: Region) -> bool:
    """By crossed sides, or a row with no terms that leaves out zero."""
    has_no_terms = region.A.indptr[1:] == region.A.indptr[:-1]
    leaves_out_zero = (region.row_lower > 0) | (region.row_upper < 0)
    return bool(
        np.count_nonzero(region.lower > region.upper)
        or np.count_nonzero(
            (region.row_lower > region.row_upper) | (has_no_terms & leaves_out_zero)
        )
    )
