"""The `gurobi` backend, and gurobipy's models for `solve_model`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

import attrs

import fracopt


@attrs.frozen
class Gurobi:
    name = "gurobi"
    solver = "Gurobi"
    general = True
    only_when_named = True  # it runs under a licence

    options: fracopt.SolverOptions = attrs.field(factory=fracopt.SolverOptions, repr=False)

    def missing(self) -> str | None:
        return fracopt.missing_extra("gurobipy", "gurobi")

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def with_options(self, options: Mapping[str, Any]) -> Gurobi:
        from fracopt_gurobi._parameters import checked

        return Gurobi(checked({**self.options.given, **options}))

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        from fracopt_gurobi._oracles import IntegerOracle, LinearOracle

        oracle = IntegerOracle if problem.region.is_integer else LinearOracle
        return oracle(problem, self.options)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Gurobi()]


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    gurobipy = sys.modules.get("gurobipy")
    if gurobipy is None or not isinstance(model, gurobipy.Model):
        return None
    from fracopt_gurobi._translation import translate

    return translate(model, numerator, denominator, sense)
