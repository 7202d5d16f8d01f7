"""The knapsack: greedy where items divide, and a dynamic program on a core where they do not."""

from __future__ import annotations

import functools
import math
import time

import attrs
import numpy as np

import fracopt
from fracopt import Answer, Outcome, Problem, Subproblem
from fracopt_combinatorial._child import in_a_child
from fracopt_combinatorial._packing import Packer, greedy, limits

MOST_ITEMS = (
    5000  # that a general solver gets in this process: its presolve of more is deaf for long
)
_SECONDS_TO_REPLY = 0.25


def why_not_a_knapsack(problem: Problem) -> str | None:
    region = problem.region
    is_binary = region.is_integer and region.integrality.all() and (region.upper == 1).all()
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
            self._known_limits[subproblem.careful] = limits(weights, capacity, subproblem.careful)
        capacity, slack = self._known_limits[subproblem.careful]
        packer, room = Packer(weights, slack, subproblem.gap, deadline), capacity + slack
        if self.needed is None:
            x, most = packer.pack(profits, capacity)
        elif len(fitting := self.needed[weights[self.needed] <= room]):
            x, most = packer.pack_one_of(fitting, profits, capacity)
        else:
            return Answer.infeasible()
        if packer.outcome is not Outcome.FAILED:
            return Answer(packer.outcome, x, constant - most)
        answer = self._by_branch_and_bound(subproblem, room, deadline)
        if answer.outcome not in (Outcome.STOPPED, Outcome.INTERRUPTED):
            return answer
        if answer.x is not None and profits @ answer.x > profits @ x:
            x = answer.x
        theirs = -math.inf if answer.bound is None else answer.bound
        return Answer(answer.outcome, x, max(constant - most, theirs))

    def _divided(self, profits: np.ndarray, capacity: float) -> Answer:
        weights, upper = self.weights, self.problem.region.upper
        x, items, packed = greedy(profits, weights, capacity, math.inf)
        if packed == len(items):
            return Answer.solved(x * upper, duals=[0.0])
        broken = items[packed]
        x[broken] = max(capacity - weights @ x, 0) / weights[broken]
        return Answer.solved(x * upper, duals=[-profits[broken] / weights[broken]])

    def _by_branch_and_bound(self, subproblem: Subproblem, room: float, deadline: float) -> Answer:
        """It takes longer, but needs little memory."""
        problem, weights = self.problem, self.weights
        while True:
            answer = _ask_a_general_backend(problem, subproblem, deadline - time.perf_counter())
            if answer.x is None or weights @ np.round(answer.x) <= room:
                return answer
            if answer.outcome is not Outcome.SOLVED:
                return attrs.evolve(answer, x=None)
            # Its tolerance let too much in. Rule out that many items of these, or of heavier ones.
            taken = np.flatnonzero(np.round(answer.x))
            taken = taken[np.argsort(-weights[taken])]
            cover = taken[: np.searchsorted(np.cumsum(weights[taken]), room, side="right") + 1]
            row = weights >= weights[cover[0]]
            row[cover] = True
            region = problem.region.with_rows(row, -np.inf, len(cover) - 1)
            problem = attrs.evolve(problem, region=region, row_names=None)


def _ask_a_general_backend(problem: Problem, subproblem: Subproblem, seconds: float) -> Answer:
    if seconds <= 0:
        return Answer.stopped()
    work = functools.partial(_general_answer, problem, subproblem, time.time() + seconds)
    if len(problem.c) > MOST_ITEMS:
        return in_a_child(work, seconds + _SECONDS_TO_REPLY)
    try:
        return work()
    except KeyboardInterrupt:
        return Answer.stopped(by_user=True)


def _general_answer(problem: Problem, subproblem: Subproblem, end: float) -> Answer:
    """`end` is a time of day, as that is the one clock that two processes share."""
    takers = fracopt.backends(problem).values()
    oracle = next(b for b in takers if getattr(b, "general", False)).open(problem)
    question = fracopt.WeightedSum(
        subproblem.a,
        subproblem.b,
        gap=subproblem.gap,
        time_limit=max(end - time.time(), 0.0),
        start=subproblem.start,
        careful=subproblem.careful,
    )
    try:
        return attrs.evolve(oracle.solve(question), others=())  # they too may be overweight
    finally:
        if hasattr(oracle, "close"):
            oracle.close()
