"""CVXPY problems."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import fracopt
from fracopt_cvxpy._problem import ConvexProblem


class _WithSolver(NamedTuple):
    """Carries the solver through `solve_model`, which gives its options only to `solve`."""

    model: Any
    solver: Any


def _solve(
    model: Any, solver: Any = None, verbose: bool = False, warm_start: bool = True, **options: Any
) -> float:
    options.setdefault("progress", verbose)
    fracopt.solve_model(_WithSolver(model, solver), **options)
    return float(model.value)


def register() -> None:
    """Make `problem.solve(method="fracopt")` work."""
    import cvxpy

    cvxpy.Problem.register_solve("fracopt", _solve)


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    model, solver = model if isinstance(model, _WithSolver) else (model, None)
    cvxpy = sys.modules.get("cvxpy")
    if cvxpy is None or not isinstance(model, cvxpy.Problem):
        return None
    from fracopt_cvxpy._translation import translate

    return translate(model, numerator, denominator, sense, solver)


def _convex_driver(context: fracopt.SolveContext, problem: ConvexProblem) -> fracopt.Driver:
    from fracopt_cvxpy._convex.driver import ConvexDriver

    return ConvexDriver(context, problem)


@fracopt.hookimpl
def fracopt_drivers() -> dict[type, Any]:
    return {ConvexProblem: _convex_driver}


if "cvxpy" in sys.modules:
    register()
