"""The `clarabel` backend: an interior point solver for sets with cones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

import fracopt

_RULES = fracopt.SolverOptions(
    capped=("time_limit", "tol_feas", "tol_gap_abs", "tol_gap_rel"),
    refused=("tol_infeas_abs", "tol_infeas_rel"),
)


@attrs.frozen
class Clarabel:
    name = "clarabel"
    solver = "Clarabel"
    problem_types = (fracopt.ConeProgram,)

    options: fracopt.SolverOptions = attrs.field(default=_RULES, repr=False)

    def priority(self, problem: fracopt.ConeProgram) -> float:
        return 30

    def rejects(self, problem: object) -> str | None:
        if not isinstance(problem, fracopt.ConeProgram):
            return "it needs a set with cones"
        return "it has integer variables" if problem.set.whole.any() else None

    def with_options(self, options: Mapping[str, Any]) -> Clarabel:
        from fracopt_clarabel._solver import checked

        return Clarabel(checked(self.options, options))

    def open(self, problem: fracopt.ConeProgram) -> fracopt.Oracle:
        from fracopt_clarabel._oracle import ClarabelOracle

        return ClarabelOracle(problem, self.options)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Clarabel()]
