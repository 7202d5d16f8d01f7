"""A problem loaded into HiGHS, and a run of it that Ctrl-C can end."""

from __future__ import annotations

import threading
from typing import Any

import highspy
import numpy as np

from fracopt import Problem, Region, Subproblem

_WAIT_AFTER_CTRL_C = 0.5  # seconds; HiGHS does not look up from some of its work
_SMALL = 50_000  # entries

# Making and freeing an instance takes a tenth of a small solve, so emptied ones are used again.
_spare: list[highspy.Highs] = []


def _used_or_new() -> highspy.Highs:
    try:
        return _spare.pop()
    except IndexError:
        return highspy.Highs()


class Model:
    """One HiGHS instance, which keeps its model and basis between runs.

    A small LP ends before Ctrl-C could be missed, so it needs no thread.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.is_small_lp = problem.region.A.nnz < _SMALL and not problem.region.is_integer
        self.highs = _used_or_new() if self.is_small_lp else highspy.Highs()
        self._options: dict[str, Any] = {}
        self.set(output_flag=False, small_matrix_value=1e-12)
        self.columns = np.arange(len(problem.c), dtype=np.int32)
        self._load(problem.region)

    def _load(self, region: Region) -> None:
        A = region.A
        status = self.highs.passModel(
            *(A.shape[1], A.shape[0], A.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(np.zeros(A.shape[1]), region.lower, region.upper, region.row_lower, region.row_upper),
            *(A.indptr, A.indices, A.data, region.integrality),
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
        if self.is_small_lp and hasattr(self, "highs"):
            self.highs.clear()
            _spare.append(self.highs)
            del self.highs

    def set(self, **options: Any) -> None:
        for name, value in options.items() - self._options.items():
            self._options[name] = value
            if self.highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise RuntimeError(f"HiGHS refused the option {name}={value!r}")

    def aim(self, subproblem: Subproblem) -> None:
        costs, constant = self.problem.objective(subproblem)
        self.highs.changeColsCost(len(costs), self.columns, costs)
        self.highs.changeObjectiveOffset(constant)

    def run_interruptibly(self, *moments: Any) -> bool:
        """Run in a thread, looking for Ctrl-C at these callbacks. Returns whether it came."""
        highs, cancelled, done = self.highs, threading.Event(), threading.Event()

        def poll(kind: int, message: str, output: Any, answer: Any, data: None) -> None:
            answer.user_interrupt = cancelled.is_set()

        def work() -> None:
            try:
                highs.run()
            finally:
                done.set()

        highs.setCallback(poll, None)
        for moment in moments:
            highs.startCallback(moment)
        try:
            threading.Thread(target=work, name="fracopt-highs").start()
            while not done.wait(0.1):  # an endless wait would not see Ctrl-C on Windows
                pass
        except BaseException as error:
            cancelled.set()
            if not done.wait(_WAIT_AFTER_CTRL_C) or not isinstance(error, KeyboardInterrupt):
                raise
        return cancelled.is_set()
