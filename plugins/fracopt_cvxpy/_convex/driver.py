"""One solve of a convex ratio problem."""

from __future__ import annotations

import math
from typing import Any

import fracopt
from fracopt import BackendError, Outcome, Solution, Status, UnsupportedError
from fracopt_cvxpy._convex.charnes_cooper import charnes_cooper
from fracopt_cvxpy._convex.dinkelbach import Dinkelbach, optimise
from fracopt_cvxpy._convex.outer import OuterApproximation
from fracopt_cvxpy._convex.points import Checker, ConePoint
from fracopt_cvxpy._convex.ratios import Ratios, stated
from fracopt_cvxpy._convex.rounding import roundings
from fracopt_cvxpy._convex.scaling import units_from_data
from fracopt_cvxpy._convex.search import ConeSearch
from fracopt_cvxpy._convex.signs import Signs
from fracopt_cvxpy._entries import Affine
from fracopt_cvxpy._problem import ConvexProblem

_CONIC, _PARAMETRIC = "charnes-cooper", ("dinkelbach", "generalised-dinkelbach")


class _PositiveOracleProblem(fracopt.OracleProblem):
    """Has a positive D, as with `weight_signs`, but its `argmin` decides which signs it takes."""

    def denominator_range(self) -> tuple[float, float]:
        return 0.0, math.inf


class ConvexDriver:
    def __init__(self, context: fracopt.SolveContext, problem: ConvexProblem) -> None:
        self._context, self._problem = context, problem
        self._direction = 1 if problem.sense == "min" else -1
        self._signs = Signs(context, problem)
        self._search: ConeSearch | None = None
        self._as_oracle = _PositiveOracleProblem(
            self._argmin, lambda x: x[0], lambda x: x[1], sense=problem.sense
        )
        if (backend := context.user_backend) is not None and backend.name != "argmin":
            raise UnsupportedError(
                f"The backend {backend.name!r} cannot take this problem, as the model is not "
                "linear. Leave it out; problem.solve(method='fracopt') takes a conic solver=."
            )
        self._method = self._choose_strategy()

    def _choose_strategy(self) -> str:
        context = self._context
        is_single = isinstance(self._problem.linear, fracopt.Problem)
        is_whole = self._signs.program.whole.any()
        own = [_CONIC] * (is_single and not is_whole) + [*_PARAMETRIC[not is_single :]]
        name = own[0] if context.user_strategy is None else context.user_strategy.name
        if name in own or name in _PARAMETRIC:
            context.name_strategy(name)
            return name
        if name == _CONIC or not is_single:
            reason = (
                "y = t·x does not keep integers whole" if is_single else "it has several ratios"
            )
            raise UnsupportedError(
                f"The strategy {name!r} cannot take this problem: {reason}. Use 'dinkelbach'."
            )
        return str(context.choose_strategy(self._as_oracle).name)

    def run(self) -> None:
        search = self._search = self._prepare()
        ratios = search.checker.ratios
        relaxed = self._relax(search) if search.program.whole.any() else None
        if self._method == _CONIC:
            optimise(search, "rewrite")
        elif self._method in _PARAMETRIC:
            Dinkelbach(search).run(() if relaxed is None else roundings(search, relaxed))
            if search.has_conic_form:
                charnes_cooper(search, "proof")
        else:
            self._run_other_strategy()
            optimise(search, "proof")
        if not search.finished and search.solver is not None and not search.program.whole.any():
            search.solver = None  # the named one is too coarse for rtol
            optimise(search, "proof")
        if not search.finished:
            self._context.time_left()
            value = search.value
            if search.incumbent and ((value < ratios.least) | (value > ratios.most)).any():
                raise ratios.refusal(value, self._problem.lifting.source)
            self._context.stop("the solver could not close the gap")

    def _relax(self, search: ConeSearch) -> Any:
        """Without integers it gives a bound and the first cuts. Returns its point, if any."""
        if search.solver is None and len(search.program.conic):
            search.outer = OuterApproximation(search.program, search.units)
        relaxation = search.over(search.program.relaxed(), is_part=False)
        optimise(relaxation, "relaxation")
        search.prove(relaxation.bound)
        search.offer(x := relaxation.incumbent and relaxation.incumbent.x)
        return x

    def _prepare(self) -> ConeSearch:
        problem, signs = self._problem, self._signs
        signs.add_ratio_constraints()
        sides = signs.of_objective(stated(problem.linear)[1])
        ratios, program = Ratios.of(problem.linear, sides, problem.lifting), signs.program
        checker = Checker(problem.lifting, ratios, signs.zero, signs.nonneg, self._context.rtol)
        units = units_from_data(program, ratios.rows)
        return ConeSearch(self._context, checker, program, units, problem.solver)

    def _run_other_strategy(self) -> None:
        """It finds points. The core would take `argmin` for exact, so the proof is still ours,
        and so is the rest of the search if the strategy asks what has no answer."""
        try:
            self._context.driver_for(self._as_oracle).run()
        except BackendError:
            self._context.publish()

    def _argmin(self, a: float, b: float) -> Any:
        assert self._search is not None
        search, ratios = self._search, self._search.checker.ratios
        rows = Affine.total([ratios.tops.times(a * ratios.direction), ratios.bottoms.times(b)])
        if not self._problem.lifting.curvature(rows := rows.merged())[0] >= 0:
            raise BackendError("The step is not a convex problem.")
        answer = search.minimise_worst(rows)
        if answer.outcome is Outcome.INFEASIBLE:
            return None
        if answer.outcome is not Outcome.SOLVED or (point := search.offer(answer.x)) is None:
            raise BackendError("The step gave no point.")
        return ratios.direction * point.tops[0], point.bottoms[0]

    def bounds(self) -> tuple[float, float]:
        search, direction = self._search, self._direction
        if search is None:
            return math.nan, -direction * math.inf
        value = math.nan if search.incumbent is None else search.value
        return direction * value + 0.0, direction * min(search.bound, search.value) + 0.0

    def solution(self) -> Solution:
        search, (value, bound) = self._search, self.bounds()
        if search is None or search.incumbent is None:
            is_empty = search is not None and search.finished
            return Solution(Status.INFEASIBLE if is_empty else Status.LIMIT, bound)
        point, ratios, lifting = search.incumbent, search.checker.ratios, self._problem.lifting
        status = _status(point) if search.finished else Status.LIMIT
        if status is Status.LIMIT:  # a limit along a ray is no point's value
            value = self._direction * float((point.tops / point.bottoms).max())
        tops = ratios.direction * ratios.sides * point.tops + 0.0
        bottoms = ratios.sides * point.bottoms
        top, bottom = (float(tops[0]), float(bottoms[0])) if len(ratios) == 1 else (tops, bottoms)
        ray = None if point.ray is None or status is Status.LIMIT else lifting.direction(point.ray)
        x = top, bottom, lifting.values(point.x)
        return Solution(status, bound, value, x, top, bottom, ray)


def _status(point: ConePoint) -> Status:
    if point.value == -math.inf:
        return Status.UNBOUNDED
    return Status.NOT_ATTAINED if point.is_limit else Status.OPTIMAL
