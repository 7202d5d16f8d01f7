"""The knapsack: greedy where items divide, and a dynamic program on a core where they do not."""

from __future__ import annotations

import time

import attrs
import numpy as np

import fracopt
from fracopt import Answer, Problem, Subproblem
from fracopt_combinatorial._core_program import TooManyStates, best_changes

_ROUNDING = 1e-12  # relative: 0.1 + 0.2 must fit in 0.3


def why_not_a_knapsack(problem: Problem) -> str | None:
    region = problem.region
    if region.A.shape[0] != 1 or region.row_lower[0] > 0 or (region.A.data < 0).any():
        return "a knapsack has one row, a capacity on weights that are not negative"
    is_binary = region.integrality.all() and (region.upper == 1).all()
    is_divisible = not region.is_integer and np.isfinite(region.upper).all()
    if region.lower.any() or not (is_binary or is_divisible) or np.isinf(region.row_upper[0]):
        return "a knapsack has a capacity, and items that are all 0-1 or all from 0 to a bound"
    return None


def open_knapsack(problem: Problem) -> fracopt.Oracle:
    return KnapsackOracle(problem, problem.region.A.toarray()[0] * problem.region.upper)


@attrs.frozen
class KnapsackOracle:
    problem: Problem
    weights: np.ndarray

    def solve(self, subproblem: Subproblem) -> Answer:
        deadline = time.perf_counter() + subproblem.time_limit
        region, weights = self.problem.region, self.weights
        costs, constant = self.problem.objective(subproblem)
        profits, capacity, whole = -costs * region.upper, region.row_upper[0], region.is_integer
        if capacity < 0:
            return Answer.infeasible()
        room = capacity * (1 + _ROUNDING) if whole else capacity
        x = 1.0 * ((profits > 0) & (weights == 0))
        items = np.flatnonzero((profits > 0) & (weights > 0) & (not whole or weights <= room))
        items = items[np.argsort(-profits[items] / weights[items], kind="stable")]
        packed = int(np.searchsorted(np.cumsum(weights[items]), room, side="right"))
        x[items[:packed]] = 1
        if packed == len(items):
            return Answer.solved(x * region.upper, duals=[0.0])
        left, broken = capacity - weights @ x, items[packed]
        if not whole:
            x[broken] = max(left, 0) / weights[broken]
            return Answer.solved(x * region.upper, duals=[-profits[broken] / weights[broken]])
        slack, gap = capacity * _ROUNDING, max(subproblem.gap, _ROUNDING / 10 * (profits @ x))
        try:
            changes, reach = best_changes(
                profits[items], weights[items], packed, left, slack, gap, deadline
            )
        except TooManyStates:
            return self._by_branch_and_bound(_until(deadline, subproblem))
        bound = constant - profits @ x - reach
        x[items[changes]] = 1 - x[items[changes]]
        return (Answer.stopped if time.perf_counter() > deadline else Answer.solved)(x, bound)

    def _by_branch_and_bound(self, subproblem: Subproblem) -> Answer:
        """It takes longer, but needs little memory."""
        takers = fracopt.backends(self.problem).values()
        oracle = next(b for b in takers if getattr(b, "general", False)).open(self.problem)
        try:
            return oracle.solve(subproblem)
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
