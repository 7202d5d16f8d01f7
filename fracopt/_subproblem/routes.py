"""Decides how far a solver's own integer search may be trusted with a `Problem`.

It is trusted on well-scaled data, and on wide data as long as no value near 1e9 can matter. Beyond
that it returns wrong optima with bounds to match, so a bound comes only from the core's branching.
"""

from __future__ import annotations

import contextlib
import functools

import attrs
import numpy as np

from fracopt._plugins.protocols import Outcome, WeightedSum, has_ranges
from fracopt._problems.arrays import Flags, row_of_each_entry
from fracopt._problems.linear import on_region
from fracopt._subproblem import wide
from fracopt._subproblem.answer import CheckedAnswer, NearMiss, RejectedAnswer
from fracopt._subproblem.branching import BranchAndBound, OutOfNodes, ReachesFar
from fracopt._subproblem.direct import DirectOracle
from fracopt._subproblem.linear import LinearValidator
from fracopt._tolerances import BIG_M, LOOSE

_FEW_INTEGERS = 12  # beyond this, the solver's own branching is too much faster than the core's
_FEW_VALUES = 10
_FIRST_NODES, _LAST_NODES = 300, 3000  # before the solver's integer search, and once it has failed


class Routes:
    """Each answer is checked, but one that is unbounded may lack its point."""

    def __init__(self, direct: DirectOracle, validator: LinearValidator) -> None:
        self._direct, self._scaling = direct, validator.scaling
        self._problem, self._region = validator.problem, validator.problem.region
        self._loose = wide.loose_limits(self._scaling)
        self._trees: dict[tuple[bool, float, int], BranchAndBound] = {}
        integers = np.count_nonzero(self._region.integrality)
        self._has_far_limits = bool(self._loose.any() or (integers and self._big_ms(LOOSE).any()))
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
        if self._has_far_limits and self._reaches_far(subproblem):
            return self._solve_far(subproblem, purpose)
        try:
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

    def _solve_far(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        """If branching runs out of nodes, the solver's own search still gives points."""
        try:
            return self._branch(subproblem, purpose, relaxes=True)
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
        region, direct = self._region, self._direct
        is_huge = (
            np.bincount(row_of_each_entry(region.A), self._big_ms(LOOSE), region.A.shape[0]) > 0
        )
        near = wide.without_rows(wide.without_limits(region.relaxed(), self._loose), is_huge)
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
