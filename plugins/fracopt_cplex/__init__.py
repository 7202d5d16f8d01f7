"""The `cplex` backend: IBM ILOG CPLEX through its Python package."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

import fracopt


@attrs.frozen
class Cplex:
    name = "cplex"
    solver = "CPLEX"
    general = True
    only_when_named = True  # it runs under a licence

    options: fracopt.SolverOptions = attrs.field(factory=fracopt.SolverOptions, repr=False)

    def missing(self) -> str | None:
        return fracopt.missing_extra("cplex", "cplex")

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def with_options(self, options: Mapping[str, Any]) -> Cplex:
        from fracopt_cplex._parameters import checked

        return Cplex(checked({**self.options.given, **options}))

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        from fracopt_cplex._oracles import IntegerOracle, LinearOracle

        oracle = IntegerOracle if problem.region.is_integer else LinearOracle
        return oracle(problem, self.options)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Cplex()]
