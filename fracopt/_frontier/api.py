"""`frontier`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from fracopt._engine.checked import CheckedOracle
from fracopt._engine.observation import Point
from fracopt._engine.run import Limits, Stop
from fracopt._engine.statement import SIDES, Statement
from fracopt._errors import BackendError, Interrupted, ProblemError, UnsupportedError
from fracopt._frontier.constants import ShiftedRun
from fracopt._frontier.explorer import Explorer, NoFrontier
from fracopt._frontier.record import Frontier
from fracopt._frontier.sweep import Sweep
from fracopt._plugins.choice import named
from fracopt._plugins.protocols import Backend
from fracopt._problems import arrays
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import refuse_unknown
from fracopt._problems.oracle import OracleProblem
from fracopt._result import Status, Step

_WITHOUT_POINTS = {
    Status.INFEASIBLE: "No point meets the constraints.",
    Status.UNBOUNDED: "Every point is dominated: one objective improves without end at no cost.",
}


def frontier(
    problem: RatioProblem,
    *,
    complete: bool = False,
    backend: str | Backend | None = None,
    step: float | None = None,
    time_limit: float | None = None,
    max_solves: int | None = None,
    callback: Callable[[Step], object] | None = None,
    progress: bool = False,
    **unknown: Any,
) -> Frontier:
    """The trade-off of low N against high D, or with `sense="max"` of high N against low D.

    It lists the supported extreme points, or with `complete` every nondominated one. That needs
    N or D to take whole values, or else a `step`: the least distance in D between the points.
    The limits are those of `solve`.
    """
    refuse_unknown(frontier, unknown)
    if not isinstance(problem, RatioProblem):
        raise ProblemError(
            f"frontier needs a problem with one ratio, not {type(problem).__name__}."
        )
    if step is not None and (not complete or arrays.number("step", step) <= 0):
        raise ProblemError(f"step must be positive and goes with complete=True; it is {step!r}.")
    limits = Limits.checked(time_limit=time_limit, max_solves=max_solves, callback=callback)
    run = ShiftedRun(limits, None if backend is None else named("backend", backend), progress)
    with run:
        job = _FrontierJob(run, problem, complete, None if step is None else float(step))
        try:
            return job.execute()
        except NoFrontier as none:
            return job.result(none.status, _WITHOUT_POINTS[none.status])
        except Stop as stop:
            return job.stopped(str(stop))
        except BackendError as error:
            error.result = job.stopped("the backend failed")
            raise
        except KeyboardInterrupt:
            interrupted = Interrupted()
            interrupted.result = job.stopped("it was interrupted")
            raise interrupted from None


class _FrontierJob:
    def __init__(
        self, run: ShiftedRun, problem: RatioProblem, complete: bool, step: float | None
    ) -> None:
        self._run, self._complete, self._step = run, complete, step
        self._statement = Statement(run, problem)
        self._sign = 1 if problem.sense == "min" else -1
        self._explorer: Explorer | None = None
        if not problem.has_easy_weighted_sums:
            self._statement.use_linear_model()
        if complete and not self._statement.use_linear_model() and step is None:
            raise UnsupportedError(
                f"complete=True needs a linear model, which this {type(problem).__name__} lacks, "
                "or a step and an oracle that takes ranges on N and D."
            )
        self._backend = run.backend_for(self._statement.problem).name

    def execute(self) -> Frontier:
        statement = self._statement
        statement.linearise()
        sides = SIDES[statement.problem.denominator_sign or "both"]
        problem = statement.on_side(sides[0]) if len(sides) == 1 else statement.problem
        problem = self._run.without_constants(problem)
        oracle = CheckedOracle(self._run, problem)
        self._backend = oracle.backend.name
        self._explorer = explorer = Explorer(oracle, self._sign)
        sweep = Sweep(explorer, problem, self._step) if self._complete else None
        ends = explorer.find_ends()
        if sweep is None:
            explorer.find_supported(ends)
            return self.result(Status.OPTIMAL, "These are all the supported extreme points.")
        sweep.run(ends)
        if explorer.rays:
            return self.stopped("the points that follow the rays have no end")
        what = (
            "all the nondominated points"
            if self._step is None
            else "nondominated points, a step apart"
        )
        return self.result(Status.OPTIMAL, f"These are {what}.")

    def stopped(self, reason: str) -> Frontier:
        return self.result(Status.LIMIT, f"Stopped because {reason}; points may be missing.")

    def result(self, status: Status, message: str) -> Frontier:
        self._run.publish()
        explorer, statement = self._explorer, self._statement
        points: list[Point] = []
        rays: list[Point] = []
        if explorer is not None and status not in _WITHOUT_POINTS:
            points = explorer.nondominated() if self._complete else explorer.extreme()
            points, rays = points[:: self._sign], explorer.rays[:: self._sign]
        solutions = [statement.decode(point.x) for point in points]
        images = [statement.original.image(x) for x in solutions]
        slopes = [(self._sign * ray.numerator, self._sign * ray.denominator) for ray in rays]
        return Frontier(
            status=status,
            message=message,
            points=np.array(images, dtype=float).reshape(-1, 2),
            x=solutions if isinstance(statement.original, OracleProblem) else np.array(solutions),
            rays=np.array(slopes, dtype=float).reshape(-1, 2),
            x_rays=np.array([ray.x for ray in rays]),
            sense=statement.original.sense,
            trace=tuple(self._run.trace),
            backend=self._backend,
            seconds=self._run.seconds,
        )
