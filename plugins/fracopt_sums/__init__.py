"""The branch and bound for sums of ratios, and of their logarithms."""

from __future__ import annotations

import attrs

import fracopt

_ENOUGH_PROGRESS = 0.5  # a node is tightened again while each round leaves less of its gap


@attrs.frozen
class BranchAndBound:
    name = "branch-and-bound"
    problem_types = (fracopt.SumProblem, fracopt.LogRatioProblem)

    def rejects(self, problem: object) -> str | None:
        return None if isinstance(problem, self.problem_types) else "it needs a sum"

    def run(self, search: fracopt.SumSearch) -> None:
        while search.next_node():
            before = float("inf")
            while 0 < (gap := search.relax()) < _ENOUGH_PROGRESS * before:
                search.tighten()
                before = gap
            search.branch()


@fracopt.hookimpl
def fracopt_strategies() -> list[BranchAndBound]:
    return [BranchAndBound()]
