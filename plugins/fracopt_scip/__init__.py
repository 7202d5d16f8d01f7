"""The `scip` backend: SCIP and its LP solver SoPlex, through PySCIPOpt."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

import fracopt


@attrs.frozen
class Scip:
    name = "scip"
    solver = "SCIP"
    general = True

    options: fracopt.SolverOptions = attrs.field(factory=fracopt.SolverOptions, repr=False)

    def missing(self) -> str | None:
        return fracopt.missing_extra("pyscipopt", "scip")

    def priority(self, problem: fracopt.Problem) -> float:
        return 15

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def with_options(self, options: Mapping[str, Any]) -> Scip:
        from fracopt_scip._parameters import checked

        return Scip(checked({**self.options.given, **options}))

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        from fracopt_scip._integer import IntegerOracle
        from fracopt_scip._linear import LinearOracle

        oracle = IntegerOracle if problem.region.is_integer else LinearOracle
        return oracle(problem, self.options)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Scip()]


@fracopt.hookimpl
def fracopt_challenge(
    problem: Any, level: float, time_limit: float
) -> tuple[str, fracopt.Answer] | None:
    if Scip().missing():
        return None
    from fracopt_scip._challenge import point_below

    answer = point_below(problem, level, time_limit)
    return None if answer is None else ("SCIP's global solver", answer)
