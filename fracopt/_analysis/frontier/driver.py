"""Takes a request for a frontier from the user's problem to a `Frontier`."""

from __future__ import annotations

import numpy as np

from fracopt._analysis.frontier.constants import without_constants
from fracopt._analysis.frontier.explorer import Explorer, NoFrontier
from fracopt._analysis.frontier.record import Frontier
from fracopt._analysis.frontier.sweep import Sweep
from fracopt._errors import UnsupportedError
from fracopt._problems.base import RatioProblem
from fracopt._problems.oracle import OracleProblem
from fracopt._run.context import SolveContext
from fracopt._run.limits import until_stopped
from fracopt._run.trace import Status
from fracopt._sets.answer import Point
from fracopt._sets.linear.presolve.reformulation import SIDES, Reformulation
from fracopt._sets.oracle import CheckedOracle

_WITHOUT_POINTS = {
    Status.INFEASIBLE: "No point meets the constraints.",
    Status.UNBOUNDED: "Every point is dominated: one objective improves without end at no cost.",
}


class FrontierDriver:
    """Trades low N against high D, once the two are multiplied by `signs`."""

    def __init__(
        self,
        context: SolveContext,
        problem: RatioProblem,
        signs: tuple[int, int],
        complete: bool = False,
        step: float | None = None,
    ) -> None:
        self._context, self._complete, self._step = context, complete, step
        self._reformulation = Reformulation(context, problem)
        self._signs = signs
        self._explorer: Explorer | None = None
        context.choose_backend(self._reformulation.problem)
        if not problem.has_easy_weighted_sums:
            self._reformulation.use_linear_model()
        if complete and not self._reformulation.use_linear_model() and step is None:
            raise UnsupportedError(
                f"complete=True needs a linear model, which this {type(problem).__name__} lacks, "
                "or a step and an oracle that takes ranges on N and D."
            )
        self._backend = context.backend_for(self._reformulation.problem).name

    def run(self) -> Frontier:
        try:
            return until_stopped(self._explore, self._stopped)
        except NoFrontier as none:
            return self._result(none.status, _WITHOUT_POINTS[none.status])

    def _explore(self) -> Frontier:
        reformulation = self._reformulation
        reformulation.presolve()
        sides = SIDES[reformulation.problem.denominator_sign or "both"]
        problem = reformulation.on_side(sides[0]) if len(sides) == 1 else reformulation.problem
        problem, offset = without_constants(problem)
        oracle = CheckedOracle(self._context, problem, offset=offset)
        self._backend = oracle.backend.name
        self._explorer = explorer = Explorer(oracle, self._signs)
        sweep = Sweep(explorer, problem, self._step) if self._complete else None
        ends = explorer.find_ends()
        if sweep is None:
            explorer.find_supported(ends)
            return self._result(Status.OPTIMAL, "These are all the supported extreme points.")
        sweep.run(ends)
        if explorer.rays:
            return self._stopped("the points that follow the rays have no end")
        what = (
            "all the nondominated points"
            if self._step is None
            else "nondominated points, a step apart"
        )
        return self._result(Status.OPTIMAL, f"These are {what}.")

    def _stopped(self, reason: str) -> Frontier:
        return self._result(Status.LIMIT, f"Stopped because {reason}; points may be missing.")

    def _result(self, status: Status, message: str) -> Frontier:
        self._context.publish()
        explorer, reformulation = self._explorer, self._reformulation
        points: list[Point] = []
        rays: list[Point] = []
        if explorer is not None and status not in _WITHOUT_POINTS:
            points = explorer.nondominated() if self._complete else explorer.extreme()
            points, rays = points[:: self._signs[1]], explorer.rays[:: self._signs[1]]
        solutions = [reformulation.postsolve(point.x) for point in points]
        images = [reformulation.original.image(x) for x in solutions]
        slopes = [np.multiply(self._signs, (ray.numerator, ray.denominator)) for ray in rays]
        return Frontier(
            status=status,
            message=message,
            points=np.array(images, dtype=float).reshape(-1, 2),
            x=solutions
            if isinstance(reformulation.original, OracleProblem)
            else np.array(solutions),
            rays=np.array(slopes, dtype=float).reshape(-1, 2),
            x_rays=np.array([ray.x for ray in rays]),
            sense=reformulation.original.sense,
            trace=tuple(self._context.trace),
            backend=self._backend,
            seconds=self._context.seconds,
        )
