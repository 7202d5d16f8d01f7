"""An oracle whose answers can be believed.

It checks each answer, asks again with more care when one is doubtful, and supplies what a
minimal oracle lacks: ranges on N and D, rays, and the difference between unbounded and infeasible.
"""

from __future__ import annotations

import contextlib
import math
from collections import deque

import attrs
import numpy as np

from fracopt._context import SolveContext, Stop
from fracopt._errors import BackendError, FracoptError, UnsupportedError
from fracopt._plugins.choice import is_general
from fracopt._plugins.protocols import (
    Answer,
    Backend,
    Oracle,
    Outcome,
    WeightedSum,
    has_ranges,
)
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_ranges, on_slice
from fracopt._problems.region import Region
from fracopt._subproblem.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer
from fracopt._subproblem.question import Question
from fracopt._subproblem.residuals import at_infinity
from fracopt._subproblem.validator import LinearValidator, validator_for
from fracopt._tolerances import TIE

_NO_IMAGE = (math.nan, math.nan)
_BOX = 2.0**12  # around directions; the wider it is, the less a solver's absolute error matters
_CHANCE_RAYS = 3  # a solver returns the first ray it meets, and following those can take 100 steps
_REMEMBERED = 16  # recent points, against which each new bound is tested


class CheckedOracle:
    """Answers subproblems in the problem's own units, or raises `BackendError` or `Stop`.

    With `in_plane` false the problem is auxiliary: the trace leaves out its weights and images.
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
        self._in_plane = in_plane
        self._oracle: Oracle | None = None
        self._cone: CheckedOracle | None = None
        self._rays: deque[Point] = deque(maxlen=_CHANCE_RAYS)
        self._known: deque[Point] = deque(maxlen=_REMEMBERED)
        self.validator = validator_for(problem)
        context.close_later(self.close)

    def close(self) -> None:
        oracle, self._oracle = self._oracle, None
        if oracle is not None and hasattr(oracle, "close"):
            oracle.close()

    def solve(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        if isinstance(self.validator, LinearValidator) and _is_plainly_empty(self.validator.region):
            return CheckedAnswer(Outcome.INFEASIBLE, subproblem.a, subproblem.b)
        if has_ranges(subproblem) and not self._takes_ranges():
            return self._solve_with_rows(subproblem, purpose)
        try:
            return self._attempt(subproblem, purpose)
        except RejectedAnswer:
            pass
        try:
            return self._attempt(self._with_more_care(subproblem), purpose)
        except RejectedAnswer as rejection:
            if self._is_found_empty(subproblem):
                return CheckedAnswer(Outcome.INFEASIBLE, subproblem.a, subproblem.b)
            raise self._failure(rejection) from rejection.__cause__

    def _is_found_empty(self, failed: WeightedSum) -> bool:
        """Costs can keep a solver from seeing that there is no point."""
        if self._known or not isinstance(self.problem, Problem) or failed.a == failed.b == 0:
            return False
        with contextlib.suppress(RejectedAnswer):
            return self._attempt(_any_point(failed), "point").outcome is Outcome.INFEASIBLE
        return False

    def _with_more_care(self, subproblem: WeightedSum) -> WeightedSum:
        """Along a ray of the very slope asked, rounding decides whether there is a minimum."""
        a, b, ray = subproblem.a, subproblem.b, self._rays[-1] if self._rays else None
        if ray is not None and abs(ray.weighted(a, b)) < TIE / 2 * abs(b * ray.denominator):
            b += math.copysign(TIE / 2 * b, ray.denominator)
        return attrs.evolve(subproblem, b=b, careful=True, start=None)

    def _failure(self, rejection: RejectedAnswer) -> BackendError:
        return BackendError(
            f"The backend {self.backend.name!r} failed, even when asked again with more care: "
            f"{rejection}. The data may be beyond what it can settle; "
            "another backend may do better."
        )

    def _opened(self) -> Oracle:
        if self._oracle is None:
            try:
                self._oracle = self.backend.open(self.validator.for_backend)
            except FracoptError:
                raise
            except Exception as error:
                raise BackendError(
                    f"The backend {self.backend.name!r} could not load the problem: {error!r}"
                ) from error
        return self._oracle

    def _takes_ranges(self) -> bool:
        return bool(getattr(self._opened(), "takes_ranges", False))

    def _attempt(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        subproblem = attrs.evolve(subproblem, time_limit=self.context.admit())
        question = Question(self.validator, subproblem, is_general(self.backend))
        try:
            answer = self._call(question, subproblem, purpose)
        except NearMiss as miss:
            answer = question.read_mended(miss, self._mended(miss, subproblem), self._known)
        if answer.outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):
            answer = self._explain(question, subproblem, answer)
        elif answer.duals is not None and answer.bound == -math.inf:  # it may have missed a ray
            ray = self._find_ray(question)
            answer = attrs.evolve(answer, outcome=Outcome.UNBOUNDED, ray=ray) if ray else answer
        self._known.extend(answer.points)
        return answer

    def _call(self, question: Question, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """One counted call of the backend, with its answer checked."""
        oracle, outcome, image = self._opened(), Outcome.FAILED, _NO_IMAGE
        try:
            answer = question.read(self._answer(oracle, question.translated), self._known)
            outcome = answer.outcome
            found = answer.ray if outcome is Outcome.UNBOUNDED else answer.point
            if found is not None and self._in_plane:
                image = found.numerator, found.denominator
            return answer
        except KeyboardInterrupt:
            outcome = Outcome.INTERRUPTED
            raise
        finally:
            weights = (subproblem.a, subproblem.b) if self._in_plane else _NO_IMAGE
            self.context.record(purpose, self.backend.name, outcome, weights, image)

    def _answer(self, oracle: Oracle, translated: WeightedSum) -> Answer:
        try:
            return oracle.solve(translated)
        except FracoptError:
            raise
        except Exception as error:
            self.close()
            raise RejectedAnswer(f"it raised {error!r}") from error

    def _mended(self, miss: NearMiss, subproblem: WeightedSum) -> Point:
        """The best point with the same integers, from an LP."""
        assert isinstance(self.problem, Problem)
        fixed = on_slice(self.problem, miss.x)
        answer = self.solve_once(fixed, attrs.evolve(subproblem, start=None), "point")
        raise_if_stopped(answer)
        if answer.outcome is not Outcome.SOLVED or answer.point is None:
            raise miss
        return answer.point

    def _explain(
        self, question: Question, subproblem: WeightedSum, answer: CheckedAnswer
    ) -> CheckedAnswer:
        """Back a claim that there is no minimum: with a point and a ray, or a second look."""
        a, b = subproblem.a, subproblem.b
        point = answer.point or next(filter(question.admits, self._known), None)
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
        if answer.ray is None or len(self._rays) == _CHANCE_RAYS:
            ray = self._find_ray(question) or answer.ray
        else:
            ray = answer.ray
        if ray is None:
            raise RejectedAnswer(f"it said {answer.outcome}, but there is a point and no ray")
        self._rays.append(ray)
        return CheckedAnswer(Outcome.UNBOUNDED, a, b, point, ray)

    def _find_ray(self, question: Question) -> Point | None:
        """The steepest direction of the recession cone, within a box."""
        assert isinstance(self.validator, LinearValidator)
        region, scaled = self.validator.region, self.validator.for_backend
        if np.isfinite(region.lower).all() and np.isfinite(region.upper).all():
            return None
        if self._cone is None:
            cone = Region(
                region.A,
                at_infinity(region.row_lower),
                at_infinity(region.row_upper),
                np.maximum(at_infinity(region.lower), -_BOX),
                np.minimum(at_infinity(region.upper), _BOX),
                np.zeros_like(region.integrality),
            )
            directions = Problem(scaled.c, scaled.d, region=cone)
            self._cone = CheckedOracle(self.context, directions, in_plane=False)
        asked = question.translated
        top, bottom = at_infinity(np.array([asked.numerator_range, asked.denominator_range]))
        steepest = WeightedSum(
            asked.a, asked.b, numerator_range=tuple(top), denominator_range=tuple(bottom)
        )
        return question.ray_if_descending(require_point(self._cone.solve(steepest, "ray")).x)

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
        answer = self.solve_once(on_ranges(problem, subproblem), plain, purpose)
        return attrs.evolve(answer, duals=None)

    def solve_once(self, problem: Problem, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """Ask about a variant of the problem, with the same N and D."""
        oracle = CheckedOracle(self.context, problem, in_plane=self._in_plane)
        with contextlib.closing(oracle):
            return oracle.solve(subproblem, purpose)


def _any_point(subproblem: WeightedSum) -> WeightedSum:
    return attrs.evolve(subproblem, a=0.0, b=0.0, gap=0.0, careful=True)


def raise_if_stopped(answer: CheckedAnswer) -> None:
    if answer.outcome is Outcome.INTERRUPTED:
        raise KeyboardInterrupt
    if answer.outcome is Outcome.STOPPED:
        raise Stop("the solver ran out of time")


def require_point(answer: CheckedAnswer) -> Point:
    """The point of an answer on a region that is known to have one."""
    raise_if_stopped(answer)
    if answer.point is None:
        raise BackendError("A backend found no point in a region that has one.")
    return answer.point


def _is_plainly_empty(region: Region) -> bool:
    return bool((region.lower > region.upper).any() or (region.row_lower > region.row_upper).any())
