"""A branch and bound that keeps loose limits and big Ms away from the solver.

Each node is an LP, whose duals prove its bound. It leaves out a loose limit until an answer breaks
it, and a row with a big M until that row's integer is fixed and moved into the side. What is left
is well scaled.
"""

from __future__ import annotations

import contextlib
import functools
import heapq
import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from fracopt._plugins.protocols import Outcome, WeightedSum
from fracopt._problems.arrays import Flags, Floats, row_of_each_entry
from fracopt._sets.answer import CUT_SHORT, CheckedAnswer, Point, RejectedAnswer
from fracopt._sets.linear.checks.residuals import Residuals
from fracopt._sets.linear.numerics.big_m import rows_with
from fracopt._sets.linear.numerics.limits import without_limits, without_rows
from fracopt._sets.linear.numerics.substitution import with_fixed_moved_out
from fracopt._sets.linear.oracle import LinearOracle
from fracopt._sets.linear.wide.limits import LooseLimits
from fracopt._tolerances import BARELY_FEASIBLE, BIG_M, HUGE_M, LOOSE, ROUNDING

_FEW_VALUES = 10  # of an integer with a huge M; its row is left out until it has one value
_KEPT_OPEN = 64  # nodes whose solver stays loaded for the next subproblem
_LAZY_ROUNDS = 3  # of adding the loose limits that were broken, before all are added


class OutOfNodes(RejectedAnswer):
    def __init__(self, nodes: int, bound: float) -> None:
        super().__init__(f"{nodes} nodes of branching did not settle it")
        self.bound = bound


@attrs.frozen(eq=False)
class _Node:
    lower: Floats
    upper: Floats

    def split(self, j: int, value: float) -> Iterator[_Node]:
        """The side that is nearer the value first."""
        below = min(math.floor(value), self.upper[j] - 1)
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[j], upper[j] = below + 1, below
        sides = _Node(self.lower, upper), _Node(lower, self.upper)
        return iter(sides if value - below < 0.5 else sides[::-1])


class BranchAndBound:
    """Solves subproblems of `whole`'s problem. `ms` are the `m_sizes` of its region."""

    def __init__(self, whole: LinearOracle, loose: LooseLimits, ms: Floats) -> None:
        self._whole, self._loose, self._ms = whole, loose, ms
        self._validator, self._region = whole.validator, whole.problem.region
        self._oracles: dict[bytes, LinearOracle] = {}

    @functools.cached_property
    def _switches(self) -> Flags:
        """The entries whose rows are left out of a node until their integer is fixed."""
        widths = (self._region.upper - self._region.lower)[self._region.A.indices]
        found: Flags = (self._ms > np.where(widths <= 1, BIG_M, HUGE_M)) & (widths <= _FEW_VALUES)
        return found

    def close(self) -> None:
        while self._oracles:
            self._oracles.popitem()[1].close()

    def solve(self, subproblem: WeightedSum, purposes: Iterator[str], nodes: int) -> CheckedAnswer:
        """Raises `OutOfNodes` if so many do not settle it."""
        a, b, region, order = subproblem.a, subproblem.b, self._region, itertools.count()
        rounded = self._validator.region  # with whole bounds on integers, which `split` needs
        root = _Node(
            np.where(region.integrality, rounded.lower, region.lower),
            np.where(region.integrality, rounded.upper, region.upper),
        )
        waiting, points = [(-math.inf, 0, root)], list[Point]()
        cutoff = closed = math.inf  # the least bound of the nodes that need no more work
        outcome = Outcome.SOLVED
        for count in itertools.count():
            if not waiting or waiting[0][0] >= cutoff or outcome is not Outcome.SOLVED:
                break
            if count == nodes:
                raise OutOfNodes(count, min(closed, waiting[0][0]))
            inherited, _, node = heapq.heappop(waiting)
            answer, children = self._visit(node, subproblem, purposes)
            if not region.is_integer or (answer.ray is not None and not children):
                return answer
            bound = max(inherited, answer.bound)
            for child in children[::-1]:
                heapq.heappush(waiting, (bound, -next(order), child))
            if answer.outcome in CUT_SHORT:
                outcome = answer.outcome
            if not children and answer.outcome is not Outcome.INFEASIBLE:
                closed, points = min(closed, bound), [*points, *answer.points]
                for point in answer.points:
                    slack = subproblem.gap + ROUNDING * point.size(a, b)
                    cutoff = min(cutoff, point.weighted(a, b) - slack)
        if not points and outcome is Outcome.SOLVED:
            return CheckedAnswer(Outcome.INFEASIBLE, a, b)
        points.sort(key=lambda point: point.weighted(a, b))
        bound = min(closed, waiting[0][0] if waiting else math.inf)
        best = points[0] if points else None
        return CheckedAnswer(outcome, a, b, best, bound=bound, others=tuple(points[1:]))

    def _visit(
        self, node: _Node, subproblem: WeightedSum, purposes: Iterator[str]
    ) -> tuple[CheckedAnswer, list[_Node]]:
        """The node's answer, and its children unless that answer holds for the whole problem."""
        a, b, A = subproblem.a, subproblem.b, self._region.A
        undecided = self._switches & (node.lower < node.upper)[A.indices]
        try:
            answer = self._solve_lazily(node, undecided, subproblem, purposes)
        except RejectedAnswer:
            # With rows left out, the objective can fall along a ray so slowly that the solver and
            # the checks disagree. They also do on a row that is missed by a cent in a billion.
            # Both end once the integers are fixed.
            widths = np.where(self._region.integrality, node.upper - node.lower, 0.0)
            can_be_listed = (widths > 0) & (widths <= _FEW_VALUES)
            if undecided.any():
                j = int(A.indices[undecided.argmax()])
            elif can_be_listed.any():
                j = int(((1 + self._largest_entries) * can_be_listed).argmax())
            else:
                raise
            return CheckedAnswer(Outcome.SOLVED, a, b), list(node.split(j, node.upper[j]))
        if answer.outcome is Outcome.INFEASIBLE or not self._region.is_integer:
            return answer, []
        if answer.outcome in CUT_SHORT:
            return CheckedAnswer(answer.outcome, a, b), []
        x = answer.require_point().x
        if undecided.any():
            # The row that is broken most, if any is, has the switch that matters most.
            far = x if answer.ray is None else x + LOOSE * answer.ray.x
            excess = Residuals(self._region).excess(far)[row_of_each_entry(A)]
            j = int(A.indices[np.where(undecided, excess, -np.inf).argmax()])
            return answer, list(node.split(j, x[j]))
        strays = np.abs(x - np.round(x)) * self._region.integrality
        if answer.ray is not None:  # its point may not be whole
            return attrs.evolve(answer, point=None) if strays.any() else answer, []
        j = int(strays.argmax())
        if not strays[j]:
            # The LP's tolerance lets a row of large whole terms be off by a unit. Once its integers
            # are fixed their terms move into the side, where the row is exact.
            is_free = self._region.integrality & (node.lower < node.upper)
            if not is_free.any() or self._holds_exactly(x):
                return answer, []
            j = int(((1 + self._largest_entries) * is_free).argmax())
        return answer, list(node.split(j, x[j]))

    def _holds_exactly(self, x: Floats) -> bool:
        try:
            point = self._validator.point(x / self._validator.scaling.columns, BARELY_FEASIBLE)
        except RejectedAnswer:
            return False
        return not self._validator.leans_on_tolerance(point)

    @functools.cached_property
    def _largest_entries(self) -> Floats:
        """Of each column."""
        largest = np.zeros(len(self._region.lower))
        np.maximum.at(largest, self._region.A.indices, np.abs(self._region.A.data))
        return largest

    def _solve_lazily(
        self, node: _Node, undecided: Flags, asked: WeightedSum, purposes: Iterator[str]
    ) -> CheckedAnswer:
        """Without the loose limits, then with those that the answer broke, until it breaks none."""
        region, dropped = self._region, self._loose.flags.copy()
        is_branched = np.concatenate([node.lower != region.lower, node.upper != region.upper])
        dropped[: len(is_branched)] &= ~is_branched
        for rounds in itertools.count(1):
            try:
                answer = self._solve_relaxation(node, undecided, dropped, asked, purposes)
            except RejectedAnswer:
                if not dropped.any():
                    raise
                dropped = np.zeros_like(dropped)  # the limits may stop a nearly flat ray
                continue
            broken = dropped & self._loose.broken_by(answer.point, answer.ray)
            if not broken.any():
                break
            if answer.outcome in CUT_SHORT:
                return attrs.evolve(answer, point=None, others=())
            dropped = dropped & ~broken & (rounds < _LAZY_ROUNDS)
        return attrs.evolve(answer, others=())

    def _solve_relaxation(
        self,
        node: _Node,
        undecided: Flags,
        dropped: Flags,
        asked: WeightedSum,
        purposes: Iterator[str],
    ) -> CheckedAnswer:
        key = b"".join(part.tobytes() for part in (node.lower, node.upper, dropped))
        oracle = self._oracles.get(key) or self._oracle_for(node, undecided, dropped)
        with contextlib.ExitStack() as stack:
            if key in self._oracles or len(self._oracles) < _KEPT_OPEN:
                self._oracles[key] = oracle
            else:
                stack.callback(oracle.close)
            return oracle.solve(attrs.evolve(asked, start=None), next(purposes))

    def _oracle_for(self, node: _Node, undecided: Flags, dropped: Flags) -> LinearOracle:
        region = attrs.evolve(self._region, lower=node.lower, upper=node.upper)
        region = without_rows(without_limits(region, dropped), rows_with(region, undecided))
        if not region.is_integer:
            return self._whole.on(region)
        return self._whole.on(with_fixed_moved_out(region.relaxed()), is_auxiliary=True)
