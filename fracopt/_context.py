"""One call of `solve`: its clock, its limits, its trace and the backend it may use."""

from __future__ import annotations

import contextlib
import math
import numbers
import time
from collections.abc import Callable
from typing import Any, TypeVar

import attrs

from fracopt._errors import BackendError, Interrupted, ProblemError
from fracopt._plugins.choice import default_backend, objection
from fracopt._plugins.protocols import Backend, Outcome
from fracopt._problems import arrays
from fracopt._result import Step

T = TypeVar("T")


class Stop(BaseException):
    """Unwinds a strategy that may not go on. Not an Exception, so no handler of its swallows it."""


def until_stopped(work: Callable[[], T], best_so_far: Callable[[str], T]) -> T:
    """What the work returns or, given the reason, the best so far. An error carries that too."""
    try:
        return work()
    except Stop as stop:
        return best_so_far(str(stop))
    except BackendError as error:
        error.result = best_so_far("the backend failed")
        raise
    except KeyboardInterrupt:
        interrupted = Interrupted()
        interrupted.result = best_so_far("it was interrupted")
        raise interrupted from None


@attrs.frozen
class Limits:
    """When a run ends, checked."""

    rtol: float = 1e-7
    time_limit: float = math.inf
    max_solves: float = math.inf
    delta: float = 0.0
    callback: Callable[[Step], object] | None = None

    @classmethod
    def checked(
        cls,
        rtol: Any = 1e-7,
        time_limit: Any = None,
        max_solves: Any = None,
        delta: Any = None,
        callback: Any = None,
    ) -> Limits:
        if _not_negative("rtol", rtol, 1.0) >= 1:
            raise ProblemError(f"rtol must be a number below 1, not {rtol!r}.")
        if max_solves is not None and not isinstance(max_solves, numbers.Integral):
            raise ProblemError(f"max_solves must be a whole number, not {max_solves!r}.")
        if callback is not None and not callable(callback):
            raise ProblemError(f"callback must be a function of one step, not {callback!r}.")
        return cls(
            float(rtol),
            _not_negative("time_limit", time_limit, math.inf),
            _not_negative("max_solves", max_solves, math.inf),
            _not_negative("delta", delta, 0.0),
            callback,
        )


def _not_negative(name: str, value: Any, default: float) -> float:
    if value is None:
        return default
    checked = arrays.number(name, value, infinite_too=True)
    if checked < 0:
        raise ProblemError(f"{name} must not be negative, but is {value!r}.")
    return checked


class SolveContext:
    """Counts every oracle call and ends the run when a limit is reached."""

    def __init__(
        self, limits: Limits, backend: Backend | None = None, progress: bool = False
    ) -> None:
        self.limits = limits
        self.backend = backend  # the user's choice, if any
        self.trace: list[Step] = []
        self.bounds: Callable[[], tuple[float, float]] = lambda: (math.nan, math.nan)
        self._progress = progress
        self._watcher: Callable[[Step], object] | None = None
        self._started = time.perf_counter()
        self._unpublished: tuple[Any, ...] | None = None
        self._reason_to_stop: str | None = None
        self._to_close = contextlib.ExitStack()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def backend_for(self, problem: Any) -> Backend:
        """The user's backend if it takes the problem; the core's own questions may need another."""
        if self.backend is not None and objection("backend", self.backend, problem) is None:
            return self.backend
        return default_backend(problem)

    def admit(self) -> float:
        """The seconds that the next call may take. Raises `Stop` if there may be none."""
        self.publish()
        left = self.limits.time_limit - self.seconds
        if self._reason_to_stop is not None:
            raise Stop(self._reason_to_stop)
        if len(self.trace) >= self.limits.max_solves:
            raise Stop(f"max_solves={len(self.trace)} was reached")
        if left <= 0:
            raise Stop("the time limit was reached")
        return left

    def stop_before_next_call(self, reason: str) -> None:
        self._reason_to_stop = reason

    def record(
        self,
        purpose: str,
        backend: str,
        outcome: Outcome,
        weights: tuple[float, float],
        image: tuple[float, float],
    ) -> None:
        """Note a call. It is published once its answer has had its effect on value and bound."""
        self._unpublished = (len(self.trace), purpose, backend, outcome, *weights, *image)

    def publish(self) -> None:
        if self._unpublished is None:
            return
        step = Step(*(*self._unpublished, *self.bounds(), self.seconds))
        self._unpublished = None
        self.trace.append(step)
        if self._watcher is not None:
            self._watcher(step)
        if self.limits.callback is not None:
            try:
                wants_to_stop = self.limits.callback(step)
            except StopIteration:
                wants_to_stop = True
            if wants_to_stop:
                self.stop_before_next_call("the callback asked to stop")

    def close_later(self, close: Callable[[], None]) -> None:
        self._to_close.callback(close)

    def __enter__(self) -> SolveContext:
        if self._progress:
            from fracopt._display.progress import watch

            self._watcher = self._to_close.enter_context(watch())
        return self

    def __exit__(self, *exception: object) -> None:
        # Both hold their owners in a reference cycle, and with them a solver's memory.
        self.bounds = lambda: (math.nan, math.nan)
        self._to_close.close()
