"""The steps from a model's problem to the one that is solved, and back to the model's result."""

from __future__ import annotations

import math
from typing import Any, Protocol

import attrs

from fracopt._errors import (
    UnsupportedError,
)
from fracopt._modelling.polyhedra import Polyhedral
from fracopt._problems.base import STATED_SIDES
from fracopt._problems.linear import Problem
from fracopt._problems.wrapping import Transformed, Wrapping
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.limits import Stop
from fracopt._run.unread import Unread


class Reduction(Protocol):
    def apply(self, problem: Any) -> Any:
        """A problem with the same optimum, or the same one where this step has nothing to do."""

    def invert(self, result: Result) -> Result:
        """The result of what `apply` was given, from that of what it returned."""


@attrs.frozen
class StatedSign:
    sign: str | None

    def apply(self, problem: Any) -> Any:
        return with_denominator_sign(problem, self.sign)

    def invert(self, result: Result) -> Result:
        return result


class Chain:
    """Applies the reductions in their order, and inverts them in the reverse."""

    def __init__(self, context: SolveContext, denominator_sign: str | None) -> None:
        self._steps: list[Reduction] = [StatedSign(denominator_sign), Polyhedral(context)]

    def apply(self, problem: Any) -> Any:
        try:
            for step in self._steps:
                problem = step.apply(problem)
        except Stop as stop:
            return Unread(problem.sense, str(stop))
        return problem

    def invert(self, result: Result) -> Result:
        for step in reversed(self._steps):
            result = step.invert(result)
        return result


def with_denominator_sign(problem: Any, sign: str | None) -> Any:
    if sign is None or isinstance(problem, Unread):
        return problem
    if isinstance(problem, Wrapping):
        if isinstance(problem, Transformed) and sign != "positive":
            raise UnsupportedError("In a logarithm or a product, only positive denominators count.")
        return attrs.evolve(problem, inner=with_denominator_sign(problem.inner, sign))
    if not _has_field(problem, "denominator_sign"):
        raise UnsupportedError(f"A {type(problem).__name__} takes no denominator_sign.")
    if isinstance(problem, Problem) and not problem.d.any():
        # A linear objective has no sign to choose, so its constant D takes the stated one.
        side = STATED_SIDES.get(sign, 1) * math.copysign(1.0, problem.beta)
        c, alpha, beta = side * problem.c, side * problem.alpha, side * problem.beta
        problem = attrs.evolve(problem, c=c, alpha=alpha, beta=beta)
    return attrs.evolve(problem, denominator_sign=sign)


def _has_field(problem: Any, name: str) -> bool:
    return attrs.has(type(problem)) and name in attrs.fields_dict(type(problem))
