"""The textbook Charnes–Cooper transformation on `linprog`, as a reference.

It reads a problem's arrays and imports nothing of fracopt, so that it shares no fault with what it
checks. In z = (y, t) = (x, 1)/D, every constraint is a row of G·z ≤ 0.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

_SOLVED, _INFEASIBLE, _UNBOUNDED = 0, 2, 3  # linprog's statuses
_ZERO = 1e-9  # of a dual or an objective, once the data is near 1
_PASSES = 20


def charnes_cooper(problem: Any) -> tuple[str, float]:
    """The status and value of a continuous problem; "DenominatorError" if D takes both signs."""
    direction = 1 if problem.sense == "min" else -1
    top, bottom = np.append(problem.c, problem.alpha), np.append(problem.d, problem.beta)
    rows, units = _balanced(np.vstack([top, bottom, _cone(problem.region)]))
    top, bottom, G = rows[0], rows[1], rows[2:]
    wanted = {"positive": [1], "negative": [-1]}.get(problem.denominator_sign, [1, -1])
    signs = [sign for sign in wanted if _has_a_point(G, sign * bottom)]
    if not signs:
        return "infeasible", math.nan
    if len(signs) == 2 and problem.denominator_sign is None:
        return "DenominatorError", math.nan
    infima = [_infimum(G, direction * sign * top, sign * bottom) for sign in signs]
    least = min(value for value, _ in infima)
    if least == -math.inf:
        return "unbounded", direction * least
    is_attained = any(reached and value <= least + _ZERO * abs(least) for value, reached in infima)
    value = float(direction * least * units[0] / units[1])
    return "optimal" if is_attained else "not_attained", value


def _cone(region: Any) -> Any:
    """G. Its first row is t ≥ 0."""
    n = len(region.lower)
    A = np.vstack([np.eye(n), region.A.toarray()])
    lower, upper = np.r_[region.lower, region.row_lower], np.r_[region.upper, region.row_upper]
    G = np.vstack([np.append(np.zeros(n), -1), np.c_[A, -upper], np.c_[-A, lower]])
    G = G[np.isfinite(G[:, -1])]
    for _, ratio in region.ratio_constraints:
        top, bottom = np.append(ratio.c, ratio.alpha), np.append(ratio.d, ratio.beta)
        sign = 1 if _has_a_point(G, bottom) else -1
        for way, side in ((sign, ratio.ub), (-sign, ratio.lb)):
            if math.isfinite(side):
                G = np.vstack([G, way * (top - side * bottom)])
    return G


def _balanced(matrix: Any) -> tuple[Any, Any]:
    """The matrix in units that bring its entries near 1, and the unit of each row."""
    used = matrix != 0
    logs = np.log2(np.abs(matrix), where=used, out=np.zeros_like(matrix))
    columns = np.zeros(matrix.shape[1])
    for _ in range(_PASSES):
        rows = ((logs - columns) * used).sum(axis=1) / used.sum(axis=1).clip(1)
        columns = ((logs - rows[:, None]) * used).sum(axis=0) / used.sum(axis=0).clip(1)
    row_units, column_units = np.exp2(rows.round()), np.exp2(columns.round())
    return matrix / row_units[:, None] / column_units, row_units


def _has_a_point(G: Any, bottom: Any) -> bool:
    """Whether some x has D > 0. As G·z ≤ 0 is a cone, that is some z with t ≥ 1 and D ≥ 1."""
    sides = np.r_[-1, np.zeros(len(G) - 1), -1]
    return bool(_minimum(0 * bottom, A_ub=np.vstack([G, -bottom]), b_ub=sides).status == _SOLVED)


def _infimum(G: Any, top: Any, bottom: Any) -> tuple[float, bool]:
    """Of N/D where D > 0, and whether a point reaches it."""
    found = _minimum(top, A_ub=G, b_ub=np.zeros(len(G)), A_eq=[bottom], b_eq=[1])
    if found.status == _UNBOUNDED:
        return -math.inf, False
    value = found.fun if abs(found.fun) > _ZERO * (np.abs(top) @ np.abs(found.x)) else 0.0
    # The minimisers are the z at which every row with a dual is tight.
    tight = G[found.ineqlin.marginals < -_ZERO]
    return value, _has_a_point(np.vstack([G, -tight]), bottom)


def _minimum(costs: Any, **rows: Any) -> Any:
    from scipy.optimize import linprog

    tolerances = {"primal_feasibility_tolerance": _ZERO, "dual_feasibility_tolerance": _ZERO}
    # Presolve takes some unbounded LPs for infeasible ones.
    for method, presolve in (("highs-ds", False), ("highs-ipm", False), ("highs", True)):
        options = tolerances | {"presolve": presolve}
        found = linprog(costs, **rows, bounds=(None, None), method=method, options=options)
        if found.status in (_SOLVED, _UNBOUNDED if costs.any() else _INFEASIBLE):
            return found
    raise ArithmeticError(f"The reference LP was not solved: {found.message}")
