"""A problem loaded into HiGHS, and a run of it that Ctrl-C can end."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

from fracopt import Answer, Problem, Region, SolverOptions, Subproblem, run_interruptibly

Status = highspy.HighsModelStatus
STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
NO_MINIMUM = (Status.kUnbounded, Status.kUnboundedOrInfeasible)

_IMPROVED = highspy.cb.HighsCallbackType.kCallbackMipImprovingSolution
_SMALL, _QUICK = 50_000, 2e7  # entries, and rows times entries
_ROWWISE, _MINIMISE = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)

# Making an instance and setting its options takes a fifth of a small solve, so emptied ones are
# used again, each with the options that it has.
_spare: list[tuple[highspy.Highs, dict[str, Any]]] = []


def _silent() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def _set(highs: highspy.Highs, name: str, value: Any) -> None:
    if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused the option {name}={value!r}")


def checked(rules: SolverOptions, options: Mapping[str, Any]) -> SolverOptions:
    highs = _silent()
    # highspy's own list is incomplete, so the names that were given are looked up as well.
    names = {*dir(highs.getOptions()), *(str(word).lower() for word in options)}
    found = {name: highs.getOptionValue(name) for name in sorted(names)}
    defaults = {name: v for name, (status, v) in found.items() if status == highspy.HighsStatus.kOk}
    return rules.checked("highs", options, defaults, lambda name, value: _set(highs, name, value))


def without_a_point(highs: highspy.Highs) -> Answer:
    status = highs.getModelStatus()
    if status == Status.kInfeasible:
        return Answer.infeasible()
    if status in NO_MINIMUM:
        return Answer.unbounded()
    raise RuntimeError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")


class Model:
    """One HiGHS instance, which keeps its model and basis between runs.

    A small LP ends before Ctrl-C could be missed, so it runs in the caller's thread.
    """

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self.problem, self._user_options, A = problem, options, problem.region.A
        is_small = A.nnz < _SMALL and A.shape[0] * A.nnz < _QUICK
        self._runs_inline = is_small and not problem.region.is_integer and not options.given
        self._is_running = False
        try:
            self.highs, self._settings = _spare.pop() if self._runs_inline else (_silent(), {})
        except IndexError:
            self.highs, self._settings = _silent(), {}
        self.set({"small_matrix_value": 1e-12})
        self.columns = np.arange(len(problem.c), dtype=np.int32)
        self._load(problem.region)

    def _load(self, region: Region) -> None:
        A = region.A
        status = self.highs.passModel(
            *(A.shape[1], A.shape[0], A.nnz),
            *(_ROWWISE, _MINIMISE, 0.0),
            *(np.zeros(A.shape[1]), region.lower, region.upper, region.row_lower, region.row_upper),
            *(A.indptr, A.indices, A.data, region.integrality.astype(np.int32)),
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the model; its entries span too many magnitudes")

    def update(self, problem: Problem) -> bool:
        """Take a problem of the same shape and keep the basis. Returns whether its region moved."""
        highs, old, new = self.highs, self.problem.region, problem.region
        self.problem = problem
        if new is old:
            return False
        if new.A is not old.A:
            basis = highs.getBasis()
            self._load(new)
            if basis.valid:
                highs.setBasis(basis)
            return True
        highs.changeColsBounds(len(self.columns), self.columns, new.lower, new.upper)
        moved = np.flatnonzero((new.row_lower != old.row_lower) | (new.row_upper != old.row_upper))
        for i in moved.tolist():
            highs.changeRowBounds(i, new.row_lower[i], new.row_upper[i])
        return True

    def close(self) -> None:
        if not hasattr(self, "highs"):
            return
        if not self._is_running:  # after Ctrl-C, HiGHS may still be at work
            self.highs.clearModel()
        if self._runs_inline:
            _spare.append((self.highs, self._settings))
        del self.highs

    def set(self, own: dict[str, Any], *, careful: bool = False) -> None:
        """These options, merged with the user's."""
        wanted = (
            self._user_options.merged(own, careful=careful) if self._user_options.given else own
        )
        for name, value in wanted.items() - self._settings.items():
            if name != "time_limit" and (name in own or name not in self._user_options.capped):
                _set(self.highs, name, value)
                self._settings[name] = value
        if "time_limit" in own:  # an LP's clock never resets
            spent = 0.0 if self.problem.region.is_integer else self.highs.getRunTime()
            _set(self.highs, "time_limit", spent + wanted["time_limit"])

    def has_reached_an_iteration_limit(self) -> bool:
        """Whether the last run ended at a limit of the user's, and not at ours on a stall."""
        return self.highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit and any(
            self.highs.getInfoValue(f"{method}_iteration_count")[1] + first >= limit
            for method, first in (("simplex", 0), ("ipm", 0), ("pdlp", 1))  # PDLP's count lags by 1
            if (limit := self._user_options.given.get(f"{method}_iteration_limit")) is not None
        )

    def aim(self, subproblem: Subproblem) -> None:
        costs, constant = self.problem.objective(subproblem)
        self.highs.changeColsCost(len(costs), self.columns, costs)
        self.highs.changeObjectiveOffset(constant)

    def run(self, *moments: Any, ends_early: Callable[[Any], bool] = lambda state: False) -> bool:
        """Looks for Ctrl-C at these callbacks, and returns whether it came.

        `ends_early` is shown the solver's state there, and may end the run too.
        """
        highs = self.highs
        if self._runs_inline:
            # A thread's first run fixes its number of HiGHS threads. Leave that to the user.
            is_first = not highs.getThreadSchedulerNumThreads()
            self.set({"threads": int(is_first)})
            try:
                highs.run()
            finally:
                if is_first:
                    highs.resetThreadScheduler(True)
            return False
        cancelled = threading.Event()

        best: list[Any] = [None, -math.inf]  # of an integer solve: its point and its bound

        def poll(kind: int, message: str, output: Any, answer: Any, data: None) -> None:
            if kind == _IMPROVED:
                best[0] = np.array(output.mip_solution)
                return
            if self.problem.region.is_integer and math.isfinite(output.mip_dual_bound):
                best[1] = output.mip_dual_bound
            answer.user_interrupt = cancelled.is_set() or ends_early(output)

        highs.setCallback(poll, None)
        for moment in (*moments, _IMPROVED):
            highs.startCallback(moment)
        self._is_running = True
        by_user = run_interruptibly(highs.run, cancelled.set, lambda: Answer.stopped(*best))
        self._is_running = False
        return by_user
