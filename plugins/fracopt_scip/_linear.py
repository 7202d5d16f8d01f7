"""An LP on SCIP's LP solver alone, which keeps its basis and gives duals, as SCIP does not."""

from __future__ import annotations

import itertools
import time
from typing import Any

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from fracopt import Answer, Problem, SolverOptions, Subproblem
from fracopt_scip._parameters import most_pivots, set_for_lp

_SLICE = 0.5  # seconds. The solver holds the GIL, so Ctrl-C is seen only between slices.
_FEASIBLE, _NEARLY_FEASIBLE = 1e-9, 1e-7
_WALL_CLOCK = 2  # of TIMING
_MOST_PIVOTS = 2**31 - 1  # as LPITLIM, this means no limit


class LinearOracle:
    """Simplex from the last basis: primal after a new objective, dual after new sides or bounds."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self._problem, self._options = problem, options
        self._load()

    def _load(self) -> None:
        region, self._lp = self._problem.region, LP()
        self._lp.setIntParam(SCIP_LPPARAM.TIMING, _WALL_CLOCK)
        self._has_basis = self._is_primal_feasible = False
        lower, upper = self._finite(region.lower, region.upper)
        self._lp.addCols([[]] * len(lower), lbs=lower, ubs=upper)
        entries = list(zip(region.A.indices.tolist(), region.A.data.tolist(), strict=True))
        rows = [entries[i:j] for i, j in itertools.pairwise(region.A.indptr.tolist())]
        self._lp.addRows(rows, *self._finite(region.row_lower, region.row_upper))

    def close(self) -> None:
        self._lp.clear()
        self._has_basis = False

    def _finite(self, *sides: Any) -> Any:
        return np.clip(sides, -self._lp.infinity(), self._lp.infinity()).tolist()

    def update(self, problem: Problem) -> None:
        old, new = self._problem.region, problem.region
        self._problem = problem
        if new.A is not old.A:
            basis = self.basis
            self._load()
            self.basis = basis
            return
        for change, before, after in (
            (self._lp.chgBound, (old.lower, old.upper), (new.lower, new.upper)),
            (self._lp.chgSide, (old.row_lower, old.row_upper), (new.row_lower, new.row_upper)),
        ):
            for k in np.flatnonzero(np.not_equal(before, after).any(axis=0)).tolist():
                change(k, *self._finite(after[0][k], after[1][k]))
                self._is_primal_feasible = False

    @property
    def basis(self) -> Any:
        return self._lp.getBase() if self._has_basis else None

    @basis.setter
    def basis(self, basis: Any) -> None:
        if basis is not None:
            self._lp.setBase(*basis)
            self._is_primal_feasible = False

    def solve(self, subproblem: Subproblem) -> Answer:
        started = time.monotonic()
        answer = self._solve(subproblem, _FEASIBLE, subproblem.time_limit)
        if answer.outcome == "unbounded" and answer.ray is None:
            # It also ends so where it cannot meet the tolerance. The core checks the point anyway.
            self._load()
            seconds = max(subproblem.time_limit - (time.monotonic() - started), 0.0)
            return self._solve(subproblem, _NEARLY_FEASIBLE, seconds)
        return answer

    def _solve(self, subproblem: Subproblem, tolerance: float, time_limit: float) -> Answer:
        careful = subproblem.careful
        if careful:
            self._load()
        lp = self._lp
        for j, cost in enumerate(self._problem.objective(subproblem)[0].tolist()):
            lp.chgObj(j, cost)
        own = {
            "limits/time": time_limit,
            "numerics/feastol": tolerance,
            "numerics/dualfeastol": 1e-9 if careful else 1e-7,
            "lp/presolving": False,
        }
        settings = self._options.merged(own, careful=careful)
        set_for_lp(lp, settings)
        deadline, longest = time.monotonic() + settings["limits/time"], _SLICE
        pivots = most_pivots(settings)
        while (seconds := min(deadline - time.monotonic(), longest)) > 0:
            if answer := self._run_for(seconds, pivots):
                return answer
            if (pivots := pivots - lp.getNIterations()) <= 0:
                break
            if not lp.getNIterations():  # the slice was spent on starting again
                longest *= 2
        return Answer.stopped()

    def _run_for(self, seconds: float, pivots: float) -> Answer | None:
        """None if the seconds or the pivots ran out."""
        lp, started = self._lp, time.monotonic()
        lp.setRealParam(SCIP_LPPARAM.LPTILIM, seconds)
        lp.setIntParam(SCIP_LPPARAM.LPITLIM, int(min(pivots, _MOST_PIVOTS)))
        lp.solve(dual=not self._is_primal_feasible)
        self._has_basis, self._is_primal_feasible = True, bool(lp.isPrimalFeasible())
        if lp.isOptimal():
            return Answer.solved(lp.getPrimal(), duals=lp.getDual())
        if (ray := lp.getPrimalRay()) is not None:
            return Answer.unbounded(ray)
        if (farkas := lp.getDualRay()) is not None:
            return Answer.infeasible(farkas)
        # Without a status to ask for, an early end is taken as "infeasible or unbounded".
        is_early = time.monotonic() - started < seconds / 2 and lp.getNIterations() < pivots
        return Answer.unbounded() if is_early else None
