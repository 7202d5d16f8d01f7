"""A driver that minimises N·D, such as cost times time, for continuous variables.

A last row holds D within one piece of its range. On that piece, the least N times the piece's lower
end is a bound.
"""

import heapq
import math

import attrs
import numpy as np

import fracopt


@attrs.frozen
class CostTimesTime:
    factors: fracopt.Problem  # bounded and feasible, with N and D positive within the bounds
    sense = "min"

    def value_at(self, x):
        return math.prod(self.factors.image(x))


class PieceDriver:
    def __init__(self, context, problem):
        self.problem, self.factors, self.rtol = problem, problem.factors, context.rtol
        self.region = self.factors.region.with_rows([self.factors.d], -np.inf, np.inf)
        backend = context.choose_general_backend(self.region)
        lp = fracopt.Problem.linear(self.factors.c, region=self.region)
        self.relaxation = fracopt.Relaxation(context, lp, backend)
        self.checker = fracopt.CheckedOracle(context, self.factors, backend)
        self.x, self.value, self.bound = None, math.nan, 0.0
        self.offer(context.start_point(len(self.factors.c)))

    def offer(self, x):
        """The points of a `Relaxation` and of a start have not been checked."""
        point = None if x is None else self.checker.check(x)
        if point is not None and not self.problem.value_at(point.x) >= self.value:
            self.x, self.value = point.x, self.problem.value_at(point.x)

    def piece(self, low, high):
        lower, upper = self.region.row_lower.copy(), self.region.row_upper.copy()
        lower[-1], upper[-1] = low - self.factors.beta, high - self.factors.beta
        self.relaxation.update(attrs.evolve(self.region, row_lower=lower, row_upper=upper))
        answer = self.relaxation.minimise(self.factors.c[None], "step")
        self.offer(answer.points[0])
        return (answer.bounds[0] + self.factors.alpha) * low, low, high

    def run(self):
        pieces = [self.piece(*self.factors.denominator_range())]
        while self.solution().status == "limit":
            _, low, high = heapq.heappop(pieces)
            for ends in (low, (low + high) / 2), ((low + high) / 2, high):
                heapq.heappush(pieces, self.piece(*ends))
            self.bound = min(pieces[0][0], self.value)

    def bounds(self):
        return self.value, self.bound

    def solution(self):
        status = "optimal" if self.bound >= self.value * (1 - self.rtol) else "limit"
        return fracopt.Solution(fracopt.Status(status), self.bound, self.value, self.x)


class Plugin:
    @fracopt.hookimpl
    def fracopt_drivers(self):
        return {CostTimesTime: PieceDriver}


fracopt.register(plugin := Plugin())
job = fracopt.Problem([5, 1], [1, 4], alpha=1, beta=2, A_eq=[[1, 1]], b_eq=[1], bounds=(0, 1))
result = fracopt.solve(CostTimesTime(job))
print(result.message)
fracopt.unregister(plugin)
