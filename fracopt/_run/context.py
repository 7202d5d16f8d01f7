"""One call of `solve`: its clock, its limits, its trace and the plugins that it uses."""

from __future__ import annotations

import contextlib
import functools
import math
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NoReturn

import attrs

from fracopt._plugins.choice import (
    best_strategy,
    configured,
    default_backend,
    driver_for,
    is_general,
    objection,
    require_taken,
    sample_problem,
)
from fracopt._plugins.kit.interruption import pulse
from fracopt._plugins.protocols import Answer, Backend, Outcome, Strategy
from fracopt._plugins.registry import registry
from fracopt._problems.arrays import Floats
from fracopt._problems.region import Region
from fracopt._run.limits import Limits, Stop
from fracopt._run.solution import Driver
from fracopt._run.start import SolverState, Start
from fracopt._run.trace import Step

Watch = contextlib.AbstractContextManager[Callable[[Step], object]]

NO_IMAGE = (math.nan, math.nan)


class SolveContext:
    """What `solve` hands to a driver. It counts every call, and ends the run at a limit.

    A `CheckedOracle` does `time_left` and `record` by itself; a driver that solves subproblems
    some other way calls the one before each, and the other after it.
    """

    def __init__(
        self,
        limits: Limits,
        backend: Backend | None = None,
        strategy: Strategy | None = None,
        watch: Watch | None = None,
        backend_options: Mapping[str, Any] | None = None,
        *,
        start: Start | None = None,
        tightens: bool = True,
    ) -> None:
        self.limits = limits
        self.start = start or Start()
        self.tightens = tightens  # whether presolve may tighten bounds and coefficients
        self.user_backend: Backend | None = backend
        """The backend that the user named, if any."""
        self.user_strategy: Strategy | None = strategy
        """The strategy that the user named, if any."""
        self.backend_options = backend_options  # until `choose_backend` has applied them
        self.backend: Backend | None = None
        """The result's backend, once it has been chosen."""
        self._strategy: Strategy | None = None
        self._method_name: str | None = None
        self._bounds: Callable[[], tuple[float, float]] = lambda: NO_IMAGE
        self.solver_state = SolverState()
        self.big_m_row: int | None = None
        self.take_so_far: Callable[[Answer], None] | None = None  # set by the oracle at work
        self.trace: list[Step] = []
        self.solves = self.iterations = 0
        self.open_oracles: set[Any] = set()
        self._longest_trace, self._stride = math.inf, 1
        registry()  # loading plugins must not use up the time limit
        self._started = time.perf_counter()
        self._unpublished: Callable[[float, float, float], Step] | None = None
        self.reason_to_stop: str | None = None
        self._is_interrupted = False
        self._display = contextlib.ExitStack()
        self._show = None if watch is None else self._display.enter_context(watch)

    @property
    def rtol(self) -> float:
        """The relative gap between value and bound that counts as optimal."""
        return self.limits.rtol

    @property
    def seconds(self) -> float:
        """The time since the solve began."""
        return time.perf_counter() - self._started

    def start_point(self, size: int) -> Floats | None:
        """The point of the user's `start`, if it has this many entries. It may not be feasible."""
        return self.start.vectors(size)[0]

    def choose_backend(self, problem: Any) -> Backend:
        """The result's backend: the user's, which must take this problem, or else the default."""
        if self.backend_options:
            self.user_backend = configured(self.user_backend, problem, self.backend_options)
            self.backend_options = None
        if self.user_backend is not None:
            require_taken("backend", self.user_backend, problem)
        self.backend = self.user_backend or default_backend(problem)
        return self.backend

    def choose_general_backend(self, region: Region) -> Backend:
        """The same for a driver that adds rows and columns to this region, with any costs."""
        return self.choose_backend(sample_problem(region))

    def choose_strategy(self, problem: Any) -> Any:
        """The result's strategy: the user's, which must take this problem, or else the best."""
        if self.user_strategy is not None:
            require_taken("strategy", self.user_strategy, problem)
        self._strategy = self.user_strategy or best_strategy(problem, self.backend)
        return self._strategy

    def name_strategy(self, name: str) -> None:
        """Name the result's strategy, where the driver runs a method of its own."""
        self._strategy, self._method_name = None, name

    @property
    def strategy_name(self) -> str | None:
        return self._method_name if self._strategy is None else self._strategy.name

    def driver_for(self, problem: Any) -> Driver:
        """The driver of another problem, to hand this solve over to."""
        driver: Driver = driver_for(problem)(self, problem)
        return driver

    @contextlib.contextmanager
    def asking_for(self, rtol: float) -> Iterator[None]:
        """Another `rtol`, for the driver of an inner problem."""
        users, self.limits = self.limits, attrs.evolve(self.limits, rtol=rtol)
        try:
            yield
        finally:
            self.limits = users

    @contextlib.contextmanager
    def choosing_a_strategy(self) -> Iterator[None]:
        """For an inner problem of another kind, which the user's strategy may not take."""
        before, self.user_strategy = (self.user_strategy, self._strategy), None
        try:
            yield
        finally:
            self.user_strategy, self._strategy = before

    def lead_driver(self, problem: Any) -> Driver:
        """The driver of the user's problem, whose value and bound each step shows."""
        driver = self.driver_for(problem)
        self.start = self.start.for_problem(problem)
        self.show_bounds(lambda: self.start.with_its_bound(*driver.bounds(), problem.sense))
        return driver

    def show_bounds(self, bounds: Callable[[], tuple[float, float]]) -> None:
        """From now on, each step shows the value and the bound that this gives."""
        self._bounds = bounds

    def backend_for(self, problem: Any, preferred: Backend | None = None) -> Backend:
        """For an auxiliary problem: `preferred` if it takes it, else the user's or the default."""
        for backend in filter(None, (preferred, self.user_backend)):
            if objection("backend", backend, problem) is None:
                return backend
        return default_backend(problem)

    def general_backend_for(self, region: Region, preferred: Backend | None = None) -> Backend:
        if preferred is not None and is_general(preferred):
            return preferred
        return self.backend_for(sample_problem(region), preferred)

    def note_big_m(self, row: int) -> None:
        """Remember that the M in this linear row kept a subproblem from being settled."""
        self.big_m_row = row

    def time_left(self) -> float:
        """The seconds that the next call may take. If a limit allows none, the run ends here."""
        self.publish()
        left = self.limits.time_limit - self.seconds
        if self.reason_to_stop is not None:
            self.stop(self.reason_to_stop)
        if self.solves >= self.limits.max_solves:
            self.stop(f"max_solves={self.solves} was reached")
        if left <= 0:
            self.stop("the time limit was reached")
        return left

    def stop(self, reason: str) -> NoReturn:
        """End the run. The result's message says "Stopped because" and then the reason."""
        raise Stop(reason)

    def apply_delta(self, parametric_value: float) -> None:
        """End the run before the next call, if this F(q) meets the user's `delta`."""
        if abs(parametric_value) < self.limits.delta:
            self.reason_to_stop = "|F(q)| fell below delta"

    def record(
        self,
        purpose: str,
        backend: str,
        outcome: Outcome = Outcome.SOLVED,
        weights: tuple[float, float] = NO_IMAGE,
        image: tuple[float, float] = NO_IMAGE,
    ) -> None:
        """Note a call, with the fields of `Step`.

        It reaches the trace, the display and the callback just before the next call, so that it
        shows the value and bound that its answer led to.
        """
        self.publish()
        self._unpublished = functools.partial(
            Step, self.solves, purpose, backend, outcome, *weights, *image
        )

    def place_in_the_plane(self, weights: tuple[float, float], image: tuple[float, float]) -> None:
        """Give the last call the weights and the image that were not known when it was noted."""
        if isinstance(last := self._unpublished, functools.partial):
            fields: list[Any] = [*last.args[:4], *weights, *image]
            self._unpublished = functools.partial(Step, *fields)

    def publish(self) -> None:
        """Put the last call into the trace now, and not only before the next."""
        if self._unpublished is None:
            return
        step = self._unpublished(*self._bounds(), self.seconds)
        self._unpublished = None
        self.solves += 1
        self.iterations += step.purpose == "step"
        self._add_to_trace(step)
        self._tell(step)

    def _pulse(self, so_far: Answer | None) -> bool:
        """Within a long solve. Such a step is no oracle call, so it is not in the trace."""
        if so_far is not None and self.take_so_far is not None:
            self.take_so_far(so_far)
        backend = "" if self.backend is None else self.backend.name
        fields = *NO_IMAGE, *NO_IMAGE, *self._bounds(), self.seconds
        self._tell(Step(self.solves, "running", backend, Outcome.STOPPED, *fields))
        return self.reason_to_stop is not None

    def _tell(self, step: Step) -> None:
        if self._show is not None:
            self._show(step)
        if self.limits.callback is not None and not self._is_interrupted:
            try:
                wants_to_stop = self.limits.callback(step)
            except StopIteration:
                wants_to_stop = True
            except KeyboardInterrupt:
                self._is_interrupted = True  # the user's code does not run again after Ctrl-C
                raise
            if wants_to_stop:
                self.reason_to_stop = "the callback asked to stop"

    def thin_trace(self, most: int) -> None:
        """Keep at most this many evenly spaced steps, and the last. The callback still gets all."""
        self._longest_trace = most

    def _add_to_trace(self, step: Step) -> None:
        if self.trace and self.trace[-1].index % self._stride:
            self.trace.pop()
        if len(self.trace) >= self._longest_trace:
            self.trace, self._stride = self.trace[::2], 2 * self._stride
        self.trace.append(step)

    def __enter__(self) -> SolveContext:
        if self._show is not None or self.limits.callback is not None:
            self._display.callback(pulse.reset, pulse.set(self._pulse))
        return self

    def __exit__(self, *exception: object) -> None:
        # The driver holds this context in a cycle, and with it a solver's memory.
        self._bounds = lambda: NO_IMAGE
        with self._display:
            while self.open_oracles:
                self.open_oracles.pop().close()
