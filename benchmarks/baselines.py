"""What a careful user writes with SciPy alone. Each minimises a ratio given as plain arrays."""

import math
import time
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

Model = dict[str, Any]


def charnes_cooper(m: Model) -> float:
    """One LP in (y, t) = (t·x, 1/D); NaN if it has no optimum."""
    n, A = len(m["c"]), sp.csr_array(m["A"])
    identity = sp.eye_array(n, format="csr")
    is_equation = m["row_lower"] == m["row_upper"]
    floors = np.where(m["lower"] == 0, -np.inf, m["lower"])  # y ≥ 0 stays a bound

    def homogeneous(rows: Any, sides: np.ndarray, wanted: Any) -> Any:
        kept = np.flatnonzero(np.isfinite(sides) & wanted)
        return sp.hstack([rows[kept], sp.csr_array(-sides[kept, None])])

    A_ub = sp.vstack(
        [
            homogeneous(A, m["row_upper"], ~is_equation),
            homogeneous(-A, -m["row_lower"], ~is_equation),
            homogeneous(identity, m["upper"], True),
            homogeneous(-identity, -floors, True),
        ]
    )
    denominator = sp.csr_array(np.append(m["d"], m["beta"])[None])
    A_eq = sp.vstack([homogeneous(A, m["row_upper"], is_equation), denominator])
    lower = np.append(np.where(m["lower"] >= 0, 0, -np.inf), 0)
    found = linprog(
        np.append(m["c"], m["alpha"]),
        A_ub,
        np.zeros(A_ub.shape[0]),
        A_eq,
        np.append(np.zeros(A_eq.shape[0] - 1), 1),
        np.c_[lower, np.full(n + 1, np.inf)],
    )
    return found.fun if found.success else math.nan


def minimiser(m: Model, costs: np.ndarray) -> np.ndarray | None:
    found = milp(
        costs,
        constraints=LinearConstraint(m["A"], m["row_lower"], m["row_upper"]),
        bounds=Bounds(m["lower"], m["upper"]),
        integrality=m["integrality"],
        options={"mip_rel_gap": 0, "time_limit": 60},
    )
    return found.x if found.success else None


def dinkelbach(m: Model) -> float:
    """A loop of `milp` calls from q = 0; NaN if one of them fails."""
    q, best = 0.0, math.inf
    while (x := minimiser(m, m["c"] - q * m["d"])) is not None:
        q = (m["c"] @ x + m["alpha"]) / (m["d"] @ x + m["beta"])
        if q + 1e-9 * abs(q) >= best:
            return min(q, best)
        best = q
    return math.nan


def dea_scores(inputs: np.ndarray, outputs: np.ndarray, units: range) -> np.ndarray:
    """Input scores at constant returns, by one `linprog` call a unit."""
    rows, no_inputs, no_outputs = np.c_[outputs, -inputs], 0 * inputs[0], 0 * outputs[0]
    return -np.array(
        [
            linprog(
                np.r_[-outputs[j], no_inputs],
                rows,
                np.zeros(len(rows)),
                [np.r_[no_outputs, inputs[j]]],
                [1],
            ).fun
            for j in units
        ]
    )


def textbook(k: Model, seconds: float = math.inf) -> float:
    """Dinkelbach's loop on `milp`, for the arguments of a `Problem`; NaN if it finds no point."""
    sign, started = 1 if k["sense"] == "min" else -1, time.perf_counter()
    best = math.nan
    while (left := seconds - (time.perf_counter() - started)) > 0:
        x = milp(
            sign * (k["c"] - np.nan_to_num(best) * k["d"]),
            constraints=k["constraints"],
            bounds=k["bounds"],
            integrality=k["integrality"],
            options={"mip_rel_gap": 1e-7, "time_limit": left},
        ).x
        if x is None:
            break
        ratio = (k["c"] @ x + k.get("alpha", 0)) / (k["d"] @ x + k.get("beta", 0))
        if sign * (ratio - best) >= -1e-7 * abs(best):
            break
        best = ratio
    return best
