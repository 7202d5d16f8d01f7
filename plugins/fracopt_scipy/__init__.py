"""The `scipy` backend: `scipy.optimize.linprog` and `milp`."""

from __future__ import annotations

import fracopt


class Scipy:
    name = "scipy"
    solver = "HiGHS"
    general = True

    def priority(self, problem: fracopt.Problem) -> float:
        return 20

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        from fracopt_scipy._oracles import LinprogOracle, solve_with_milp

        if problem.region.is_integer:  # milp cannot be interrupted, and sometimes prints
            return fracopt.IsolatedOracle(solve_with_milp, problem)
        return LinprogOracle(problem)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Scipy()]
