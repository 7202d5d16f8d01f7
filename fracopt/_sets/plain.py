"""One problem on one backend, as it is. Each call is counted, and each answer is checked."""

from __future__ import annotations

import contextlib
import functools
import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import attrs

from fracopt._errors import UnsupportedError
from fracopt._plugins.protocols import Answer, Backend, Oracle, Outcome, WeightedSum
from fracopt._run.context import NO_IMAGE, SolveContext
from fracopt._sets.answer import CheckedAnswer, Point, RejectedAnswer
from fracopt._sets.calls import open_oracle, raw_answer
from fracopt._sets.validator import Validator, is_in_ranges

_REMEMBERED = 16  # recent points, against which each new bound is tested

Offset: TypeAlias = tuple[float, float] | None
"""What the trace adds to each N and D; None if the problem is auxiliary and has no image."""

Attempt: TypeAlias = tuple[WeightedSum, Oracle | None]
"""What to ask, and the oracle to ask if it is not the backend's own."""


class PlainOracle:
    """For any kind of problem with one ratio. `LinearOracle` adds what a matrix makes possible.

    A subproblem may have ranges only if the oracle `takes_ranges`.
    """

    def __init__(
        self, context: SolveContext, validator: Validator, backend: Backend, offset: Offset
    ) -> None:
        self.context, self.backend, self.offset = context, backend, offset
        self.validator = validator
        self.known: deque[Point] = deque(maxlen=_REMEMBERED)
        self._oracle: Any = None
        self.is_trusted = True
        self.listener: Callable[[CheckedAnswer], None] | None = None

    def close(self) -> None:
        oracle, self._oracle = self._oracle, None
        self.context.open_oracles.discard(self)
        if hasattr(oracle, "close"):
            oracle.close()

    def takes_ranges(self) -> bool:
        return bool(getattr(self._opened(), "takes_ranges", False))

    def ray_beyond(self, point: Point, subproblem: WeightedSum) -> Point | None:
        """The steepest ray of this objective, if the point seems to lie far out along one."""
        return None

    def solve(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """Raises `RejectedAnswer` if careful answers fail their checks too."""
        rejections = []
        for asked, oracle in self._attempts(subproblem):
            try:
                return self._attempt(asked, purpose, oracle)
            except RejectedAnswer as rejection:
                rejections.append(rejection)
        raise rejections.pop()

    def _attempts(self, subproblem: WeightedSum) -> Iterator[Attempt]:
        yield subproblem, None
        yield attrs.evolve(subproblem, careful=True, start=None), None

    def _attempt(
        self, subproblem: WeightedSum, purpose: str, oracle: Oracle | None = None
    ) -> CheckedAnswer:
        answer = self._call(subproblem, purpose, oracle)
        if answer.outcome is Outcome.UNBOUNDED:
            raise UnsupportedError(
                f"The backend {self.backend.name!r} found {answer.a:g}·N + {answer.b:g}·D "
                "unbounded, and rays are missing for this kind of problem. Bound the set."
            )
        if answer.outcome is Outcome.INFEASIBLE and self._known_point(subproblem):
            raise RejectedAnswer("it found no point, although one is known")
        self.known.extend(answer.points)
        return answer

    def _known_point(self, subproblem: WeightedSum) -> Point | None:
        return next((point for point in self.known if is_in_ranges(subproblem, point)), None)

    def _opened(self) -> Oracle:
        if self._oracle is None:
            self._oracle = open_oracle(self.backend, self.validator.for_backend)
            self.context.open_oracles.add(self)
        oracle: Oracle = self._oracle
        return oracle

    def _call(self, subproblem: WeightedSum, purpose: str, oracle: Oracle | None) -> CheckedAnswer:
        """One call of the backend, with its answer checked. It becomes a step of the trace."""
        subproblem = attrs.evolve(subproblem, time_limit=self.context.time_left())
        ask = functools.partial(self._ask, oracle or self._opened(), subproblem)
        return self._recorded(subproblem, purpose, ask)

    def _recorded(
        self, subproblem: WeightedSum, purpose: str, ask: Callable[[], Answer]
    ) -> CheckedAnswer:
        outcome, image = Outcome.FAILED, NO_IMAGE
        try:
            answer = self.validator.check(subproblem, ask(), self.known)
            outcome = answer.outcome
            found = answer.ray if outcome is Outcome.UNBOUNDED else answer.point
            if found is not None and self.offset is not None:
                top, bottom = (0.0, 0.0) if found.is_ray else self.offset
                image = found.numerator + top, found.denominator + bottom
            return answer
        except KeyboardInterrupt:
            outcome = Outcome.INTERRUPTED
            raise
        finally:
            weights = NO_IMAGE if self.offset is None else (subproblem.a, subproblem.b)
            self.context.record(purpose, self.backend.name, outcome, weights, image)

    def _ask(self, oracle: Oracle, subproblem: WeightedSum) -> Answer:
        if self.listener is not None:
            self.context.take_so_far = functools.partial(self._tell_the_listener, subproblem)
        try:
            return raw_answer(oracle, self.validator.to_backend(subproblem))
        except RejectedAnswer:
            self.close()  # a solver that failed may be in any state
            raise
        finally:
            self.context.take_so_far = None

    def _tell_the_listener(self, subproblem: WeightedSum, so_far: Answer) -> None:
        """Only the point, where the route may not trust the solver's bound."""
        assert self.listener is not None
        with contextlib.suppress(RejectedAnswer):
            checked = self.validator.check(subproblem, so_far, self.known)
            self.listener(checked if self.is_trusted else attrs.evolve(checked, bound=-math.inf))
