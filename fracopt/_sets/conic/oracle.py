"""One linear objective over a conic set: scaled, solved, and believed as far as it is proven."""

from __future__ import annotations

import contextlib
import functools
import math
from typing import Any

import attrs
import numpy as np

from fracopt._errors import BackendError, UnsupportedError
from fracopt._plugins.choice import default_backend, objection, takes_kind
from fracopt._plugins.protocols import Answer, Backend, Outcome, WeightedSum
from fracopt._problems.affine import Affine
from fracopt._problems.cones import ConeProgram, ConicSet
from fracopt._problems.conic import ConicProblem
from fracopt._problems.linear import Problem
from fracopt._run.context import SolveContext
from fracopt._sets.answer import RejectedAnswer
from fracopt._sets.calls import open_oracle, raw_answer
from fracopt._sets.conic.certificates import proven_bound, recession_rays, refutes
from fracopt._sets.conic.rows import as_region
from fracopt._sets.conic.scaling import scaled, unscaled_duals
from fracopt._sets.oracle import CheckedOracle
from fracopt._tolerances import CONIC_CAREFUL, CONIC_SOLVER, NOISE, VANISHING


@attrs.frozen(eq=False)
class ConeAnswer:
    """`x` is the last iterate, which may be infeasible, or if `outcome` is unbounded a ray.

    No feasible point is below `bound`, and `noise` is the objective's resolution. `duals` is a
    function that gives the duals of the set's three parts, in its own units.
    """

    outcome: Outcome
    x: Any = None
    bound: float = -math.inf
    noise: float = 0.0
    duals: Any = None

    @property
    def point(self) -> Any:
        """`x`, unless it is a ray."""
        return None if self.outcome is Outcome.UNBOUNDED else self.x


@attrs.frozen
class ConicOracle:
    """Asks `backend` where it takes the program, and else the default. Each call is a step.

    A set with integers and no cones goes to the linear oracle, unless the backend takes it. With
    `prefers_lps`, so does a continuous one.
    """

    context: SolveContext
    backend: Backend | None = None
    prefers_lps: bool = False

    def minimise(
        self,
        objective: Affine,
        points: ConicSet,
        units: Any,
        purpose: str,
        *,
        careful: bool = False,
        reach: Any = None,
    ) -> ConeAnswer:
        """`reach` is how large each variable may be, if that may be more than its unit."""
        ready, costs = scaled(points, units), objective.row(0, points.n)
        size = float(np.abs(costs * units).max()) or 1.0
        c, own_units = costs * units / size, units
        if points.whole.any():  # an integer keeps its unit of 1, in rows that are scaled as ever
            back = np.where(points.whole, 1 / units, 1.0)
            ready, c, own_units = ready.mapped(lambda r: r.in_units(back)), c * back, units * back
        program = ConeProgram(c, ready)
        answer = self._answer(program, purpose, bool(careful))
        outcome, x, bound = _checked(answer, program, 1.0 if reach is None else reach / own_units)
        duals = None
        if answer.duals is not None:
            duals = functools.partial(unscaled_duals, points, units, answer.duals * size)
        x = None if x is None else x * own_units
        return ConeAnswer(
            outcome, x, float(bound * size + objective.offset[0]), NOISE * size, duals
        )

    def _answer(self, program: ConeProgram, purpose: str, careful: bool) -> Answer:
        """An "infeasible" with no certificate counts only if it is said again with no costs."""
        backend = self.backend
        if backend is None or objection("backend", backend, program) is not None:
            if program.set.whole.any() or (self.prefers_lps and not len(program.set.conic)):
                return self._by_the_linear_oracle(program, purpose, careful)
            backend = default_backend(program)
        answer = self._call(backend, program, purpose, careful)
        if answer.outcome is Outcome.INFEASIBLE and answer.duals is None:
            costless = attrs.evolve(program, costs=0 * program.costs)
            again = self._call(backend, costless, purpose, careful=False)
            if again.outcome not in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):
                return Answer(Outcome.FAILED, again.x)
        return answer

    def _call(self, backend: Backend, program: ConeProgram, purpose: str, careful: bool) -> Answer:
        gap = CONIC_CAREFUL if careful else CONIC_SOLVER
        asked = WeightedSum(1.0, 0.0, gap=gap, time_limit=self.context.time_left(), careful=careful)
        answer, oracle = Answer(Outcome.FAILED), open_oracle(backend, program)
        try:
            answer = _as_arrays(raw_answer(oracle, asked), program)
        except RejectedAnswer:
            pass  # it proves nothing, and the search goes on with another subproblem
        finally:
            self.context.record(purpose, backend.name, answer.outcome)
            if hasattr(oracle, "close"):
                oracle.close()
        if answer.outcome is Outcome.INTERRUPTED:
            raise KeyboardInterrupt
        return answer

    def _by_the_linear_oracle(self, program: ConeProgram, purpose: str, careful: bool) -> Answer:
        assert not len(program.set.conic)
        problem = Problem.linear(program.costs, as_region(program.set))
        with contextlib.closing(CheckedOracle(self.context, problem, in_plane=False)) as oracle:
            try:
                answer = oracle.solve(WeightedSum(1, 0, careful=careful), purpose)
            except BackendError:
                return Answer(Outcome.FAILED)
        if answer.outcome is Outcome.INTERRUPTED:
            raise KeyboardInterrupt
        if answer.outcome is Outcome.UNBOUNDED or answer.point is None:
            return Answer(answer.outcome)
        return Answer(answer.outcome, answer.point.x, answer.bound)


def chosen_for(
    context: SolveContext, problem: ConicProblem, needs_lps: bool = False
) -> ConicOracle:
    """Chooses the result's backend. One for linear problems will do where the search poses any."""
    named, whole = context.user_backend, problem.whole
    is_linear = named is not None and not takes_kind("backend", named, ConeProgram)
    if is_linear and (needs_lps or whole.any()):
        context.choose_general_backend(problem.region)
        return ConicOracle(context)
    if named is not None and is_linear:
        raise UnsupportedError(
            f"The backend {named.name!r} cannot take this problem, as the model is not linear. "
            "Leave it out, or name a conic one such as 'clarabel'."
        )
    program = ConeProgram(np.zeros(len(whole)), problem.set.relaxed())
    return ConicOracle(context, context.choose_backend(program))


def as_one_row(rows: Affine, points: ConicSet, units: Any) -> tuple[Affine, ConicSet, Any]:
    """The greatest of the rows, as one more column above them all."""
    if len(rows) == 1:
        return rows, points, units
    sizes = rows.in_units(units).largest()
    unit = sizes[sizes > 0].min(initial=sizes.max() or 1.0)
    above = Affine.total([Affine.picking(np.full(len(rows), points.n)), rows.times(-1.0)])
    worst = Affine.picking(np.array([points.n]))
    return worst, points.with_column().with_rows(nonneg=above), np.append(units, unit)


def _as_arrays(answer: Answer, program: ConeProgram) -> Answer:
    """A vector of the wrong size, or that is not finite, is left out."""

    def vector(given: Any, size: int) -> Any:
        array = np.asarray(np.nan if given is None else given, dtype=float)
        return array if array.shape == (size,) and np.isfinite(array).all() else None

    n, rows = program.set.n, sum(map(len, program.set.parts))
    x, ray, duals = vector(answer.x, n), vector(answer.ray, n), vector(answer.duals, rows)
    if answer.duals is not None and duals is None:
        return Answer(Outcome.FAILED, x)
    return attrs.evolve(answer, x=x, ray=ray, duals=duals)


def _checked(answer: Answer, program: ConeProgram, reach: Any) -> tuple[Outcome, Any, float]:
    """The outcome, the point or ray, and the bound, as far as the answer proves them."""
    c, points = program.costs, program.set
    if answer.outcome is Outcome.INFEASIBLE:
        if answer.duals is None or refutes(answer.duals, points):
            return answer.outcome, None, math.inf
        return Outcome.FAILED, None, -math.inf
    if answer.outcome is Outcome.UNBOUNDED:
        if answer.ray is None or not answer.ray.any():
            return answer.outcome, None, -math.inf
        for ray in recession_rays(points, answer.ray):
            if c @ ray < -NOISE * (np.abs(c) @ np.abs(ray)):
                return answer.outcome, ray, -math.inf
        return Outcome.FAILED, answer.ray / np.abs(answer.ray).max() / VANISHING, -math.inf
    if answer.x is None:
        return answer.outcome, None, -math.inf
    if answer.duals is not None:
        return answer.outcome, answer.x, proven_bound(program, answer.x, answer.duals, reach)
    if answer.bound is None:
        is_solved = answer.outcome is Outcome.SOLVED
        return answer.outcome, answer.x, float(c @ answer.x) if is_solved else -math.inf
    return answer.outcome, answer.x, answer.bound
