"""Decides how far a solver's own search may be trusted with a `Problem`.

It is trusted on well-scaled data. Given a loose limit or a huge M, it returns wrong optima with
bounds to match. So those are kept from it, or else the bound comes from the core's own branching.
`Routes.table` is the whole decision.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import attrs
import numpy as np

from fracopt._plugins.protocols import Outcome, WeightedSum
from fracopt._sets.answer import CheckedAnswer, RejectedAnswer
from fracopt._sets.linear.numerics.big_m import m_sizes, rows_with
from fracopt._sets.linear.numerics.least_values import at_least_values, retreats
from fracopt._sets.linear.oracle import LinearOracle
from fracopt._sets.linear.wide.branching import BranchAndBound, OutOfNodes
from fracopt._sets.linear.wide.cutoff import NearRelaxation
from fracopt._sets.linear.wide.limits import LooseLimits
from fracopt._tolerances import BIG_M, HOPELESS_M, HUGE_M

# The core's branching proves its bound, but is far slower than a solver's. It comes first with
# up to 5 integers if an M is big, and with up to 12 if the solver is known to err on such data.
_VERY_FEW_INTEGERS, _FEW_INTEGERS = 5, 12
_FIRST_NODES, _LAST_NODES = 300, 3000  # for a first try at branching, and for the last

Purposes: TypeAlias = Iterator[str]
"""For the trace: the first call has the caller's purpose, and each further one is a "branch"."""

Route: TypeAlias = Callable[[WeightedSum, Purposes], CheckedAnswer]


class Routes:
    """Each answer is checked, but one that is unbounded may lack its point.

    `is_cut` is true for a region whose Ms `_among_better_points` has already lowered.
    """

    def __init__(self, oracle: LinearOracle, is_cut: bool = False) -> None:
        self._oracle, self._is_cut = oracle, is_cut
        self._region = region = oracle.problem.region
        self._loose = LooseLimits(region, oracle.validator.scaling)
        self._ms = m_sizes(oracle.validator.region)
        self._largest_m = float(self._ms.max(initial=0.0))
        self._integers = int(np.count_nonzero(region.integrality))
        self.is_wide = self._loose.exist or self._largest_m > BIG_M
        oracle.is_trusted = not self.is_wide
        self._has_far_limits = self._loose.exist or self._largest_m > HUGE_M
        self._parts: dict[bytes, Routes | None] = {}
        self._tree = BranchAndBound(oracle, self._loose, self._ms)
        self._ran_out_of_nodes = False

    def table(self, subproblem: WeightedSum) -> Iterator[tuple[bool, Route]]:
        """Each route after its condition. One whose answer is rejected gives way to the next."""
        is_lp, may_branch = not self._integers, self.is_wide and not self._ran_out_of_nodes
        yield is_lp and not self.is_wide, self._ask_the_solver
        yield may_branch and self._integers <= _VERY_FEW_INTEGERS, self._branch
        yield self._smaller_part(subproblem) is not None, self._at_least_values
        yield may_branch and self._integers <= _FEW_INTEGERS and self._has_far_limits, self._branch
        is_near = not is_lp and not self._reaches_far(subproblem)
        must_cut = self._largest_m > HUGE_M and not self._is_cut
        yield is_near and must_cut, self._among_better_points
        yield is_near and not must_cut and self._largest_m <= HOPELESS_M, self._integer_search
        yield not is_lp, self._branch_for_a_bound

    def solve(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        purposes = itertools.chain([purpose], itertools.repeat("branch"))
        rejections = []
        for route in (route for applies, route in self.table(subproblem) if applies):
            try:
                return route(subproblem, purposes)
            except RejectedAnswer as rejection:
                rejections.append(rejection)
        raise rejections.pop()

    def close(self) -> None:
        self._oracle.close()
        self._tree.close()
        for part in filter(None, self._parts.values()):
            part.close()
        for name in vars(self).keys() & {"_without_loose_limits", "_near"}:
            getattr(self, name).close()

    def _reaches_far(self, subproblem: WeightedSum) -> bool:
        """Whether the relaxation runs far out, once the loose limits and huge Ms are left out.

        The optimum may then have values of 1e9, on which a solver's search errs or never ends.
        A big M is enough for that in a careful solve, whose tolerance is below their rounding.
        """
        may_reach = self._has_far_limits or (self.is_wide and subproblem.careful)
        return may_reach and self._near.reaches_far(subproblem)

    def _smaller_part(self, subproblem: WeightedSum) -> Routes | None:
        """For a part of the region that holds an optimum and has smaller Ms, if there is one."""
        if self._largest_m <= BIG_M:
            return None
        ways = retreats(self._region, self._oracle.problem.objective(subproblem)[0])
        if (key := ways.tobytes()) not in self._parts:
            part = at_least_values(self._region, ways, self._oracle.validator.scaling.columns)
            is_smaller = not np.array_equal(part.A.data, self._region.A.data)
            self._parts[key] = Routes(self._oracle.on(part), self._is_cut) if is_smaller else None
        return self._parts[key]

    def _at_least_values(self, subproblem: WeightedSum, purposes: Purposes) -> CheckedAnswer:
        part = self._smaller_part(subproblem)
        assert part is not None
        return self._oracle.adopt(subproblem, part.solve(subproblem, next(purposes)))

    def _ask_the_solver(self, subproblem: WeightedSum, purposes: Purposes) -> CheckedAnswer:
        return self._oracle.solve(subproblem, next(purposes))

    def _branch(
        self, subproblem: WeightedSum, purposes: Purposes, nodes: int = _FIRST_NODES
    ) -> CheckedAnswer:
        """The core's own branching on LPs, whose duals prove the bound. An LP is one node."""
        try:
            return self._oracle.adopt(subproblem, self._tree.solve(subproblem, purposes, nodes))
        except OutOfNodes:
            self._ran_out_of_nodes = True
            raise

    def _among_better_points(self, subproblem: WeightedSum, purposes: Purposes) -> CheckedAnswer:
        """With the huge Ms in place, the solver's search is asked only for a first point."""
        known = None
        with contextlib.suppress(RejectedAnswer):  # a floor under D may have cut the start off
            if subproblem.start is not None:
                known = self._oracle.validator.offered_point(subproblem.start)
        if known is None:
            first = self._integer_search(subproblem, purposes)
            if subproblem.a == subproblem.b == 0:
                return first
            if first.outcome is not Outcome.SOLVED:
                return attrs.evolve(first, bound=-math.inf)
            known = first.require_point()
        part = self._oracle.on(self._near.around_better_points(subproblem, known.x))
        with contextlib.closing(Routes(part, is_cut=True)) as routes:
            answer = routes.solve(attrs.evolve(subproblem, start=known.x), next(purposes))
        self._oracle.known.append(known)
        return self._oracle.adopt(subproblem, answer)

    def _integer_search(self, subproblem: WeightedSum, purposes: Purposes) -> CheckedAnswer:
        """The solver's own search, without the loose limits. Its answer must not break them."""
        if self._loose.exist:
            found = self._without_loose_limits.solve(subproblem, next(purposes))
            answer = self._oracle.adopt(subproblem, self._loose.respected_by(found))
        else:
            answer = self._ask_the_solver(subproblem, purposes)
        is_doubtful = self.is_wide or self._integers <= _FEW_INTEGERS
        if answer.outcome is Outcome.INFEASIBLE and is_doubtful:  # a solver can miss every point
            with contextlib.suppress(RejectedAnswer):
                return self._branch(subproblem, purposes)
        return answer

    def _branch_for_a_bound(self, subproblem: WeightedSum, purposes: Purposes) -> CheckedAnswer:
        """If the nodes run out, the bound is the tree's and the point is the solver's."""
        if subproblem.target == math.inf and not self._oracle.known:
            # Any point will do, and the tree may take long to find its first.
            with contextlib.suppress(RejectedAnswer):
                first = self._ask_the_solver(WeightedSum(0.0, 0.0), purposes)
                if first.point is not None:
                    return attrs.evolve(first, a=subproblem.a, b=subproblem.b, bound=-math.inf)
        try:
            return self._branch(
                subproblem, purposes, _LAST_NODES if subproblem.careful else _FIRST_NODES
            )
        except OutOfNodes as unfinished:
            if self._largest_m > BIG_M:
                row = rows_with(self._region, self._ms == self._largest_m).argmax()
                self._oracle.context.note_big_m(int(row))
            answer = self._ask_the_solver(subproblem, purposes)
            if answer.outcome is Outcome.INFEASIBLE:
                raise
            return attrs.evolve(answer, bound=min(answer.bound, unfinished.bound))

    @functools.cached_property
    def _without_loose_limits(self) -> LinearOracle:
        return self._oracle.on(self._loose.left_out_of(self._region))

    @functools.cached_property
    def _near(self) -> NearRelaxation:
        return NearRelaxation(self._oracle, self._loose, self._ms)
