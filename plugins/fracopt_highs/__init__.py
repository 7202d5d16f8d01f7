"""The `highs` backend: HiGHS through highspy, with the model loaded once and re-solved warm."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

import fracopt

_RULES = fracopt.SolverOptions(
    capped=(
        "time_limit",
        "simplex_iteration_limit",
        "ipm_iteration_limit",
        "primal_feasibility_tolerance",
        "dual_feasibility_tolerance",
        "mip_feasibility_tolerance",
        "small_matrix_value",
    ),
    refused=(
        "objective_bound",
        "objective_target",
        "infinite_bound",
        "infinite_cost",
        "kkt_tolerance",
        "solve_relaxation",
        "user_bound_scale",
        "user_objective_scale",
    ),
)


@attrs.frozen
class Highs:
    name = "highs"
    solver = "HiGHS"
    general = True

    options: fracopt.SolverOptions = attrs.field(default=_RULES, repr=False)

    def priority(self, problem: fracopt.Problem) -> float:
        return 30

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def with_options(self, options: Mapping[str, Any]) -> Highs:
        from fracopt_highs._model import checked

        return Highs(checked(self.options, options))

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        from fracopt_highs._integer import IntegerOracle
        from fracopt_highs._linear import LinearOracle

        oracle = IntegerOracle if problem.region.is_integer else LinearOracle
        return oracle(problem, self.options)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Highs()]
