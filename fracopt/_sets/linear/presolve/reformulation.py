"""The user's problem in the form that will be solved, and the way back from it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fracopt._errors import UnsupportedError
from fracopt._plugins.choice import objection, takers
from fracopt._problems.base import RatioProblem, least_denominator
from fracopt._problems.linear import Problem, on_region
from fracopt._run.context import SolveContext
from fracopt._sets.linear.presolve.floor import above_floor
from fracopt._sets.linear.presolve.ratio_constraints import Linearised
from fracopt._sets.linear.presolve.region import presolve_region

SIDES = {"positive": (1,), "negative": (-1,), "both": (1, -1)}


class Reformulation:
    """`problem` is what is searched, and `postsolve` turns its x into one of `original`."""

    def __init__(self, context: SolveContext, problem: RatioProblem) -> None:
        self.original = self.problem = problem
        self.postsolve: Callable[[Any], Any] = lambda x: x
        self.linearised: Linearised | None = None
        self._context = context
        if not isinstance(problem, Problem) and not self._can_solve_natively():
            self.use_linear_model()

    def _can_solve_natively(self) -> bool:
        problem = self.problem
        strategy, backend = self._context.user_strategy, self._context.user_backend
        if strategy is not None and objection("strategy", strategy, problem) is not None:
            return False
        if backend is None:
            return bool(takers("backend", problem))
        return objection("backend", backend, problem) is None

    def use_linear_model(self) -> bool:
        """Restate the problem as a `Problem`, if it has such a model. Returns whether it is one."""
        model = None if isinstance(self.problem, Problem) else self.problem.linear_model()
        if model is not None:
            self.problem, self.postsolve = model.problem, model.decode
        return isinstance(self.problem, Problem)

    def presolve(self) -> None:
        if isinstance(self.problem, Problem):
            self.linearised = presolve_region(self._context, self.problem)
            if self.linearised.region is not self.problem.region:
                self.problem = on_region(self.problem, self.linearised.region)

    def on_side(self, side: int, floor: float = 0.0) -> RatioProblem:
        """The part of the problem where side·D ≥ floor."""
        if least_denominator(self.problem, side) >= floor:
            return self.problem
        if not self.use_linear_model():
            raise UnsupportedError(
                "To leave out points by their denominator takes a linear model, "
                f"which is missing for this {type(self.problem).__name__}."
            )
        assert isinstance(self.problem, Problem)
        return above_floor(self.problem, side, floor)
