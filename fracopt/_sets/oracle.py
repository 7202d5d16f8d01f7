"""An oracle whose answers can be believed.

An ordinary LP, or a problem with an oracle of its own, goes to the backend as it is. An integer
problem, or one with loose limits, takes one of the routes in `wide/routes.py`.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from typing import Any

import attrs

from fracopt._errors import BackendError, UnsupportedError
from fracopt._plugins.choice import is_general, require_taken
from fracopt._plugins.protocols import Backend, WeightedSum, has_ranges, ranges_of, without_ranges
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_ranges
from fracopt._run.context import SolveContext
from fracopt._sets.answer import CheckedAnswer, Point, RejectedAnswer
from fracopt._sets.linear.oracle import LinearOracle
from fracopt._sets.linear.rewritten import LEAST_NUMERATOR, RewrittenOracle
from fracopt._sets.linear.wide.routes import Routes
from fracopt._sets.plain import PlainOracle
from fracopt._sets.validator import Validator


class CheckedOracle:
    """Solves subproblems of a problem with one ratio on a backend, within the context's limits.

    Each call is a step of the trace. With `in_plane` false the problem is auxiliary, and the trace
    leaves out its weights and images; else it shows each image plus `offset`. A backend that
    rejects the problem is replaced by one that takes it. The oracle is closed when the solve ends,
    if not before.
    """

    def __init__(
        self,
        context: SolveContext,
        problem: RatioProblem,
        backend: Backend | None = None,
        *,
        in_plane: bool = True,
        offset: tuple[float, float] | None = None,
    ) -> None:
        self.context, self.problem = context, problem
        self.backend = context.backend_for(problem, backend)
        self._offset = (offset or (0.0, 0.0)) if in_plane else None
        self._linear = self._linear_oracle(problem) if isinstance(problem, Problem) else None
        self._plain = self._linear or PlainOracle(
            context, Validator(problem), self.backend, self._offset
        )
        self.validator = self._plain.validator

    def _linear_oracle(self, problem: Problem) -> LinearOracle:
        return LinearOracle(self.context, problem, self.backend, self._offset)

    @functools.cached_property
    def _routes(self) -> Routes | None:
        """They need a backend that takes any problem. An ordinary LP needs no route."""
        linear = self._linear
        if linear is None or not is_general(self.backend):
            return None
        if linear.validator.scaling.is_ordinary and not linear.problem.region.is_integer:
            return None
        return Routes(linear)

    def close(self) -> None:
        """Free the solver."""
        (vars(self).get("_routes") or self._plain).close()

    def solve(self, subproblem: WeightedSum, purpose: str = "step") -> CheckedAnswer:
        """Minimise a·N + b·D. Raises `BackendError` if no answer passes its checks."""
        if has_ranges(subproblem) and (self._routes or not self._plain.takes_ranges()):
            return self._solve_with_rows(subproblem, purpose)
        try:
            answer = (self._routes or self._plain).solve(subproblem, purpose)
        except RejectedAnswer as rejection:
            raise BackendError(
                f"The backend {self.backend.name!r} failed, even when asked again with more care: "
                f"{rejection}. The data may be beyond what it can settle; "
                "another backend may do better."
            ) from rejection.__cause__
        return self._with_a_point(answer) if answer.ray and answer.point is None else answer

    def check(self, x: Any) -> Point | None:
        """A point found some other way, put exactly on its bounds; None if it is not feasible."""
        try:
            return self.validator.offered_point(x)
        except RejectedAnswer:
            return None

    def warm_up(self, signs: tuple[int, int]) -> float | None:
        return None if self._linear is None else self._linear.warm_up(signs)

    def listen(self, listener: Callable[[CheckedAnswer], None] | None) -> None:
        """It is told the points and bounds that a long solve on the whole problem has so far."""
        self._plain.listener = listener

    def ray_beyond(self, point: Point, subproblem: WeightedSum) -> Point | None:
        return self._plain.ray_beyond(point, subproblem)

    def solve_once(self, problem: Problem, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """Solve on a variant of the problem, with the same N and D."""
        in_plane, offset = self._offset is not None, self._offset
        oracle = CheckedOracle(self.context, problem, in_plane=in_plane, offset=offset)
        with contextlib.closing(oracle):
            return oracle.solve(subproblem, purpose)

    def _with_a_point(self, unbounded: CheckedAnswer) -> CheckedAnswer:
        """A relaxation's ray is the problem's too, if the problem has any point."""
        found = self.solve(WeightedSum(0.0, 0.0), "point")
        if found.point is None:
            return CheckedAnswer(found.outcome, unbounded.a, unbounded.b)
        return attrs.evolve(unbounded, point=found.point)

    def _solve_with_rows(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        if not isinstance(self.problem, Problem):
            raise UnsupportedError(
                f"This needs a range on N or D, which the backend {self.backend.name!r} cannot "
                "take: its oracle has no `takes_ranges`."
            )
        ranged = on_ranges(self.problem, *ranges_of(subproblem))
        answer = self.solve_once(ranged, without_ranges(subproblem), purpose)
        return attrs.evolve(answer, duals=None)


def least_numerator(
    context: SolveContext, auxiliary: Problem, purpose: str, backend: Backend | None = None
) -> CheckedAnswer:
    """Solves an LP or a MILP once. A limit that cuts it short ends the run."""
    with contextlib.closing(CheckedOracle(context, auxiliary, backend, in_plane=False)) as oracle:
        answer = oracle.solve(LEAST_NUMERATOR, purpose)
    answer.raise_if_stopped()
    return answer


class Rewrite(CheckedOracle):
    """Minimises the numerator of a problem that a strategy made."""

    def __init__(self, context: SolveContext, rewritten: Problem) -> None:
        if context.user_backend is not None:
            require_taken("backend", context.user_backend, rewritten)
        super().__init__(context, rewritten, in_plane=False)

    def _linear_oracle(self, problem: Problem) -> LinearOracle:
        self._rewritten = RewrittenOracle(
            self.context, problem, self.backend, None, keeps_basis=True
        )
        return self._rewritten

    def unchecked(self) -> tuple[Floats, Floats] | None:
        """The backend's own point and duals, where it may be given the problem as it is."""
        is_wide = self._routes is not None and self._routes.is_wide
        return None if is_wide or self._rewritten.is_plainly_empty else self._rewritten.unchecked()

    def checked(self) -> CheckedAnswer:
        answer = self.solve(LEAST_NUMERATOR, "rewrite")
        answer.raise_if_stopped()
        return answer
