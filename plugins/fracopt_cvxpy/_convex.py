"""A ratio on a convex set, as one parametrised CVXPY problem."""

from __future__ import annotations

import math
from typing import Any

import cvxpy as cp

import fracopt
from fracopt import BackendError, UnsupportedError
from fracopt_cvxpy._affine import POWERS

_CONIC_TOLERANCE = 1e-7  # a denominator no further below zero than this is the solver's error


class ConvexRatio(fracopt.OracleProblem):
    """Has a positive D, as with `weight_signs`, but its `argmin` words its own refusals."""

    def denominator_range(self) -> tuple[float, float]:
        return 0.0, math.inf


def _rewrite_hint(node: Any) -> str:
    atoms = {atom.__name__ for atom in node.atoms()}
    if atoms.isdisjoint(POWERS) or atoms.isdisjoint(("QuadForm", "quad_over_lin")):
        return ""
    return (
        " Write cp.sqrt(cp.quad_form(w, S)) as cp.norm(L.T @ w), with the Cholesky factor "
        "L = np.linalg.cholesky(S), and the root of a sum of squares as cp.norm."
    )


def _valid_sign(expression: Any) -> int | None:
    if not expression.is_dcp():
        raise UnsupportedError(
            f"The term {expression} is neither convex nor concave by CVXPY's rules."
            + _rewrite_hint(expression)
        )
    return None if expression.is_affine() else 1 if expression.is_convex() else -1


def oracle_problem(
    top: Any, bottom: Any, constraints: list[Any], sense: str, variables: list[Any], solver: Any
) -> fracopt.OracleProblem:
    """Its x is N, D and the variables' values."""
    signs = _valid_sign(top), _valid_sign(bottom)
    for constraint in constraints:
        if not constraint.is_dcp():
            raise UnsupportedError(
                f"The constraint {constraint} is not convex.{_rewrite_hint(constraint)}"
            )
    a, b = (cp.Parameter(nonneg=sign == 1, nonpos=sign == -1) for sign in signs)
    weighted = cp.Problem(cp.Minimize(a * top + b * bottom), constraints)
    if solver is None and not weighted.is_mixed_integer():
        solver = cp.CLARABEL
    sizes = [1.0, 1.0]

    def not_convex() -> UnsupportedError:
        toward = -1 if sense == "max" else 1
        if signs[0] != -toward and signs[1] == -toward:
            best = argmin(toward, 0.0)
            if best is not None and best[0] < 0:
                return UnsupportedError(
                    f"The best ratio is negative, as the numerator is {best[0]:g} at best. "
                    f"With the denominator {bottom}, that is not a convex problem."
                )
        return UnsupportedError(
            "The next step is not a convex problem. Maximise concave over convex, or minimise "
            "convex over concave, and start from a ratio that is not negative."
        )

    def argmin(on_top: float, on_bottom: float) -> Any:
        if (signs[0] or 0) * on_top < 0 or (signs[1] or 0) * on_bottom < 0:
            raise not_convex()
        # The solver's tolerance is partly absolute, so the objective's terms are kept near 1.
        size = abs(on_top) * sizes[0] + abs(on_bottom) * sizes[1] or 1.0
        a.value, b.value = on_top / size, on_bottom / size
        try:
            weighted.solve(solver=solver)
        except Exception as error:
            raise BackendError(f"CVXPY could not solve a subproblem: {error}") from error
        if weighted.status == cp.INFEASIBLE:
            return None
        if weighted.status in (cp.UNBOUNDED, cp.UNBOUNDED_INACCURATE):
            raise BackendError(
                "The set must be bounded, and CVXPY found a subproblem unbounded. Give the "
                "variables bounds, such as w >= 0 or cp.norm(w, 1) <= 2 beside cp.sum(w) == 1."
            )
        if weighted.status != cp.OPTIMAL:
            raise BackendError(f"CVXPY found a subproblem {weighted.status}; is the set bounded?")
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
    kind = ConvexRatio if any(signs) else fracopt.OracleProblem
    return kind(argmin, lambda x: x[0], lambda x: x[1], sense=sense)
