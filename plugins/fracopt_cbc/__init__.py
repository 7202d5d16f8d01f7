"""The `cbc` backend: COIN-OR's CBC through python-mip."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import attrs

import fracopt
from fracopt_cbc._solver import SEARCH_LIMITS, solve_with_cbc

# CBC gives no bound of its own with an optimum, so even its gaps may not be loosened.
_CAPPED = ("max_seconds", "infeas_tol", "opt_tol", "integer_tol", "max_mip_gap", "max_mip_gap_abs")
_RULES = fracopt.SolverOptions(_CAPPED, refused=("cutoff", "preprocess"))
_WHOLE = ("threads", "seed", "emphasis", "cuts", "cut_passes", "clique", "pump_passes")
_OPTIONS = dict.fromkeys((*_CAPPED, "cutoff"), 0.0) | dict.fromkeys(
    (*_WHOLE, *SEARCH_LIMITS, "preprocess"), 0
)


@attrs.frozen
class Cbc:
    name = "cbc"
    solver = "CBC"
    general = True

    options: fracopt.SolverOptions = attrs.field(default=_RULES, repr=False)

    def missing(self) -> str | None:
        return fracopt.missing_extra("mip", "cbc")

    def priority(self, problem: fracopt.Problem) -> float:
        return 10

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def with_options(self, options: Mapping[str, Any]) -> Cbc:
        return Cbc(self.options.checked(self.name, options, _OPTIONS))

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        # CBC writes to the process's output whatever it is told, and cannot be interrupted.
        solve = functools.partial(solve_with_cbc, options=self.options)
        return fracopt.IsolatedOracle(solve, problem)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Cbc()]
