"""The knapsack: greedy where items divide, and a dynamic program on a core where they do not."""

from __future__ import annotations

import math
import time

import attrs
import numpy as np

import fracopt
from fracopt import Answer, Problem, Subproblem
from fracopt_combinatorial._core_program import TooManyStates, best_changes

_ROUNDING = 1e-12  # relative: 0.1 + 0.2 must fit in 0.3


def why_not_a_knapsack(problem: Problem) -> str | None:
    region = problem.region
    is_binary = region.integrality.all() and (region.upper == 1).all()
    rows = 1 + (is_binary and _asks_for_one_of_some(problem))
    if region.A.shape[0] != rows or region.row_lower[0] > 0 or (region.A.data < 0).any():
        return "a knapsack has one row, a capacity on weights that are not negative"
    is_divisible = not region.is_integer and np.isfinite(region.upper).all()
    if region.lower.any() or not (is_binary or is_divisible) or np.isinf(region.row_upper[0]):
        return "a knapsack has a capacity, and items that are all 0-1 or all from 0 to a bound"
    return None


def _asks_for_one_of_some(problem: Problem) -> bool:
    """Whether any of its items meets a second row, such as the core adds to keep D from zero."""
    region, A = problem.region, problem.region.A
    if A.shape[0] != 2 or region.row_upper[1] < np.inf:
        return False
    return bool(0 < region.row_lower[1] <= A.data[A.indptr[1] :].min(initial=np.inf))


def open_knapsack(problem: Problem) -> fracopt.Oracle:
    rows = problem.region.A.toarray()
    needed = np.flatnonzero(rows[1]) if len(rows) > 1 else None
    return KnapsackOracle(problem, rows[0] * problem.region.upper, needed)


def _limits(weights: np.ndarray, capacity: float, careful: bool) -> tuple[float, float]:
    """The capacity that whole items can use, and the overweight that is only rounding."""
    ulp = math.ulp(capacity)
    counts = weights[weights <= capacity * (1 + _ROUNDING)] / ulp
    if not counts.any() or (counts != np.floor(counts)).any():
        return capacity, capacity * _ROUNDING
    # These add up exactly, as whole numbers do in any units, so only the last bit is in doubt.
    step = int(np.gcd.reduce(counts.astype(np.int64)))
    doubt = step > 1 or not careful
    return (int(capacity / ulp) + doubt) // step * step * ulp, 0.0


def _greedy(
    profits: np.ndarray, weights: np.ndarray, room: float, heaviest: float
) -> tuple[np.ndarray, np.ndarray, int]:
    """The greedy set, the items worth their weight from best to worst, and how many are in."""
    x = 1.0 * ((profits > 0) & (weights == 0))
    items = np.flatnonzero((profits > 0) & (weights > 0) & (weights <= heaviest))
    items = items[np.argsort(-profits[items] / weights[items], kind="stable")]
    packed = int(np.searchsorted(np.cumsum(weights[items]), room, side="right"))
    x[items[:packed]] = 1
    return x, items, packed


@attrs.frozen
class _Packer:
    """Its methods return a best set of whole items, and a bound on the profit of any."""

    weights: np.ndarray
    slack: float
    gap: float
    deadline: float

    def pack(self, profits: np.ndarray, capacity: float) -> tuple[np.ndarray, float]:
        weights, room = self.weights, capacity + self.slack
        x, items, packed = _greedy(profits, weights, room, room)
        profit, left = profits @ x, capacity - weights @ x
        if packed == len(items):
            return x, profit
        gap = max(self.gap, _ROUNDING / 10 * profit)
        changes, reach = best_changes(
            profits[items], weights[items], packed, left, self.slack, gap, self.deadline
        )
        x[items[changes]] = 1 - x[items[changes]]
        return x, profit + reach

    def pack_one_of(
        self, needed: np.ndarray, profits: np.ndarray, capacity: float
    ) -> tuple[np.ndarray, float]:
        """With at least one of the needed items, each of which fits."""
        x, free = self.pack(profits, capacity)
        if x[needed].any():
            return x, free
        # An item that another beats in both profit and weight can be swapped for it.
        needed = needed[np.argsort(-profits[needed])]
        needed = needed[np.diff(np.minimum.accumulate(self.weights[needed]), prepend=np.inf) < 0]
        best = most = -math.inf
        for item in needed:
            if profits[item] + free <= best or (most > -math.inf and self.is_late()):
                return x, max(most, profits[item] + free)
            others = profits.copy()
            others[item] = 0
            rival, reach = self.pack(others, capacity - self.weights[item])
            rival[item], most = 1, max(most, profits[item] + reach)
            if profits @ rival > best:
                x, best = rival, profits @ rival
        return x, most

    def is_late(self) -> bool:
        return time.perf_counter() > self.deadline


@attrs.frozen
class KnapsackOracle:
    problem: Problem
    weights: np.ndarray
    needed: np.ndarray | None
    _known_limits: dict[bool, tuple[float, float]] = attrs.field(factory=dict, init=False)

    def solve(self, subproblem: Subproblem) -> Answer:
        deadline = time.perf_counter() + subproblem.time_limit
        region, weights = self.problem.region, self.weights
        costs, constant = self.problem.objective(subproblem)
        profits, capacity = -costs * region.upper, region.row_upper[0]
        if capacity < 0:
            return Answer.infeasible()
        if not region.is_integer:
            return self._divided(profits, capacity)
        if subproblem.careful not in self._known_limits:
            self._known_limits[subproblem.careful] = _limits(weights, capacity, subproblem.careful)
        capacity, slack = self._known_limits[subproblem.careful]
        packer, room = _Packer(weights, slack, subproblem.gap, deadline), capacity + slack
        try:
            if self.needed is None:
                x, most = packer.pack(profits, capacity)
            elif len(fitting := self.needed[weights[self.needed] <= room]):
                x, most = packer.pack_one_of(fitting, profits, capacity)
            else:
                return Answer.infeasible()
        except TooManyStates:
            return self._by_branch_and_bound(subproblem, room, deadline)
        return (Answer.stopped if packer.is_late() else Answer.solved)(x, constant - most)

    def _divided(self, profits: np.ndarray, capacity: float) -> Answer:
        weights, upper = self.weights, self.problem.region.upper
        x, items, packed = _greedy(profits, weights, capacity, math.inf)
        if packed == len(items):
            return Answer.solved(x * upper, duals=[0.0])
        broken = items[packed]
        x[broken] = max(capacity - weights @ x, 0) / weights[broken]
        return Answer.solved(x * upper, duals=[-profits[broken] / weights[broken]])

    def _by_branch_and_bound(self, subproblem: Subproblem, room: float, deadline: float) -> Answer:
        """It takes longer, but needs little memory."""
        problem, weights = self.problem, self.weights
        while True:
            answer = _ask_a_general_backend(problem, _until(deadline, subproblem))
            if answer.x is None or weights @ np.round(answer.x) <= room:
                return answer
            if answer.outcome is not fracopt.Outcome.SOLVED:
                return attrs.evolve(answer, x=None)
            # Its tolerance let too much in. Rule out that many items of these, or of heavier ones.
            taken = np.flatnonzero(np.round(answer.x))
            taken = taken[np.argsort(-weights[taken])]
            cover = taken[: np.searchsorted(np.cumsum(weights[taken]), room, side="right") + 1]
            row = weights >= weights[cover[0]]
            row[cover] = True
            region = problem.region.with_rows(row, -np.inf, len(cover) - 1)
            problem = attrs.evolve(problem, region=region, row_names=None)


def _ask_a_general_backend(problem: Problem, subproblem: Subproblem) -> Answer:
    takers = fracopt.backends(problem).values()
    oracle = next(b for b in takers if getattr(b, "general", False)).open(problem)
    try:
        return attrs.evolve(oracle.solve(subproblem), others=())  # they too may be overweight
    finally:
        if hasattr(oracle, "close"):
            oracle.close()


def _until(deadline: float, subproblem: Subproblem) -> Subproblem:
    return fracopt.WeightedSum(
        subproblem.a,
        subproblem.b,
        gap=subproblem.gap,
        time_limit=max(deadline - time.perf_counter(), 0.0),
        start=subproblem.start,
        careful=subproblem.careful,
    )
