"""Makes sure that an answer does not rest on a solver's tolerance.

A point may break a row by 1e-9 of its terms. Mostly that moves the value by as little. But between
nearly parallel rows it can move it by any amount, and no dual shows that, since the solver took the
row for met. So a point that is off by more than rounding is moved onto the rows, and the value is
charged for the move. If that opens the gap, exact arithmetic decides.
"""

from __future__ import annotations

import contextlib
import functools
import math
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import BackendError, DenominatorError, VerificationError
from fracopt._problems.arrays import Floats, row_of_each_entry
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem, linear_program
from fracopt._problems.objective import Quotients
from fracopt._problems.ratios import Ratios
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits, Stop
from fracopt._run.solution import Driver, Solution, at_another_point
from fracopt._run.trace import Status, relative_gap
from fracopt._sets.linear.checks.residuals import Residuals
from fracopt._sets.linear.numerics.limits import limits_of, without_limits
from fracopt._sets.linear.presolve.ratio_constraints import without_ratio_constraints
from fracopt._sets.linear.scaling import scale
from fracopt._sets.oracle import least_numerator
from fracopt._tolerances import CANCELLED, CONTRADICTION, FEASIBLE, LOOSE, RAY_TIE, ROUNDING, TIE

if TYPE_CHECKING:
    from fracopt._analysis.proof.record import Proof

_LEAST_SECONDS, _TIMES_THE_SOLVE = 5.0, 10  # for exact arithmetic
_SMALL = 40_000  # entries of a dense matrix
_UNSETTLED = "the answer holds its rows only to the solver's tolerance, and depends on that"


class SettlingDriver:
    def __init__(self, context: SolveContext, problem: Any, inner: Driver) -> None:
        self._context, self._problem, self._inner = context, problem, inner
        self._found: Solution | None = None

    def run(self) -> None:
        self._inner.run()
        self._found = found = self._inner.solution()
        region = self._problem.region
        is_point_off = _is_off(region, found.x)
        is_end_off = _is_off(region, found.pole) or (
            found.ray is not None and _is_off(region.recession_cone(), found.ray)
        )
        if found.status == Status.LIMIT or not (is_point_off or is_end_off):
            return
        self._found = Solution(Status.LIMIT, found.bound)  # while the answer is in doubt
        if found.status == Status.OPTIMAL and (nudged := _nudged(region, found.x)) is not None:
            is_the_same = math.isclose(self._problem.value_at(nudged), found.value, rel_tol=TIE)
            if is_the_same and (charged := self._charged(found, nudged)) is not None:
                self._found = charged
                return
        x = self._repaired(found.x) if is_point_off else found.x
        if x is not None:
            self._found = at_another_point(self._found, self._problem, x)
            repaired = self._with_its_end_repaired(found) if is_end_off else found
            if repaired is not None and (charged := self._charged(repaired, x)) is not None:
                self._found = charged
                return
        self._settle_exactly(found)

    def bounds(self) -> tuple[float, float]:
        if self._found is None:
            return self._inner.bounds()
        return self._found.value, self._found.bound

    def solution(self) -> Solution:
        return self._found or self._inner.solution()

    @functools.cached_property
    def _region(self) -> Region:
        problem = self._problem
        return without_ratio_constraints(
            self._context, problem.region, problem.row_names, problem.denominator_sign
        ).region

    def _repaired(self, x: Floats) -> Floats | None:
        """The nearest point that holds every row to rounding, if an LP finds one that counts."""
        ratios = Quotients.of(self._problem)
        if (moved := self._nearest_in(self._region, x)) is None:
            return None
        keeps_signs = (ratios.at(moved)[1] * ratios.at(x)[1] > 0).all()
        return moved if keeps_signs and math.isfinite(self._problem.value_at(moved)) else None

    def _with_its_end_repaired(self, found: Solution) -> Solution | None:
        """With a ray or a pole that holds every row to rounding, and has the same N and D."""
        C, alpha, D, beta = Quotients.of(self._problem)
        forms, constants = sp.vstack([C, D], format="csr"), np.append(alpha, beta)
        if found.ray is not None:
            name, end, region = "ray", found.ray, self._region.recession_cone()
            constants = np.zeros_like(constants)
        else:
            assert found.pole is not None
            name, end, region = "pole", found.pole, self._region
        image, sizes = forms @ end + constants, abs(forms) @ abs(end) + abs(constants)
        image[abs(image) <= FEASIBLE * sizes] = 0.0
        room = RAY_TIE / 2 * self._context.rtol * abs(image)
        same_image = region.with_rows(forms, image - room - constants, image + room - constants)
        moved: Any = self._nearest_in(same_image, end)
        return None if moved is None else attrs.evolve(found, **{name: moved})

    def _nearest_in(self, region: Region, x: Floats) -> Floats | None:
        scaling = scale(Quotients.of(self._problem).typical(region))
        corrections, unit = _corrections(scaling.problem.region, x / scaling.columns)
        try:
            answer = least_numerator(self._context, corrections, "point")
        except BackendError:
            return None
        if answer.point is None:
            return None
        up, down = np.split(answer.point.x, 2)
        moved = np.clip(x + unit * (up - down) * scaling.columns, region.lower, region.upper)
        return None if _is_off(region, moved) else moved

    def _charged(self, found: Solution, x: Floats) -> Solution | None:
        """The same claim from the repaired point, unless its value there opens the gap."""
        moved = at_another_point(found, self._problem, x)
        if found.status != Status.OPTIMAL:
            return moved
        if found.value == 0 and abs(moved.value) <= ROUNDING * self._problem.size_at(x):
            return attrs.evolve(moved, value=0.0)
        is_closed = relative_gap(moved.value, moved.bound) <= max(self._context.rtol, ROUNDING)
        return moved if is_closed else None

    def _settle_exactly(self, found: Solution) -> None:
        """One ratio gets its exact answer. For several, only a feasible point can be had so."""
        problem, direction = self._problem, direction_of(self._problem.sense)
        is_one_ratio = isinstance(problem, Problem)
        any_point = Problem.linear(np.zeros(len(found.x)), problem.region)
        proof = self._proof_of(problem if isinstance(problem, Problem) else any_point)
        if proof is not None and proof.status == Status.INFEASIBLE:
            cause = "No point meets the constraints, though one misses them by less than 1e-7."
            self._found = Solution(Status.INFEASIBLE, direction * math.inf, cause=cause)
            return
        if proof is not None and is_one_ratio:
            self._found = _as_solution(proof, problem, found)
            return
        assert self._found is not None
        if proof is not None and self._found.x is None:
            x = np.array(proof.x, dtype=float)
            ratios = Quotients.of(problem)
            if (ratios.at(x)[1] * ratios.at(found.x)[1] > 0).all() and math.isfinite(
                problem.value_at(x)
            ):
                self._found = at_another_point(self._found, problem, x)
        self._context.stop(_UNSETTLED)

    def _proof_of(self, problem: Problem) -> Proof | None:
        from fracopt._analysis.proof.prover import Prover  # a slow import, which few solves need

        context = self._context
        seconds = min(context.time_left(), _LEAST_SECONDS + _TIMES_THE_SOLVE * context.seconds)
        backend = context.general_backend_for(problem.region, context.backend)
        with (
            SolveContext(Limits(time_limit=seconds), backend) as own,
            contextlib.suppress(Stop, VerificationError, DenominatorError),
        ):
            own.choose_general_backend(problem.region)
            own.thin_trace(2)
            return Prover(own, problem).prove(None)
        return None


def _is_off(region: Region, x: Floats | None) -> bool:
    """Whether x breaks a row by more than a change in the data's thirteenth digit would explain."""
    if x is None:
        return False
    A = region.A
    activity = A @ x
    excess = np.maximum(region.row_lower - activity, activity - region.row_upper)
    if not np.count_nonzero(excess > ROUNDING * np.abs(activity)):  # no more than its terms' sizes
        return False
    sizes = np.bincount(row_of_each_entry(A), np.abs(A.data * x[A.indices]), A.shape[0])
    return bool(np.count_nonzero(excess > ROUNDING * sizes))


def _nudged(region: Region, x: Floats) -> Floats | None:
    """A vertex, moved onto its active rows. For a small problem that saves an LP."""
    if region.ratio_constraints or math.prod(region.A.shape) > _SMALL:
        return None
    A = region.A.toarray()
    activity = A @ x
    is_upper = region.row_upper - activity < activity - region.row_lower
    misses = np.where(is_upper, region.row_upper, region.row_lower) - activity
    is_active = np.abs(misses) <= FEASIBLE * (np.abs(A) @ np.abs(x))
    is_free = (region.lower < x) & (x < region.upper) & ~region.integrality
    moved = x.copy()
    try:
        moved[is_free] += np.linalg.solve(A[is_active][:, is_free], misses[is_active])
    except np.linalg.LinAlgError:  # it is no vertex, or a degenerate one
        return None
    moved = moved.clip(region.lower, region.upper)
    return None if _is_off(region, moved) else moved


def _corrections(region: Region, x: Floats) -> tuple[Problem, float]:
    """The LP for the shortest move that mends x, and the unit in which its error is 1.

    Its variables are the move upward, and then the move downward. Integers stay where they are.
    """
    residuals, activity = Residuals(region), region.A @ x
    unit = float(residuals.excess(x).max())
    rounding = CANCELLED * residuals.sizes(x)
    room = np.where(region.integrality, 0.0, [region.upper - x, x - region.lower]).clip(min=0.0)
    moves = Region(
        sp.hstack([region.A, -region.A], format="csr"),
        (region.row_lower - activity - rounding) / unit,
        (region.row_upper - activity + rounding) / unit,
        np.zeros(2 * len(x)),
        room.ravel() / unit,
        np.zeros(2 * len(x), dtype=bool),
    )
    near = without_limits(moves, limits_of(moves) > LOOSE)
    return linear_program(np.ones(2 * len(x)), near), unit


def _as_solution(proof: Proof, problem: Problem | Ratios, found: Solution) -> Solution:
    x, ray, pole = (
        None if vector is None else np.array(vector, dtype=float)
        for vector in (proof.x, proof.ray, proof.pole)
    )
    assert x is not None
    value = -direction_of(problem.sense) * math.inf if proof.value is None else float(proof.value)
    exact = at_another_point(Solution(proof.status, value, value, ray=ray, pole=pole), problem, x)
    is_the_same = proof.status == found.status and math.isclose(
        value, found.value, rel_tol=CONTRADICTION
    )
    return attrs.evolve(exact, value=value, duals=found.duals if is_the_same else None)
