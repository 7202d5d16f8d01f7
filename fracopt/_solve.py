"""`solve`, the one way in."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import attrs

from fracopt._context import Limits, SolveContext, until_stopped
from fracopt._errors import ProblemError
from fracopt._minimax.driver import MinimaxDriver
from fracopt._minimax.problem import MinimaxProblem
from fracopt._plugins.choice import named, with_options
from fracopt._plugins.protocols import Backend, Strategy
from fracopt._problems.base import RatioProblem
from fracopt._problems.oracle import OracleProblem
from fracopt._ratio.driver import RatioDriver
from fracopt._result import Result, Step


def solve(
    problem: Any,
    strategy: str | Strategy = "auto",
    backend: str | Backend | None = None,
    *,
    rtol: float = 1e-7,
    time_limit: float | None = None,
    max_solves: int | None = None,
    delta: float | None = None,
    callback: Callable[[Step], object] | None = None,
    progress: bool = False,
    **strategy_options: Any,
) -> Result:
    """Optimise the problem's ratio, until value and bound are within `rtol` of each other.

    `strategy` and `backend` are names from `strategies()` and `backends()`, or such objects.
    The run ends early, with the status `limit` unless a better one is proven by then, after
    `time_limit` seconds, after `max_solves` oracle calls, once |F(q)| < `delta`, or when
    `callback`, which gets each `Step`, returns True. `progress` shows the run on standard error.
    Ctrl-C raises `Interrupted`, a KeyboardInterrupt that holds the best result so far.
    """
    limits = Limits.checked(rtol, time_limit, max_solves, delta, callback)
    method = with_options(named("strategy", strategy), strategy_options, _OWN_OPTIONS)
    chosen = None if backend is None else named("backend", backend)
    with SolveContext(limits, chosen, progress) as context:
        driver = _job_for(context, problem, method)
        context.bounds = driver.bounds

        def result(reason_to_stop: str) -> Result:
            return _result(context, driver, problem, reason_to_stop)

        def to_the_end() -> Result:
            driver.execute()
            return result("")

        return until_stopped(to_the_end, result)


_OWN_OPTIONS = list(inspect.signature(solve).parameters)[1:-1]


def _job_for(
    context: SolveContext, problem: Any, strategy: Strategy
) -> RatioDriver | MinimaxDriver:
    if isinstance(problem, RatioProblem):
        return RatioDriver(context, problem, strategy)
    if isinstance(problem, MinimaxProblem):
        return MinimaxDriver(context, problem, strategy)
    raise ProblemError(
        f"problem must be a fracopt problem, not {type(problem).__name__}. "
        "For a file, use fracopt.read; for another library's model, fracopt.solve_model."
    )


def _result(
    context: SolveContext, driver: RatioDriver | MinimaxDriver, problem: Any, reason_to_stop: str
) -> Result:
    context.publish()
    solution = driver.solution()
    used = [step.backend for step in context.trace]
    return Result(
        **attrs.asdict(solution, recurse=False),
        message=solution.message(reason_to_stop),
        iterations=sum(step.purpose == "step" for step in context.trace),
        trace=tuple(context.trace),
        sense=problem.sense,
        rtol=context.limits.rtol,
        strategy=driver.strategy.name,
        backend=driver.backend.name if driver.backend.name in used or not used else used[-1],
        seconds=context.seconds,
        problem=None if isinstance(problem, OracleProblem) else problem,
    )
