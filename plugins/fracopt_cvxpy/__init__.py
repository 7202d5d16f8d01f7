"""CVXPY problems."""

from __future__ import annotations

import sys
from typing import Any

import fracopt


def register() -> None:
    """Make `problem.solve(method="fracopt")` work."""
    import cvxpy

    cvxpy.Problem.register_solve(
        "fracopt", lambda model, **options: fracopt.solve_model(model, **options).value
    )


@fracopt.hookimpl
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> fracopt.Translation | None:
    cvxpy = sys.modules.get("cvxpy")
    if cvxpy is None or not isinstance(model, cvxpy.Problem):
        return None
    from fracopt_cvxpy._translation import translate

    return translate(model, numerator, denominator, sense)


if "cvxpy" in sys.modules:
    register()
