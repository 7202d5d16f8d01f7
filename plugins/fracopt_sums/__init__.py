"""Sums of ratios, or of their logarithms, solved to a proven global optimum by branch and bound.

Each term t is relaxed by the cuts of its kind, on a box around t and its denominator D. The boxes
are tightened and split, so the hard part of the search grows with the number of terms that are not
convex, and not with the number of variables.
"""

from __future__ import annotations

from typing import Any

import attrs

import fracopt
from fracopt_sums._driver import SumDriver
from fracopt_sums._tree import Tree

_ENOUGH_PROGRESS = 0.5  # a node is tightened again while each round leaves less of its gap


@attrs.frozen
class BranchAndBound:
    name = "branch-and-bound"
    problem_types = (fracopt.SumProblem, fracopt.LogRatioProblem)

    def rejects(self, problem: object) -> str | None:
        return None if isinstance(problem, self.problem_types) else "it needs a sum"

    def run(self, search: Tree) -> None:
        while search.next_node():
            before = float("inf")
            while 0 < (gap := search.relax()) < _ENOUGH_PROGRESS * before:
                search.tighten()
                before = gap
            search.branch()


@fracopt.hookimpl
def fracopt_strategies() -> list[BranchAndBound]:
    return [BranchAndBound()]


@fracopt.hookimpl
def fracopt_drivers() -> dict[type, Any]:
    return dict.fromkeys(BranchAndBound.problem_types, SumDriver)
