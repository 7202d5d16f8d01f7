"""The `scipy` backend: `scipy.optimize.linprog` and `milp`."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import attrs

import fracopt

_QUICK = 2e7  # rows times entries; a smaller LP ends before Ctrl-C could be missed
_TOLERANCES = ("primal_feasibility_tolerance", "dual_feasibility_tolerance")
_CAPPED = ("time_limit", "mip_feasibility_tolerance", *_TOLERANCES)
_OPTIONS = dict.fromkeys((*_CAPPED, "mip_rel_gap", "mip_abs_gap"), 0.0) | {
    "presolve": True,
    "threads": 0,
    "random_seed": 0,
}


def _not_negative(name: str, value: Any) -> None:
    if value < 0:
        raise ValueError("it must not be negative")


@attrs.frozen
class Scipy:
    name = "scipy"
    solver = "HiGHS"
    general = True

    options: fracopt.SolverOptions = attrs.field(default=fracopt.SolverOptions(_CAPPED), repr=False)

    def priority(self, problem: fracopt.Problem) -> float:
        return 20

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def with_options(self, options: Mapping[str, Any]) -> Scipy:
        return Scipy(self.options.checked(self.name, options, _OPTIONS, _not_negative))

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        from fracopt_scipy._oracles import LinprogOracle, solve_once

        A = problem.region.A
        if problem.region.is_integer or self.options.given or A.shape[0] * A.nnz > _QUICK:
            # SciPy cannot be interrupted, sometimes prints, and warns of HiGHS's own options.
            solve = functools.partial(solve_once, options=self.options)
            return fracopt.IsolatedOracle(solve, problem)
        return LinprogOracle(problem, self.options)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Scipy()]
