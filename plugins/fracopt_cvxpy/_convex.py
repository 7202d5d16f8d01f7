"""A ratio on a convex set, as one parametrised CVXPY problem."""

from __future__ import annotations

from typing import Any

import cvxpy as cp

import fracopt
from fracopt import UnsupportedError

_CONIC_TOLERANCE = 1e-7  # a denominator no further below zero than this is the solver's error


def _valid_sign(expression: Any) -> int | None:
    if not expression.is_dcp():
        raise UnsupportedError(f"The term {expression} is neither convex nor concave.")
    return None if expression.is_affine() else 1 if expression.is_convex() else -1


def oracle_problem(
    top: Any, bottom: Any, constraints: list[Any], sense: str, variables: list[Any]
) -> fracopt.OracleProblem:
    """Its x is N, D and the variables' values."""
    signs = _valid_sign(top), _valid_sign(bottom)
    for constraint in constraints:
        if not constraint.is_dcp():
            raise UnsupportedError(f"The constraint {constraint} is not convex.")
    a, b = (cp.Parameter(nonneg=sign == 1, nonpos=sign == -1) for sign in signs)
    weighted = cp.Problem(cp.Minimize(a * top + b * bottom), constraints)
    solver = None if weighted.is_mixed_integer() else cp.CLARABEL
    sizes = [1.0, 1.0]

    def argmin(on_top: float, on_bottom: float) -> Any:
        # The solver's tolerance is partly absolute, so the objective's terms are kept near 1.
        size = abs(on_top) * sizes[0] + abs(on_bottom) * sizes[1] or 1.0
        a.value, b.value = on_top / size, on_bottom / size
        weighted.solve(solver=solver)
        if weighted.status == cp.INFEASIBLE:
            return None
        if weighted.status != cp.OPTIMAL:
            raise RuntimeError(f"CVXPY found a subproblem {weighted.status}; is the set bounded?")
        image = top.value.item(), bottom.value.item()
        if not signs[0] and not signs[1] and 0 < abs(image[1]) < _CONIC_TOLERANCE:
            raise UnsupportedError(f"The denominator {bottom} comes too near zero to be settled.")
        sizes[:] = map(abs, image)
        return *image, [variable.value for variable in variables]

    if any(signs) and signs[1] != -1 and not bottom.is_nonneg():
        least = argmin(0.0, 1.0)
        sizes[:] = 1.0, 1.0
        if least is not None and least[1] < -_CONIC_TOLERANCE:
            raise fracopt.DenominatorError(
                f"The denominator {bottom} must be positive, but can be {least[1]:g}.",
                negative=least[2],
            )
    return fracopt.OracleProblem(
        argmin, lambda x: x[0], lambda x: x[1], sense=sense, weight_signs=signs
    )
