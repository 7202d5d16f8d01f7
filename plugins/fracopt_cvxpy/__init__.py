"""CVXPY problems."""

from __future__ import annotations

import sys
from typing import Any

import fracopt
from fracopt_cvxpy._quadratics.problem import QuadraticRatio


def _solve(
    model: Any, solver: Any = None, verbose: bool = False, warm_start: bool = True, **options: Any
) -> float:
    options.setdefault("progress", verbose)
    fracopt.solve_model(model, solver=solver, **options)
    return float(model.value)


def register() -> None:
    """Make `problem.solve(method="fracopt")` work."""
    import cvxpy

    cvxpy.Problem.register_solve("fracopt", _solve)


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    cvxpy = sys.modules.get("cvxpy")
    if cvxpy is None or not isinstance(model, cvxpy.Problem):
        return None
    from fracopt_cvxpy._routes import routed

    return routed(model, numerator, denominator, sense)


def _quadratic_driver(context: fracopt.SolveContext, problem: QuadraticRatio) -> fracopt.Driver:
    """Imported here, as most solves need no eigenvalues."""
    from fracopt_cvxpy._quadratics.driver import QuadraticDriver

    return QuadraticDriver(context, problem)


@fracopt.hookimpl
def fracopt_drivers() -> dict[type, Any]:
    return {QuadraticRatio: _quadratic_driver}
