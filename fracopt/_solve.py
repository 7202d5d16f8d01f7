"""`solve`: the options, a context, a driver, a result."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from fracopt._display.progress import watch
from fracopt._errors import ProblemError, UnsupportedError
from fracopt._plugins.choice import Auto, named, solver_of, with_options
from fracopt._plugins.protocols import Backend, Strategy
from fracopt._problems.kind import objective_name
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.contract import held_to_the_contract
from fracopt._run.limits import SOLVER_STOPPED, Limits, until_stopped
from fracopt._run.messages import describe
from fracopt._run.solution import Driver
from fracopt._run.start import Start
from fracopt._run.trace import Status, Step
from fracopt._tolerances import RTOL

_NEARLY = 0.9  # of the time limit; a solver may stop a little early


def solve(
    problem: Any,
    strategy: str | Strategy = "auto",
    backend: str | Backend | None = None,
    *,
    rtol: float = RTOL,
    time_limit: float | None = None,
    max_solves: int | None = None,
    delta: float | None = None,
    callback: Callable[[Step], object] | None = None,
    progress: bool = False,
    backend_options: Mapping[str, Any] | None = None,
    start: Any = None,
    **strategy_options: Any,
) -> Result:
    """Minimise or maximise the problem's ratio N(x)/D(x), and prove the answer with a bound.

    Args:
        problem: A `Problem`, `MinimaxProblem`, `SumProblem`, `LogRatioProblem` or
            `OracleProblem`, one from `fracopt.models`, or a plugin's own kind.
        strategy: The method: a name from `strategies()`, or such an object.
        backend: The solver: a name from `backends()`, or such an object.
        rtol: The result is `optimal` once |value − bound| ≤ rtol·|value|.
        time_limit: Stop after this many seconds.
        max_solves: Stop after this many oracle calls.
        delta: Stop once |F(q)| is below this, where F(q) = min N − q·D.
        callback: Gets each `Step`, and returns True to stop.
        progress: Show the run on standard error.
        backend_options: The solver's own options under its own names, such as {"threads": 2}.
        start: An earlier result to begin from, such as that of the problem before `replace`; or a
            plan of your own, as a vector or by the variables' names. It saves time where it is
            near the optimum. A run that ends by itself has the same status with it, and a value
            that is the same to `rtol`. A result of the same problem also brings its bound.
        **strategy_options: The strategy's own, such as `q0` for "newton".

    Returns:
        A `Result`. Read its `status` first: a problem with no optimum returns one too, and a run
        that is stopped has the status `limit`, its best point and a valid bound.

    Raises:
        ProblemError: An option is bad, or the denominator takes both signs.
        UnsupportedError: A name is unknown, or the strategy or backend cannot take the problem.
        BackendError: The solver failed twice. Its `result` is the best so far.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt whose `result` is the best so far.

    Examples:
        >>> import fracopt
        >>> problem = fracopt.Problem([30, 80], [2, 4], beta=8, bounds=(0, 2), sense="max")
        >>> result = fracopt.solve(problem, strategy="dinkelbach")
        >>> result.success, result.value, result.x.tolist()
        (True, 11.0, [2.0, 2.0])
    """
    context = context_for(
        strategy,
        backend,
        rtol=rtol,
        time_limit=time_limit,
        max_solves=max_solves,
        delta=delta,
        callback=callback,
        progress=progress,
        backend_options=backend_options,
        start=start,
        **strategy_options,
    )
    with context:
        return solve_in(context, problem)


def context_for(
    strategy: str | Strategy = "auto",
    backend: str | Backend | None = None,
    *,
    progress: bool = False,
    backend_options: Any = None,
    start: Any = None,
    **options: Any,
) -> SolveContext:
    """The context that the options of `solve` describe. Its clock is running."""
    limits = Limits.checked(**{word: options[word] for word in options.keys() & _LIMITS})
    strategy_options = {word: value for word, value in options.items() if word not in _LIMITS}
    method = named("strategy", strategy)
    if not isinstance(backend_options, Mapping | None):
        raise ProblemError(f"backend_options must be a dict, not {backend_options!r}.")
    if start is not None:
        start = Start.of(start) if isinstance(start, Result) else Start(plan=start)
    method = with_options(method, strategy_options, _OWN_OPTIONS)
    return SolveContext(
        limits,
        None if backend is None else named("backend", backend),
        None if isinstance(method, Auto) else method,
        watch() if progress else None,
        backend_options,
        start=start,
    )


def solve_in(context: SolveContext, problem: Any) -> Result:
    driver = context.lead_driver(problem)
    if context.strategy_name is None and context.user_strategy is not None:
        raise UnsupportedError(
            f"A {type(problem).__name__} has a method of its own; leave strategy out."
        )
    if context.backend_options:
        raise ProblemError(f"A {type(problem).__name__} takes no backend_options.")
    name = context.strategy_name or type(driver).__name__

    def result(reason_to_stop: str) -> Result:
        return _result(context, driver, problem, name, reason_to_stop)

    def to_the_end() -> Result:
        driver.run()
        return result(f"the strategy {name!r} ended before it had a proof")

    return until_stopped(to_the_end, result)


_LIMITS = attrs.fields_dict(Limits).keys()
_OWN_OPTIONS = list(inspect.signature(solve).parameters)[1:-1]


def _result(
    context: SolveContext, driver: Driver, problem: Any, strategy: str, reason_to_stop: str
) -> Result:
    context.publish()
    claimed = driver.solution()
    solution = held_to_the_contract(claimed, problem, context.rtol, type(driver).__name__)
    if solution.status != claimed.status:
        reason_to_stop = f"the method claimed {claimed.status}, but left a gap above rtol"
    if solution.status == Status.LIMIT:
        _, bound = context.start.with_its_bound(solution.value, solution.bound, problem.sense)
        solution = attrs.evolve(solution, bound=bound)
    if reason_to_stop == SOLVER_STOPPED:
        reason_to_stop = context.reason_to_stop or reason_to_stop
    if solution.x is None and context.start.x is not None:
        context.solver_state.earlier = context.start
    used = [step.backend for step in context.trace]
    chosen = "" if context.backend is None else context.backend.name
    backend = chosen if chosen in used or not used else used[-1]
    if reason_to_stop == SOLVER_STOPPED and context.seconds >= _NEARLY * context.limits.time_limit:
        reason_to_stop = "the time limit was reached"
    fields = attrs.asdict(solution, recurse=False, filter=attrs.filters.exclude("note", "cause"))
    fields["bound_duals"] = fields.pop("reduced_costs")
    is_kept = not getattr(problem, "holds_user_objects", False)
    is_named = not is_kept and solution.x is not None and hasattr(problem, "variables_at")
    return Result(
        **fields,
        message=describe(solution, problem, reason_to_stop, context.big_m_row),
        objective_name=objective_name(problem),
        named_x=dict(problem.variables_at(solution.x)) if is_named else None,
        iterations=context.iterations,
        trace=tuple(context.trace),
        sense=problem.sense,
        rtol=context.rtol,
        strategy=strategy,
        backend=backend,
        solver=solver_of(context.backend) if context.backend and backend == chosen else None,
        seconds=context.seconds,
        solver_state=context.solver_state,
        problem=problem if is_kept else None,
    )
