"""Backends that solve a subproblem with its problem's own algorithm."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs

import fracopt
from fracopt import models
from fracopt_combinatorial._assignment import AssignmentOracle
from fracopt_combinatorial._cycle import CycleOracle, why_not_howard
from fracopt_combinatorial._knapsack import open_knapsack, why_not_a_knapsack
from fracopt_combinatorial._selections import PathOracle, TreeOracle, why_not_acyclic


def _no_objection(problem: object) -> None:
    return None


@attrs.frozen
class Specialist:
    name: str
    problem_types: tuple[type, ...]
    open: Callable[[Any], fracopt.Oracle]
    objection: Callable[[Any], str | None] = _no_objection

    def rejects(self, problem: object) -> str | None:
        if not isinstance(problem, self.problem_types):
            return f"it takes only a {self.problem_types[0].__name__}"
        return self.objection(problem)

    def priority(self, problem: object) -> float:
        return 50


@fracopt.hookimpl
def fracopt_backends() -> list[Specialist]:
    return [
        Specialist("knapsack", (fracopt.Problem,), open_knapsack, why_not_a_knapsack),
        Specialist("assignment", (models.Assignment,), AssignmentOracle),
        Specialist("spanning-tree", (models.SpanningTree,), TreeOracle),
        Specialist("acyclic-path", (models.Path,), PathOracle, why_not_acyclic),
        Specialist("howard", (models.Cycle,), CycleOracle, why_not_howard),
    ]
