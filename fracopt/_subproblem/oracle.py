"""An oracle whose answers can be believed.

It checks each answer, asks again with more care after one is rejected, and supplies what a minimal
oracle lacks: ranges on N and D, rays, and the difference between unbounded and infeasible.
"""

from __future__ import annotations

import contextlib
import math
from collections import deque
from typing import Any

import attrs
import numpy as np

from fracopt._context import NO_IMAGE, SolveContext
from fracopt._errors import BackendError, FracoptError, UnsupportedError
from fracopt._plugins.choice import is_general
from fracopt._plugins.protocols import (
    Answer,
    Backend,
    Oracle,
    Outcome,
    WeightedSum,
    has_ranges,
    ranges_of,
)
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_ranges, on_slice
from fracopt._problems.region import Region
from fracopt._subproblem.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer
from fracopt._subproblem.linear import LinearValidator
from fracopt._subproblem.residuals import at_infinity, boxed_cone
from fracopt._subproblem.validator import Validator, is_in_ranges
from fracopt._tolerances import TIE

# A solver returns the first ray that it meets, and following those can take 100 steps. After this
# many, the steepest ray is found by a solve of its own.
_CHANCE_RAYS = 3
_REMEMBERED = 16  # recent points, against which each new bound is tested


class CheckedOracle:
    """Solves subproblems of a problem with one ratio on a backend, within the context's limits.

    Each call is a step of the trace. With `in_plane` false the problem is auxiliary, and the trace
    leaves out its weights and images. It is closed when the solve ends, if not before.
    """

    def __init__(
        self,
        context: SolveContext,
        problem: RatioProblem,
        backend: Backend | None = None,
        *,
        in_plane: bool = True,
    ) -> None:
        self.context = context
        self.problem = problem
        self.backend = backend or context.backend_for(problem)
        self.validator = (
            LinearValidator(problem, is_general(self.backend))
            if isinstance(problem, Problem)
            else Validator(problem)
        )
        self._in_plane = in_plane
        self._oracle: Oracle | None = None
        self._cone: CheckedOracle | None = None
        self._rays: deque[Point] = deque(maxlen=_CHANCE_RAYS)
        self._known: deque[Point] = deque(maxlen=_REMEMBERED)

    def close(self) -> None:
        """Free the solver."""
        oracle, self._oracle = self._oracle, None
        self.context.open_oracles.discard(self)
        if self._cone is not None:
            self._cone.close()
        if oracle is not None and hasattr(oracle, "close"):
            oracle.close()

    def solve(self, subproblem: WeightedSum, purpose: str = "step") -> CheckedAnswer:
        """Minimise a·N + b·D. Raises `BackendError` if two answers in a row fail their checks."""
        infeasible = CheckedAnswer(Outcome.INFEASIBLE, subproblem.a, subproblem.b)
        if isinstance(self.validator, LinearValidator) and _has_crossed_sides(
            self.validator.region
        ):
            return infeasible
        if has_ranges(subproblem) and not getattr(self._opened(), "takes_ranges", False):
            return self._solve_with_rows(subproblem, purpose)
        with contextlib.suppress(RejectedAnswer):
            return self._attempt(subproblem, purpose)
        try:
            return self._attempt(self._with_more_care(subproblem), purpose)
        except RejectedAnswer as rejection:
            if self._is_infeasible_without_costs(subproblem):
                return infeasible
            raise BackendError(
                f"The backend {self.backend.name!r} failed, even when asked again with more care: "
                f"{rejection}. The data may be beyond what it can settle; "
                "another backend may do better."
            ) from rejection.__cause__

    def check(self, x: Any) -> Point | None:
        """A point found some other way, put exactly on its bounds; None if it is not feasible."""
        try:
            return self.validator.offered_point(x)
        except RejectedAnswer:
            return None

    def solve_once(self, problem: Problem, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """Solve on a variant of the problem, with the same N and D."""
        oracle = CheckedOracle(self.context, problem, in_plane=self._in_plane)
        with contextlib.closing(oracle):
            return oracle.solve(subproblem, purpose)

    def _is_infeasible_without_costs(self, failed: WeightedSum) -> bool:
        """With an objective, a solver may fail where without one it proves infeasibility."""
        if self._known or not isinstance(self.problem, Problem) or failed.a == failed.b == 0:
            return False
        with contextlib.suppress(RejectedAnswer):
            return self._attempt(_any_point(failed), "point").outcome is Outcome.INFEASIBLE
        return False

    def _with_more_care(self, subproblem: WeightedSum) -> WeightedSum:
        """If the objective is flat along the last ray, tilt it upward by half a tie.

        Otherwise rounding decides whether the solver finds a minimum or calls it unbounded.
        """
        a, b, ray = subproblem.a, subproblem.b, self._rays[-1] if self._rays else None
        if ray is not None and abs(ray.weighted(a, b)) < TIE / 2 * abs(b * ray.denominator):
            b += math.copysign(TIE / 2 * b, ray.denominator)
        return attrs.evolve(subproblem, b=b, careful=True, start=None)

    def _opened(self) -> Oracle:
        if self._oracle is None:
            self._oracle = open_oracle(self.backend, self.validator.for_backend)
            self.context.open_oracles.add(self)
        return self._oracle

    def _attempt(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        subproblem = attrs.evolve(subproblem, time_limit=self.context.time_left())
        try:
            answer = self._call(subproblem, purpose)
        except NearMiss as miss:
            answer = self._mended(subproblem, miss)
        if answer.outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):
            answer = self._confirm_no_minimum(subproblem, answer)
        elif answer.duals is not None and answer.bound == -math.inf:  # it may have missed a ray
            ray = self._steepest_ray(subproblem)
            answer = attrs.evolve(answer, outcome=Outcome.UNBOUNDED, ray=ray) if ray else answer
        self._known.extend(answer.points)
        return answer

    def _call(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """One counted call of the backend, with its answer checked."""
        oracle, outcome, image = self._opened(), Outcome.FAILED, NO_IMAGE
        try:
            raw = self._raw_answer(oracle, self.validator.to_backend(subproblem))
            answer = self.validator.check(subproblem, raw, self._known)
            outcome = answer.outcome
            found = answer.ray if outcome is Outcome.UNBOUNDED else answer.point
            if found is not None and self._in_plane:
                image = found.numerator, found.denominator
            return answer
        except KeyboardInterrupt:
            outcome = Outcome.INTERRUPTED
            raise
        finally:
            weights = (subproblem.a, subproblem.b) if self._in_plane else NO_IMAGE
            self.context.record(purpose, self.backend.name, outcome, weights, image)

    def _raw_answer(self, oracle: Oracle, scaled: WeightedSum) -> Answer:
        try:
            return raw_answer(oracle, scaled)
        except RejectedAnswer:
            self.close()
            raise

    def _mended(self, subproblem: WeightedSum, miss: NearMiss) -> CheckedAnswer:
        """The answer with the best point that has the same integers, from an LP."""
        assert isinstance(self.validator, LinearValidator)
        fixed = on_slice(self.validator.problem, miss.x)
        answer = self.solve_once(fixed, attrs.evolve(subproblem, start=None), "point")
        answer.raise_if_stopped()
        if answer.outcome is not Outcome.SOLVED or answer.point is None:
            raise miss
        return self.validator.check_mended(subproblem, miss, answer.point, self._known)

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
            # Solvers confuse the two, and "infeasible" is the one answer that carries no proof.
            found = self.solve(_any_point(subproblem), "point")
            if found.point is None:
                return CheckedAnswer(found.outcome, a, b)
            point = found.point
        ray = answer.ray
        if ray is None or len(self._rays) == _CHANCE_RAYS:
            ray = self._steepest_ray(subproblem) or ray
        if ray is None:
            flaw = answer.ray_flaw or "there is a point and no ray"
            raise RejectedAnswer(f"it said {answer.outcome}, but {flaw}")
        self._rays.append(ray)
        return CheckedAnswer(Outcome.UNBOUNDED, a, b, point, ray)

    def _steepest_ray(self, subproblem: WeightedSum) -> Point | None:
        """The direction of the recession cone in which the objective falls fastest, if it falls."""
        assert isinstance(self.validator, LinearValidator)
        scaled = self.validator.for_backend
        if np.isfinite(scaled.region.lower).all() and np.isfinite(scaled.region.upper).all():
            return None
        if self._cone is None:
            directions = Problem(scaled.c, scaled.d, region=boxed_cone(scaled.region))
            self._cone = CheckedOracle(self.context, directions, in_plane=False)
        asked = self.validator.to_backend(subproblem)
        top, bottom = at_infinity(np.array(ranges_of(asked)))
        steepest = WeightedSum(
            asked.a, asked.b, numerator_range=tuple(top), denominator_range=tuple(bottom)
        )
        direction = self._cone.solve(steepest, "ray").require_point().x
        try:
            return self.validator.descending_ray(subproblem, direction)
        except RejectedAnswer:
            return None

    def _solve_with_rows(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        problem = self.problem
        if not isinstance(problem, Problem):
            raise UnsupportedError(
                f"This needs a range on N or D, which the backend {self.backend.name!r} cannot "
                "take: its oracle has no `takes_ranges`."
            )
        plain = WeightedSum(
            subproblem.a, subproblem.b, gap=subproblem.gap, careful=subproblem.careful
        )
        answer = self.solve_once(on_ranges(problem, *ranges_of(subproblem)), plain, purpose)
        return attrs.evolve(answer, duals=None)


def open_oracle(backend: Backend, problem: RatioProblem) -> Oracle:
    try:
        return backend.open(problem)
    except FracoptError:
        raise
    except Exception as error:
        raise BackendError(
            f"The backend {backend.name!r} could not load the problem: {error!r}"
        ) from error


def raw_answer(oracle: Oracle, subproblem: WeightedSum) -> Answer:
    try:
        answer = oracle.solve(subproblem)
    except FracoptError:
        raise
    except Exception as error:
        raise RejectedAnswer(f"it raised {error!r}") from error
    if not isinstance(answer, Answer):
        raise RejectedAnswer(f"it returned {answer!r}, which is not a fracopt.Answer")
    return answer


def _any_point(subproblem: WeightedSum) -> WeightedSum:
    return attrs.evolve(subproblem, a=0.0, b=0.0, gap=0.0, careful=True)


def _has_crossed_sides(region: Region) -> bool:
    return bool((region.lower > region.upper).any() or (region.row_lower > region.row_upper).any())
