"""How HiGHS is driven on an integer problem: for the proof, or for points while those are poor."""

from __future__ import annotations

import math
import time
from typing import Any

import highspy
import numpy as np

from fracopt import Answer, Problem, SolverOptions, Subproblem
from fracopt_highs._model import STOPPED, Model, Status, without_a_point

_FEW_ENTRIES, _FEW_CHOICES, _WIDE = 2000, 4096, 1e6
_CHEAP_NODES = {"mip_pool_soft_limit": 1, "mip_lp_age_limit": 3, "mip_pscost_minreliable": 2}
# Most solves end within a moment, or start from a good point and only prove a bound. There these
# take 1.7 times as long for nothing, so a solve begins without them.
_HEURISTICS = (
    "mip_find_analytic_centre",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_root_reduced_cost",
)
_MOMENT, _SHARE_OF_TIME = 1.0, 0.05  # in seconds, and of the time limit if that is less


class _Pace:
    """Watches a run, and says when to end it early."""

    def __init__(self, subproblem: Subproblem, hunts: bool) -> None:
        self._target: float = getattr(subproblem, "target", -math.inf)
        self._moment = min(_MOMENT, _SHARE_OF_TIME * subproblem.time_limit)
        self._hunts, self._best, self._improved_at = hunts, math.inf, 0.0
        self.has_enough = self.needs_points = False

    def __call__(self, state: Any) -> bool:
        seconds, best = state.running_time, state.mip_primal_bound
        if best < self._best:
            self._best, self._improved_at = best, seconds
        if seconds < self._moment:
            return False
        is_good = best <= self._target and best < math.inf
        if self._hunts:  # while points keep coming, starting again would only interrupt them
            self.has_enough = is_good and seconds > 2 * self._improved_at
        else:
            self.needs_points = best == math.inf or state.mip_dual_bound < self._target
            self.has_enough = is_good
        return self.has_enough or self.needs_points


def _bound(answer: Answer) -> float:
    return -math.inf if answer.bound is None else answer.bound


class IntegerOracle:
    """Branch and cut, which starts from the best point so far and reports all that it meets."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self._model = Model(problem, options)
        sizes = np.abs(problem.region.A.data)
        # Presolve is behind most of HiGHS's wrong optima, but a large model needs it.
        self._can_skip_presolve = len(sizes) < _FEW_ENTRIES or sizes.max() > _WIDE * sizes.min()
        # Where the integers have few combinations, branching alone is quick enough.
        widths = (problem.region.upper - problem.region.lower)[problem.region.integrality]
        has_few_choices = np.log2(1 + widths.clip(0)).sum() <= math.log2(_FEW_CHOICES)
        self._skips_presolve = len(sizes) < _FEW_ENTRIES and has_few_choices
        # A restart presolves again, and has lost the optimum of a well-scaled schedule that way.
        # Small mixed models are as fast without restarts; the others are not.
        self._may_restart = len(sizes) >= _FEW_ENTRIES or bool(problem.region.integrality.all())
        self._hunts = False  # whether the heuristics are on

    def close(self) -> None:
        self._model.close()

    def solve(self, subproblem: Subproblem) -> Answer:
        deadline = time.monotonic() + subproblem.time_limit
        answer, pace = self._run(subproblem, subproblem.start, subproblem.time_limit)
        if pace.needs_points and answer.outcome == "stopped":
            self._hunts, first = True, answer
            start = subproblem.start if first.x is None else first.x
            answer, _ = self._run(subproblem, start, max(deadline - time.monotonic(), 0.0))
            if answer.outcome == "stopped":
                x = first.x if answer.x is None else answer.x
                return Answer.stopped(x, max(_bound(first), _bound(answer)))
        elif pace.needs_points:
            self._hunts = True
        elif answer.outcome == "solved" and not pace.has_enough:
            self._hunts = False  # with a proven minimiser in hand, the next step is mostly proof
        return answer

    def _run(self, subproblem: Subproblem, start: Any, seconds: float) -> tuple[Answer, _Pace]:
        model, highs, careful = self._model, self._model.highs, subproblem.careful
        model.aim(subproblem)
        highs.clearSolver()
        skips_presolve = self._can_skip_presolve if careful else self._skips_presolve
        settings = {
            "mip_rel_gap": 0.0,
            "mip_abs_gap": subproblem.gap,
            "mip_allow_restart": self._may_restart,
            "mip_improving_solution_save": True,
            "presolve": "off" if skips_presolve else "choose",
            "mip_feasibility_tolerance": 1e-9 if careful else 1e-6,
            "time_limit": seconds,
        }
        model.set(
            settings | _CHEAP_NODES | dict.fromkeys(_HEURISTICS, self._hunts), careful=careful
        )
        if start is not None:
            highs.setSolution(len(model.columns), model.columns, start)
        pace = _Pace(subproblem, self._hunts)
        by_user = model.run(highspy.cb.HighsCallbackType.kCallbackMipInterrupt, ends_early=pace)
        status, solution = highs.getModelStatus(), highs.getSolution()
        x = np.array(solution.col_value) if solution.value_valid else None
        bound = highs.getInfo().mip_dual_bound
        bound = bound if math.isfinite(bound) else -math.inf
        has_enough = pace.has_enough and status == Status.kInterrupt and x is not None
        if not by_user and (has_enough or status == Status.kOptimal):
            others = [saved.col_value for saved in highs.getSavedMipSolutions()]
            return Answer.solved(x, bound, others=others), pace
        if by_user or status in STOPPED:
            return Answer.stopped(x, bound, by_user=by_user), pace
        return without_a_point(highs), pace
