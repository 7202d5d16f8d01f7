"""Shrinks an infeasible set of rows and bounds, by leaving some out and solving again.

Chinneck and Dravnieks, "Locating minimal infeasible constraint sets in linear programs", 1991.
"""

from __future__ import annotations

import numpy as np

from fracopt._errors import BackendError
from fracopt._plugins.protocols import Outcome, WeightedSum
from fracopt._problems.arrays import Flags
from fracopt._problems.linear import linear_program
from fracopt._problems.region import Region, has_endless_integers, linear_places, row_count
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits, Stop
from fracopt._sets.answer import CheckedAnswer
from fracopt._sets.linear.checks.duality import certificate
from fracopt._sets.linear.presolve.ratio_constraints import Linearised
from fracopt._sets.oracle import CheckedOracle

_LEAST_SECONDS, _TIMES_SO_FAR = 1.0, 10  # for one trial that might never end


class ConflictSearch:
    """A set has a flag for each of the user's rows, then each lower bound, then each upper bound.

    `smallest` is the smallest set so far that is known to be infeasible.
    """

    def __init__(self, context: SolveContext, linearised: Linearised) -> None:
        self._context, self._region = context, linearised.region
        self.count, added = row_count(linearised.original), [place for place, _ in linearised.added]
        self._places = np.array(linear_places(linearised.original) + added, dtype=int)
        self.smallest: Flags | None = None
        self.needs_whole_numbers = self.is_in_doubt = False
        self._patience = 0.0

    def run(self) -> None:
        region = self._region
        bounds = np.isfinite(region.lower), np.isfinite(region.upper)
        everything = np.concatenate([np.ones(self.count, dtype=bool), *bounds])
        # LPs are far quicker and give certificates, so integers come in only when they must.
        if self._is_infeasible(everything, keeps_integers=False):
            self._shrink(keeps_integers=False)
        elif region.is_integer and self._is_infeasible(everything, keeps_integers=True):
            self.needs_whole_numbers = True
        if self.smallest is not None and region.is_integer:
            before = self.smallest.sum()
            self._shrink(keeps_integers=True)
            self.needs_whole_numbers |= bool(self.smallest.sum() < before)

    def _shrink(self, keeps_integers: bool) -> None:
        """Leave out a few at a time: more after each success, and fewer after each failure."""
        assert self.smallest is not None
        is_needed, size = np.zeros_like(self.smallest), 1
        while len(batch := np.flatnonzero(self.smallest & ~is_needed)[:size]):
            trial = self.smallest.copy()
            trial[batch] = False
            try:
                can_spare = self._is_infeasible(trial, keeps_integers)
            except (BackendError, Stop):
                self._context.time_left()
                can_spare = False
                self.is_in_doubt |= len(batch) == 1
            is_needed[batch] = not can_spare and len(batch) == 1
            size = 2 * size if can_spare else max(len(batch) // 2, 1)

    def _is_infeasible(self, flags: Flags, keeps_integers: bool) -> bool:
        """If it is, this set or the part that a Farkas certificate uses becomes `smallest`."""
        whole, (own_rows, lower, upper) = self._region, self.split(flags.copy())
        rows = np.flatnonzero(own_rows[self._places])
        A = whole.A[rows]
        is_crossed = np.where(whole.integrality, np.ceil(whole.lower), whole.lower) > whole.upper
        is_used = (np.bincount(A.indices, minlength=len(lower)) > 0) | (lower & upper & is_crossed)
        lower &= is_used
        upper &= is_used
        columns = np.flatnonzero(is_used) if is_used.any() else np.zeros(1, dtype=int)
        part = Region(
            A[:, columns],
            whole.row_lower[rows],
            whole.row_upper[rows],
            np.where(lower, whole.lower, -np.inf)[columns],
            np.where(upper, whole.upper, np.inf)[columns],
            whole.integrality[columns] & keeps_integers,
        )
        zeros, answer = np.zeros(len(columns)), self._any_point(part)
        if answer.outcome is not Outcome.INFEASIBLE:
            return False
        if answer.duals is not None:
            proven, reduced = certificate(part, zeros, duals := answer.duals.copy())
            if proven > 0:
                own_rows = np.isin(np.arange(self.count), self._places[rows[duals != 0]])
                lower[columns] &= reduced > 0
                upper[columns] &= reduced < 0
        self.smallest = np.concatenate([own_rows, lower, upper])
        return True

    def _any_point(self, part: Region) -> CheckedAnswer:
        """Without their bounds, integers can make a search endless, so that one gets a set time."""
        seconds, backend = self._context.time_left(), self._context.backend
        is_endless = has_endless_integers(part)
        if is_endless and self.smallest is not None:
            self._patience = (
                self._patience or _LEAST_SECONDS + _TIMES_SO_FAR * self._context.seconds
            )
            seconds = min(seconds, self._patience)
        problem = linear_program(np.zeros(len(part.lower)), part)
        with SolveContext(Limits(time_limit=seconds), backend) as own:
            oracle = CheckedOracle(own, problem, backend, in_plane=False)
            answer = oracle.solve(WeightedSum(0.0, 0.0, careful=not is_endless), "point")
        answer.raise_if_stopped()
        return answer

    def split(self, flags: Flags) -> list[Flags]:
        return np.split(flags, [self.count, self.count + len(self._region.lower)])
