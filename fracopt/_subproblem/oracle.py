"""An oracle whose answers can be believed.

A well-scaled problem goes to the backend as it is. One with loose limits or big Ms, or one that the
backend has failed on, goes through the core's own branching.
"""

from __future__ import annotations

import contextlib
from typing import Any

import attrs

from fracopt._errors import BackendError, UnsupportedError
from fracopt._plugins.choice import is_general, require_taken
from fracopt._plugins.protocols import Backend, WeightedSum, has_ranges, ranges_of, without_ranges
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_ranges
from fracopt._run.context import SolveContext
from fracopt._subproblem.answer import CheckedAnswer, Point, RejectedAnswer, Voucher
from fracopt._subproblem.linear import LinearValidator
from fracopt._subproblem.plain import DirectOracle
from fracopt._subproblem.wide.routes import Routes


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
        self.context, self.problem = context, problem
        self.backend = backend or context.backend_for(problem)
        self._direct = DirectOracle(context, problem, self.backend, in_plane)
        self.validator = self._direct.validator
        self._routes: Routes | None = None

    def close(self) -> None:
        """Free the solver."""
        self._direct.close()
        if self._routes is not None:
            self._routes.close()

    def solve(self, subproblem: WeightedSum, purpose: str = "step") -> CheckedAnswer:
        """Minimise a·N + b·D. Raises `BackendError` if no answer passes its checks."""
        self._routes = routes = self._routes or self._routes_if_needed()
        is_wide = routes is not None and routes.is_wide
        if has_ranges(subproblem) and (is_wide or not self._direct.takes_ranges()):
            return self._solve_with_rows(subproblem, purpose)
        try:
            answer = (routes or self._direct).solve(subproblem, purpose)
        except RejectedAnswer as rejection:
            raise BackendError(
                f"The backend {self.backend.name!r} failed, even when asked again with more care: "
                f"{rejection}. The data may be beyond what it can settle; "
                "another backend may do better."
            ) from rejection.__cause__
        return self._with_a_point(answer) if answer.ray and answer.point is None else answer

    def check(self, x: Any) -> Point | None:
        """A point found some other way, put exactly on its bounds; None if it is not feasible."""
        return self.validator.offered_point_or_none(x)

    def ray_beyond(self, point: Point, subproblem: WeightedSum) -> Point | None:
        """The steepest ray of this objective, if the point seems to lie far out along one."""
        if isinstance(self.validator, LinearValidator) and self.validator.is_nearly_a_ray(point):
            with contextlib.suppress(RejectedAnswer):
                return self._direct.steepest_ray(subproblem)
        return None

    def solve_once(self, problem: Problem, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """Solve on a variant of the problem, with the same N and D."""
        oracle = CheckedOracle(self.context, problem, in_plane=self._direct.in_plane)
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

    def _routes_if_needed(self) -> Routes | None:
        """Branching needs a backend that takes any problem, and an ordinary LP needs none."""
        validator = self.validator
        if not isinstance(validator, LinearValidator) or not is_general(self.backend):
            return None
        if validator.scaling.is_ordinary and not validator.region.is_integer:
            return None
        return Routes(self._direct, validator)


def solve_rewritten(
    context: SolveContext, rewritten: Problem, voucher: Voucher | None = None
) -> CheckedAnswer:
    """Minimise the numerator of a problem that a strategy made."""
    if context.user_backend is not None:
        require_taken("backend", context.user_backend, rewritten)
    with contextlib.closing(CheckedOracle(context, rewritten, in_plane=False)) as oracle:
        oracle._direct.vouches_for = voucher
        answer = oracle.solve(WeightedSum(1.0, 0.0), "rewrite")
    answer.raise_if_stopped()
    return answer
