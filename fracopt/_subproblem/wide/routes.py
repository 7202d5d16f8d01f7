"""Decides how far a solver's own integer search may be trusted with a `Problem`.

It is trusted on well-scaled data, and on wide data as long as no value near 1e9 can matter. Beyond
that it returns wrong optima with bounds to match, so a bound comes only from the core's branching.
"""

from __future__ import annotations

import contextlib
import functools
import math

import attrs
import numpy as np

from fracopt._plugins.protocols import Outcome, WeightedSum, has_ranges
from fracopt._problems.arrays import Flags, row_of_each_entry
from fracopt._problems.linear import on_region
from fracopt._subproblem.answer import CheckedAnswer, NearMiss, RejectedAnswer
from fracopt._subproblem.linear import LinearValidator
from fracopt._subproblem.plain import DirectOracle
from fracopt._subproblem.scaling import scale
from fracopt._subproblem.wide import limits as wide
from fracopt._subproblem.wide.branching import BranchAndBound, OutOfNodes, ReachesFar
from fracopt._subproblem.wide.cutoff import around_better_points
from fracopt._tolerances import BIG_M, INTEGRAL, LOOSE

_FEW_INTEGERS = 12  # beyond this, the solver's own branching is too much faster than the core's
_FEW_VALUES = 10
_HOPELESS = 1e8  # an M at which a solver's finest tolerance on an integer is a tenth of a unit
_FIRST_NODES, _LAST_NODES = 300, 3000  # before the solver's integer search, and as a last resort


class Routes:
    """Each answer is checked, but one that is unbounded may lack its point.

    `cuts_off` is false for a problem that `cutoff.py` has already made as small as it can.
    """

    def __init__(
        self, direct: DirectOracle, validator: LinearValidator, cuts_off: bool = True
    ) -> None:
        self._direct, self._scaling = direct, validator.scaling
        self._problem, self._region = validator.problem, validator.problem.region
        self._loose = wide.loose_limits(self._scaling)
        self._trees: dict[tuple[bool, float, int], BranchAndBound] = {}
        integers = np.count_nonzero(self._region.integrality)
        has_huge_ms = bool(integers and self._big_ms(LOOSE).any())
        self._has_far_limits = has_huge_ms or bool(self._loose.any())
        self._cuts_off = cuts_off and has_huge_ms
        self._is_hopeless = has_huge_ms and not cuts_off and bool(self._big_ms(_HOPELESS).any())
        self._proves = 0 < integers <= _FEW_INTEGERS and bool(
            self._has_far_limits or self._big_ms(BIG_M).any()
        )

    @property
    def is_wide(self) -> bool:
        return self._proves or self._has_far_limits

    def close(self) -> None:
        for tree in self._trees.values():
            tree.close()

    def solve(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        if not self._region.is_integer:
            if self.is_wide:
                return self._branch(subproblem, purpose, relaxes=False)
            return self._direct.solve(subproblem, purpose)
        if self._proves:
            try:
                return self._branch(subproblem, purpose, relaxes=True, big=BIG_M)
            except OutOfNodes:
                self._proves, purpose = False, "branch"
        if self._is_hopeless or (self._has_far_limits and self._reaches_far(subproblem)):
            return self._solve_far(subproblem, purpose)
        try:
            if self._cuts_off:
                return self._solve_among_better_points(subproblem, purpose)
            return self._solve_near(subproblem, purpose)
        except ReachesFar:
            return self._solve_far(subproblem, "branch")
        except RejectedAnswer:
            if not has_ranges(subproblem):
                with contextlib.suppress(RejectedAnswer):
                    return self._branch(
                        subproblem, "branch", relaxes=True, big=BIG_M, nodes=_LAST_NODES
                    )
            raise

    def _solve_near(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        has_few = np.count_nonzero(self._region.integrality) <= _FEW_INTEGERS
        may_branch = not has_ranges(subproblem)
        if self._has_far_limits:
            answer = self._branch(subproblem, purpose, relaxes=False)
        else:
            try:
                answer = self._direct.solve(subproblem, purpose)
            except NearMiss:
                if has_few or not may_branch:
                    raise
                answer = self._branch(subproblem, "branch", relaxes=False)
            else:
                may_branch = may_branch and bool(has_few)
        if answer.outcome is Outcome.INFEASIBLE and may_branch:  # a solver can miss every point
            with contextlib.suppress(OutOfNodes if self._has_far_limits else RejectedAnswer):
                return self._branch(subproblem, "branch", relaxes=True)
        return answer

    def _solve_among_better_points(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """With the huge Ms in place, the solver's search is asked only for a first point."""
        direct, start = self._direct, subproblem.start
        # A search may keep an incumbent that a later cut has left out.
        known = None if start is None else direct.validator.offered_point_or_none(start)
        if known is None:
            first = self._solve_near(subproblem, purpose)
            if subproblem.a == subproblem.b == 0:
                return first
            if first.outcome is not Outcome.SOLVED:
                return attrs.evolve(first, bound=-math.inf)
            known, purpose = first.require_point(), "branch"
        rows = self._rows_with_ms(1 / INTEGRAL)
        region = around_better_points(
            self._region, self._relaxed_without(rows), rows, subproblem, known.x
        )
        part = DirectOracle(
            direct.context, on_region(self._problem, region), direct.backend, direct.in_plane
        )
        assert isinstance(part.validator, LinearValidator)
        routes = Routes(part, part.validator, cuts_off=False)
        with contextlib.closing(part), contextlib.closing(routes):
            answer = routes.solve(attrs.evolve(subproblem, start=known.x), purpose)
        if answer.outcome is Outcome.INFEASIBLE:
            raise RejectedAnswer("it found no point, although one is known")
        return direct.adopt(subproblem, answer)

    def _solve_far(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """If branching runs out of nodes, the solver's own search still gives points."""
        nodes = _LAST_NODES if subproblem.careful else _FIRST_NODES
        try:
            return self._branch(subproblem, purpose, relaxes=True, nodes=nodes)
        except OutOfNodes as unfinished:
            answer = self._direct.solve(subproblem, "branch")
            if answer.outcome is Outcome.INFEASIBLE:
                raise
            return attrs.evolve(answer, bound=min(answer.bound, unfinished.bound))

    def _reaches_far(self, subproblem: WeightedSum) -> bool:
        """Whether only loose limits and huge Ms keep the relaxation from being unbounded."""
        if subproblem.a == subproblem.b == 0:
            return False
        try:
            answer = self._near_relaxation.solve(attrs.evolve(subproblem, start=None), "relaxation")
        except RejectedAnswer:
            return True
        answer.raise_if_stopped()
        return answer.ray is not None

    @functools.cached_property
    def _near_relaxation(self) -> DirectOracle:
        return self._relaxed_without(self._rows_with_ms(LOOSE))

    def _rows_with_ms(self, big: float) -> Flags:
        A = self._region.A
        return np.bincount(row_of_each_entry(A), self._big_ms(big), A.shape[0]) > 0

    def _relaxed_without(self, rows: Flags) -> DirectOracle:
        """And without the loose limits."""
        direct, unlimited = self._direct, wide.without_limits(self._region.relaxed(), self._loose)
        near = wide.without_rows(unlimited, rows)
        if rows.any():  # they had stretched the units, and hidden loose limits
            scaling = scale(on_region(self._problem, near))
            near = wide.without_limits(near, wide.loose_limits(scaling))
        return DirectOracle(direct.context, on_region(self._problem, near), direct.backend, False)

    def _big_ms(self, big: float) -> Flags:
        return wide.big_ms(self._region, self._scaling, big)

    def _switches(self, big: float) -> Flags:
        """A row is left out until its integer is fixed, so that must have few values."""
        widths = (self._region.upper - self._region.lower)[self._region.A.indices]
        found: Flags = self._big_ms(LOOSE) & (widths <= _FEW_VALUES)
        found |= self._big_ms(big) & (widths <= 1)
        return found

    def _branch(
        self,
        subproblem: WeightedSum,
        purpose: str,
        *,
        relaxes: bool,
        big: float = LOOSE,
        nodes: int = _FIRST_NODES,
    ) -> CheckedAnswer:
        key = relaxes, big, nodes
        if key not in self._trees:
            switches = self._switches(big) & relaxes
            self._trees[key] = BranchAndBound(self._direct, self._loose, switches, relaxes, nodes)
        answer = self._trees[key].solve(subproblem, purpose)
        return self._direct.adopt(subproblem, answer)
