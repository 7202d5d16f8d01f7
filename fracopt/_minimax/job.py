"""Takes a minimax problem from the user's statement to a verdict."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from fracopt._engine.checked import CheckedOracle
from fracopt._engine.denominator import derive_sign
from fracopt._engine.ratio_constraints import linearise
from fracopt._engine.run import Run, Stop
from fracopt._engine.verdict import Verdict
from fracopt._minimax.evidence import MinimaxEvidence
from fracopt._minimax.problem import MinimaxProblem
from fracopt._minimax.search import MinimaxSearch
from fracopt._plugins.choice import Auto, best_strategy, require_taken
from fracopt._plugins.protocols import Strategy
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._result import Status


class MinimaxJob:
    """One solve of a `MinimaxProblem`. Backends see only the linear problems that it poses."""

    def __init__(self, run: Run, problem: MinimaxProblem, strategy: Strategy) -> None:
        self._run, self._problem = run, problem
        self._direction = direction_of(problem.sense)
        self._evidence: MinimaxEvidence | None = None
        # Every subproblem has at least these rows, and one continuous variable more.
        zeros = np.zeros(problem.C.shape[1])
        sample = Problem(
            zeros, zeros, region=problem.region.with_rows([zeros, zeros], [0, 0], [0, 0])
        )
        if run.backend is not None:
            require_taken("backend", run.backend, sample)
        self.backend = run.backend_for(sample)
        self.strategy = (
            best_strategy(problem, self.backend) if isinstance(strategy, Auto) else strategy
        )
        require_taken("strategy", self.strategy, problem)

    def execute(self) -> None:
        self._evidence = MinimaxEvidence(self._run, self._turned())
        self._evidence.find_a_point()
        search = MinimaxSearch(self._evidence)
        if not search.finished:
            self.strategy.run(search)  # type: ignore[arg-type]
        if not search.finished:
            raise Stop(f"the strategy {self.strategy.name!r} ended before it had a proof")

    def _turned(self) -> MinimaxProblem:
        problem = self._problem
        region, sides = linearise(self._run, problem.region).region, np.ones(len(problem.beta))
        if problem.denominator_sign is not None:
            sides *= 1 if problem.denominator_sign == "positive" else -1
            region = region.with_rows(
                sides[0] * problem.D, -sides * problem.beta, sides**2 * np.inf
            )
        else:
            for i, beta in enumerate(problem.beta):
                ratio = Problem(problem.C[[i]], problem.D[[i]], beta=beta, region=region)
                sides[i] = derive_sign(
                    CheckedOracle(self._run, ratio, in_plane=False), f"ratio {i}"
                ).side
        top = self._direction * sides
        return MinimaxProblem(
            C=sp.diags_array(top) @ problem.C,
            D=sp.diags_array(sides) @ problem.D,
            alpha=top * problem.alpha,
            beta=sides * problem.beta,
            region=region,
            sense="min",
        )

    def standing(self) -> tuple[float, float]:
        known = self._evidence
        value = math.nan if known is None or known.x is None else known.value
        return self._direction * value, self._direction * (known.bound if known else -math.inf)

    def verdict(self) -> Verdict:
        problem, known, (value, bound) = self._problem, self._evidence, self.standing()
        status = (known.status if known else None) or Status.LIMIT
        if known is None or known.x is None:
            return Verdict(status, bound=bound)
        top, bottom = problem.C @ known.x + problem.alpha, problem.D @ known.x + problem.beta
        worst = np.argmax(self._direction * top / bottom)
        numerator, denominator, ray = float(top[worst]), float(bottom[worst]), known.ray
        if status in (Status.OPTIMAL, Status.LIMIT):
            is_exact, value, ray = value == bound, numerator / denominator, None
            bound = value if is_exact and status is Status.OPTIMAL else bound
        return Verdict(status, bound, value, known.x, numerator, denominator, ray)
