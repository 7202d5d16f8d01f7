"""The `cbc` backend: COIN-OR's CBC through python-mip."""

from __future__ import annotations

import fracopt
from fracopt_cbc._solver import solve_with_cbc


class Cbc:
    name = "cbc"
    general = True

    def missing(self) -> str | None:
        return fracopt.missing_extra("mip", "cbc")

    def priority(self, problem: fracopt.Problem) -> float:
        return 10

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        # CBC writes to the process's output whatever it is told, and cannot be interrupted.
        return fracopt.IsolatedOracle(solve_with_cbc, problem)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Cbc()]
