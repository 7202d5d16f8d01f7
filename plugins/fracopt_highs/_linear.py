"""How HiGHS is driven on an LP."""

from __future__ import annotations

from collections.abc import Iterator

import highspy
import numpy as np

from fracopt import Answer, Problem, SolverOptions, Subproblem
from fracopt_highs._model import NO_MINIMUM, STOPPED, Model, Status, without_a_point

Callback = highspy.cb.HighsCallbackType

_PIVOTS, _PERTURBATION = "simplex_iteration_limit", "primal_simplex_bound_perturbation_multiplier"
_LP_MOMENTS = Callback.kCallbackSimplexInterrupt, Callback.kCallbackIpmInterrupt
_DUAL, _PRIMAL = 1, 4  # values of simplex_strategy
_UNSCALED, _EQUILIBRATED = 0, 2  # of simplex_scale_strategy
_LIGHT = 2  # of presolve_mode
_WORTH_PRESOLVING, _WORTH_FULL_PRESOLVE = 200, 1000  # rows
_ENTRIES_WORTH_FULL_PRESOLVE = 8000
_STALLED = 2  # times the pivots of a cold solve, after which a warm one starts again cold
_CYCLING = 20  # pivots for each row and column, after which any solve is given up
_FEW_PIVOTS = 100
_FLAT = 100  # columns a row
_SETTLED = (Status.kOptimal, Status.kInfeasible, *NO_MINIMUM, *STOPPED)


def _way(
    presolve: str, method: int, tolerance: float = 1e-9, solver: str = "simplex"
) -> dict[str, object]:
    """Options for one try at an LP. The next way is tried if HiGHS gives up or stalls."""
    return {
        "solver": solver,
        "presolve": presolve,
        "simplex_strategy": method,
        "primal_feasibility_tolerance": tolerance,
    }


_INTERIOR = _way("off", _DUAL, solver="ipm")
_CAREFUL_WAYS = [_way("off", _DUAL), _way("on", _PRIMAL), _INTERIOR, _way("on", _DUAL, 1e-7)]


class LinearOracle:
    """Simplex from the last basis: primal after a new objective, dual after new sides or bounds."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self._model = Model(problem, options)
        A = problem.region.A
        rows, columns = A.shape
        presolves = rows >= _WORTH_PRESOLVING and A.nnz / rows < columns / 5
        self._cold_ways = [_way("on" if presolves else "off", _DUAL), _INTERIOR]
        self._most_pivots = _CYCLING * max(rows + columns, _FEW_PIVOTS)
        # The primal method spends a pivot on each variable that changes bounds; the dual does not.
        is_flat = columns > _FLAT * max(rows, 1)
        is_flat_box = is_flat and np.isfinite(problem.region.upper - problem.region.lower).all()
        self._after_new_costs = self._warm_method = _DUAL if is_flat_box else _PRIMAL
        self._warm_pivots, self._perturbs = 0, 0.0
        # Full presolve takes quadratic time over a dense row, such as Charnes–Cooper's.
        is_small = rows < _WORTH_FULL_PRESOLVE and A.nnz < _ENTRIES_WORTH_FULL_PRESOLVE
        is_light = presolves and (is_small or np.diff(A.indptr).max() > columns / 2)
        self._model.set({"presolve_mode": _LIGHT if is_light else 0})

    def update(self, problem: Problem) -> None:
        if self._model.update(problem):
            self._warm_method = _DUAL

    @property
    def basis(self) -> highspy.HighsBasis | None:
        basis = self._model.highs.getBasis()
        return basis if basis.valid else None

    @basis.setter
    def basis(self, basis: highspy.HighsBasis) -> None:
        highs = self._model.highs
        if highs.setBasis(basis) != highspy.HighsStatus.kError:
            self._warm_pivots = self._warm_pivots or _STALLED * max(highs.getNumRow(), _FEW_PIVOTS)
            self._warm_method = _DUAL

    def close(self) -> None:
        self._model.close()

    def solve(self, subproblem: Subproblem) -> Answer:
        model, highs, careful = self._model, self._model.highs, subproblem.careful
        model.aim(subproblem)
        settings = {
            "simplex_scale_strategy": _EQUILIBRATED if careful else _UNSCALED,  # it comes scaled
            "dual_feasibility_tolerance": 1e-9 if careful else 1e-7,
            "time_limit": subproblem.time_limit,
            "ipm_iteration_limit": 500,  # it can go on forever
        }
        for way in self._ways(careful):
            model.set(way | settings, careful=careful)
            if model.run(*_LP_MOMENTS):
                return Answer.stopped(by_user=True)
            status = highs.getModelStatus()
            # Without presolve, a long step to a far bound can pass for a ray.
            is_doubtful = careful and status == Status.kUnbounded and way["presolve"] == "off"
            if status in _SETTLED and not is_doubtful:
                break
            if model.has_reached_an_iteration_limit():
                return Answer.stopped()
            if status == Status.kUnknown and not careful and highs.getDualRayExist()[1]:
                status = Status.kInfeasible  # HiGHS doubts its proof, but the core will check it
                break
        if not self._warm_pivots:
            cold = max(
                highs.getInfoValue("simplex_iteration_count")[1], highs.getNumRow(), _FEW_PIVOTS
            )
            self._warm_pivots = _STALLED * cold
        if status == Status.kOptimal:
            solution = highs.getSolution()
            return Answer.solved(solution.col_value, duals=solution.row_dual)
        if status == Status.kUnbounded:
            # Where it holds no ray, HiGHS would solve again for one. The core's way is faster.
            ray = highs.getPrimalRay()[2] if highs.getPrimalRayExist()[1] else None
            solution = highs.getSolution()
            return Answer.unbounded(ray, solution.col_value if solution.value_valid else None)
        if status == Status.kInfeasible and highs.getDualRayExist()[1]:
            return Answer.infeasible(highs.getDualRay()[2])
        return Answer.stopped() if status in STOPPED else without_a_point(highs)

    def _ways(self, careful: bool) -> Iterator[dict[str, object]]:
        """Without perturbation the warm way is faster but can cycle, so it gets few pivots,
        and is perturbed once it has stalled.
        """
        if self._warm_pivots and not careful:
            method, self._warm_method = self._warm_method, self._after_new_costs
            yield _way("off", method) | {_PIVOTS: self._warm_pivots, _PERTURBATION: self._perturbs}
            self._perturbs = 1.0
        for way in _CAREFUL_WAYS if careful else self._cold_ways:
            self._model.highs.clearSolver()
            yield way | {_PIVOTS: self._most_pivots, _PERTURBATION: 1.0}
