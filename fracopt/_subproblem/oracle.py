"""An oracle whose answers can be believed.

A well-scaled problem goes to the backend as it is. One with loose limits or big Ms, or one that the
backend has failed on, goes through the core's own branching.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from fracopt._context import SolveContext
from fracopt._errors import BackendError, UnsupportedError
from fracopt._plugins.choice import is_general
from fracopt._plugins.protocols import Backend, WeightedSum, has_ranges, ranges_of, without_ranges
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, on_ranges
from fracopt._subproblem import wide
from fracopt._subproblem.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer
from fracopt._subproblem.branching import BranchAndBound, OutOfNodes
from fracopt._subproblem.direct import DirectOracle
from fracopt._subproblem.linear import LinearValidator

_FEW_INTEGERS = 12  # beyond this, the solver's own branching is too much faster than the core's
_FIRST_NODES, _LAST_NODES = 300, 3000  # before the solver's integer search, and once it has failed

Way = DirectOracle | BranchAndBound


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
        self._ways: list[Way] = []

    def close(self) -> None:
        """Free the solver."""
        for way in (self._direct, *self._ways):
            way.close()

    def solve(self, subproblem: WeightedSum, purpose: str = "step") -> CheckedAnswer:
        """Minimise a·N + b·D. Raises `BackendError` if no answer passes its checks."""
        self._ways = self._ways or self._first_ways()
        is_plain = self._ways[0] is self._direct
        if has_ranges(subproblem) and not (is_plain and self._direct.takes_ranges()):
            return self._solve_with_rows(subproblem, purpose)
        rejections: list[RejectedAnswer] = []
        for way in self._each_way(rejections, subproblem):
            try:
                answer = way.solve(subproblem, "branch" if rejections else purpose)
                if way is self._direct:
                    return answer
                if answer.ray is not None and answer.point is None:
                    return self._with_a_point(answer)
                return self._direct.adopt(subproblem, answer)
            except RejectedAnswer as rejection:
                rejections.append(rejection)
        first = next((r for r in rejections if not isinstance(r, OutOfNodes)), rejections[0])
        raise BackendError(
            f"The backend {self.backend.name!r} failed, even when asked again with more care: "
            f"{first}. The data may be beyond what it can settle; another backend may do better."
        ) from first.__cause__

    def check(self, x: Any) -> Point | None:
        """A point found some other way, put exactly on its bounds; None if it is not feasible."""
        try:
            return self.validator.offered_point(x)
        except RejectedAnswer:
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

    def _for_branching(self) -> LinearValidator | None:
        """Branching needs a backend that takes any linear problem."""
        validator = self.validator
        return (
            validator
            if isinstance(validator, LinearValidator) and is_general(self.backend)
            else None
        )

    def _first_ways(self) -> list[Way]:
        validator, ways = self._for_branching(), list[Way]()
        if validator is None or (validator.scaling.is_ordinary and not validator.region.is_integer):
            return [self._direct]
        loose, integers = (
            wide.loose_limits(validator.scaling),
            np.count_nonzero(validator.region.integrality),
        )
        if 0 < integers <= _FEW_INTEGERS and (
            loose.any() or wide.big_ms(validator.problem.region, validator.scaling).any()
        ):
            ways.append(BranchAndBound(self._direct, loose, relaxes=True, nodes=_FIRST_NODES))
        if loose.any():
            ways.append(BranchAndBound(self._direct, loose, relaxes=False, nodes=_FIRST_NODES))
        return [*ways, self._direct]

    def _each_way(self, rejections: list[RejectedAnswer], subproblem: WeightedSum) -> Iterator[Way]:
        """In turn, for as long as they fail. One that ran out of nodes is not tried again."""
        for way in list(self._ways):
            yield way
            if isinstance(rejections[-1], OutOfNodes):
                self._ways.remove(way)
                way.close()
            elif isinstance(way, BranchAndBound) and way.relaxes:
                return  # data that defeats the solver's LPs is no place to trust its integer bound
        validator = self._for_branching()
        if validator is not None and validator.region.is_integer and not has_ranges(subproblem):
            loose = wide.loose_limits(validator.scaling)
            has_leaked = any(isinstance(rejection, NearMiss) for rejection in rejections)
            is_large = np.count_nonzero(validator.region.integrality) > _FEW_INTEGERS
            for relaxes in (False, True) if has_leaked and is_large else (True,):
                nodes = _LAST_NODES if relaxes else _FIRST_NODES
                last = BranchAndBound(self._direct, loose, relaxes=relaxes, nodes=nodes)
                with contextlib.closing(last):
                    yield last
