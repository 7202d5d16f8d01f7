"""The assignment oracle: SciPy's algorithm, which cannot be stopped once it runs."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from fracopt import Answer, Outcome, Subproblem
from fracopt.models import Assignment
from fracopt_combinatorial._child import in_a_child
from fracopt_combinatorial._selections import costs_of, picking

MOST_STEPS = 2e9  # that are run in this process: a second, on the hardest costs


@attrs.frozen
class AssignmentOracle:
    problem: Assignment

    def solve(self, subproblem: Subproblem) -> Answer:
        costs = costs_of(self.problem, subproblem)
        if costs.size * min(costs.shape) <= MOST_STEPS:
            answer = _cheapest(costs)
        else:
            answer = in_a_child(functools.partial(_cheapest, costs), subproblem.time_limit)
        if answer.outcome is Outcome.SOLVED:
            return Answer.solved(picking(self.problem, answer.x))
        if costs.shape[0] <= costs.shape[1]:
            rows, columns, least = _greedy(costs)
        else:
            columns, rows, least = _greedy(costs.T)
        constant = subproblem.a * self.problem.alpha + subproblem.b * self.problem.beta
        return Answer(answer.outcome, picking(self.problem, (rows, columns)), least + constant)


def _cheapest(costs: np.ndarray) -> Answer:
    """Its `x` is the rows and the columns of the pairs."""
    from scipy.optimize import linear_sum_assignment

    return Answer.solved(linear_sum_assignment(costs))


def _greedy(costs: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The rows, for each the cheapest column that is left, and a bound on any assignment's cost."""
    barred, columns = np.zeros(costs.shape[1]), []
    for row in costs:
        columns.append(int((row + barred).argmin()))
        barred[columns[-1]] = np.inf
    return np.arange(len(costs)), np.array(columns), float(costs.min(axis=1).sum())
