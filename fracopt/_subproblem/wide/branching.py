"""A branch and bound that keeps loose limits and big Ms away from the solver.

Each node is a relaxation. It leaves out a loose limit until an answer breaks it, and a row with a
big M until its switch is fixed and moved into the side. What is left is well scaled. If the nodes
are LPs, their duals prove the bound. They can be MILPs too: then it branches only on an integer
that leaked through a big M.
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

from fracopt._numerics.substitution import with_fixed_moved_out
from fracopt._plugins.protocols import Outcome, WeightedSum
from fracopt._problems.arrays import Flags, Floats, row_of_each_entry
from fracopt._problems.linear import on_region
from fracopt._subproblem.answer import CheckedAnswer, NearMiss, Point, RejectedAnswer
from fracopt._subproblem.checks.residuals import Residuals
from fracopt._subproblem.linear import LinearValidator
from fracopt._subproblem.plain import DirectOracle
from fracopt._subproblem.wide import limits as wide
from fracopt._tolerances import BARELY_FEASIBLE, LOOSE, ROUNDING

_KEPT_OPEN = 64  # nodes whose solver stays loaded for the next subproblem
_LAZY_ROUNDS = 3  # of adding the loose limits that were broken, before all are added


class OutOfNodes(RejectedAnswer):
    def __init__(self, nodes: int, bound: float) -> None:
        super().__init__(f"{nodes} nodes of branching did not settle it")
        self.bound = bound


class ReachesFar(RejectedAnswer):
    """The answer to a MILP broke a loose limit, which the solver's search must not be given."""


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
    """Solves subproblems of `whole`'s problem, on LPs if `relaxes`, in at most so many nodes.

    `loose` marks `wide.limits_of` its region, and `switches` the big Ms to leave out.
    """

    def __init__(
        self, whole: DirectOracle, loose: Flags, switches: Flags, relaxes: bool, nodes: int
    ) -> None:
        assert isinstance(whole.validator, LinearValidator)
        self._whole, self._validator = whole, whole.validator
        self._problem, self._region = whole.validator.problem, whole.validator.problem.region
        self._loose, self._relaxes, self._most_nodes = loose, relaxes, nodes
        self._switches = switches
        self._oracles: dict[bytes, DirectOracle] = {}
        self._empty: set[bytes] = set()
        self._purpose = "branch"

    def close(self) -> None:
        while self._oracles:
            self._oracles.popitem()[1].close()

    def solve(self, subproblem: WeightedSum, purpose: str) -> CheckedAnswer:
        a, b, region, order = subproblem.a, subproblem.b, self._region, itertools.count()
        rounded = self._validator.region  # with whole bounds on integers, which `split` needs
        root = _Node(
            np.where(region.integrality, rounded.lower, region.lower),
            np.where(region.integrality, rounded.upper, region.upper),
        )
        self._purpose = purpose
        waiting, points = [(-math.inf, 0, root)], list[Point]()
        cutoff = closed = math.inf  # the least bound of the nodes that need no more work
        outcome = Outcome.SOLVED
        for count in itertools.count():
            if not waiting or waiting[0][0] >= cutoff or outcome is not Outcome.SOLVED:
                break
            if count == self._most_nodes:
                raise OutOfNodes(count, min(closed, waiting[0][0]))
            inherited, _, node = heapq.heappop(waiting)
            answer, children = self._visit(node, subproblem)
            if not region.is_integer or (answer.ray is not None and not children):
                return answer
            bound = max(inherited, answer.bound)
            for child in children[::-1]:
                heapq.heappush(waiting, (bound, -next(order), child))
            if answer.outcome in (Outcome.STOPPED, Outcome.INTERRUPTED):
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

    def _visit(self, node: _Node, subproblem: WeightedSum) -> tuple[CheckedAnswer, list[_Node]]:
        """The node's answer, and its children unless that answer holds for the whole problem."""
        a, b, A = subproblem.a, subproblem.b, self._region.A
        undecided = self._switches & (node.lower < node.upper)[A.indices]
        try:
            answer = self._solve_lazily(node, undecided, subproblem)
        except NearMiss as miss:
            strays = np.abs(miss.strays) * self._largest_entries
            j = int((strays * (node.lower < node.upper)).argmax())
            if not strays[j] or node.lower[j] == node.upper[j]:
                raise
            value = max(miss.x[j] + math.copysign(0.25, miss.strays[j]), node.lower[j])
            return CheckedAnswer(Outcome.SOLVED, a, b), list(node.split(j, value))
        except RejectedAnswer:
            if not undecided.any():
                raise
            # With those rows left out, the objective can fall along a ray so slowly that the
            # solver and the checks disagree. The children have the rows again.
            j = int(A.indices[undecided.argmax()])
            return CheckedAnswer(Outcome.SOLVED, a, b), list(node.split(j, node.upper[j]))
        if answer.outcome is Outcome.INFEASIBLE or not self._relaxes:
            return answer, []
        if answer.outcome in (Outcome.STOPPED, Outcome.INTERRUPTED):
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
            # An LP may break a row of large whole terms by a unit, until they are in its side.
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

    def _solve_lazily(self, node: _Node, undecided: Flags, asked: WeightedSum) -> CheckedAnswer:
        region, limits = self._region, wide.limits_of(self._region)
        n, is_milp = len(region.lower), region.is_integer and not self._relaxes
        is_branched = np.concatenate([node.lower != region.lower, node.upper != region.upper])
        dropped = self._loose & ~np.append(is_branched, np.zeros(len(limits) - 2 * n, dtype=bool))
        for rounds in itertools.count(1):
            try:
                answer = self._solve_relaxation(node, undecided, dropped, asked)
            except RejectedAnswer as rejection:
                if isinstance(rejection, NearMiss) or not dropped.any() or is_milp:
                    raise
                dropped = np.zeros_like(dropped)  # they rule out a ray of doubtful descent
                continue
            if not dropped.any():
                break
            broken = np.zeros_like(dropped)
            if answer.point is not None:
                broken |= dropped & (wide.levels_at(region, answer.point.x) > limits)
            if answer.ray is not None:
                broken |= dropped & (wide.levels_at(region, answer.ray.x) > 0)
            if not broken.any():
                break
            if answer.outcome in (Outcome.STOPPED, Outcome.INTERRUPTED):
                return attrs.evolve(answer, point=None, others=())
            if is_milp:
                raise ReachesFar("its answer breaks a loose limit")
            dropped = dropped & ~broken & (rounds < _LAZY_ROUNDS)
        others = [
            p for p in answer.others if (wide.levels_at(region, p.x) <= limits)[dropped].all()
        ]
        return attrs.evolve(answer, others=tuple(others))

    def _solve_relaxation(
        self, node: _Node, undecided: Flags, dropped: Flags, asked: WeightedSum
    ) -> CheckedAnswer:
        key = b"".join(part.tobytes() for part in (node.lower, node.upper, dropped))
        if key in self._empty:
            return CheckedAnswer(Outcome.INFEASIBLE, asked.a, asked.b)
        oracle = self._oracles.get(key) or self._oracle_for(node, undecided, dropped)
        is_root = self._purpose != "branch"
        start = asked.start if is_root and not self._relaxes else None
        purpose, self._purpose = self._purpose, "branch"
        with contextlib.ExitStack() as stack:
            if key in self._oracles or len(self._oracles) < _KEPT_OPEN:
                self._oracles[key] = oracle
            else:
                stack.callback(oracle.close)
            answer = oracle.solve(attrs.evolve(asked, start=start), purpose)
        if answer.outcome is Outcome.INFEASIBLE:
            self._empty.add(key)
        return answer

    def _oracle_for(self, node: _Node, undecided: Flags, dropped: Flags) -> DirectOracle:
        region = attrs.evolve(self._region, lower=node.lower, upper=node.upper)
        rows = np.bincount(row_of_each_entry(region.A), undecided, len(region.row_lower)) > 0
        region = wide.without_rows(wide.without_limits(region, dropped), rows)
        if region.is_integer:
            region = with_fixed_moved_out(region.relaxed() if self._relaxes else region)
        whole = self._whole
        in_plane = whole.in_plane and region.is_integer == self._region.is_integer
        return DirectOracle(
            whole.context, on_region(self._problem, region), whole.backend, in_plane
        )
