"""Hands a scaled cone program to Clarabel itself."""

from __future__ import annotations

import threading
from typing import Any

import clarabel
import numpy as np
import scipy.sparse as sp

from fracopt import Outcome
from fracopt_cvxpy._convex.cones import ConeProgram
from fracopt_cvxpy._convex.reply import SolverReply, in_a_thread
from fracopt_cvxpy._entries import Affine

_CERTIFICATE = 1e-12  # a ray or a proof of infeasibility must then pass a check entry by entry
_SLOW_FROM = 300  # rows and columns; even if dense, fewer are solved before anyone presses Ctrl-C


def by_clarabel(
    c: Any, program: ConeProgram, seconds: float, tolerance: float, squares: Any = None
) -> SolverReply:
    """With a matrix of `squares`, the objective also has half of x·squares·x."""
    rows, cones, n = Affine.stacked(program.parts), program.cones, program.n
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, seconds
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    settings.tol_infeas_abs = settings.tol_infeas_rel = _CERTIFICATE
    solver = clarabel.DefaultSolver(
        sp.csc_array((n, n) if squares is None else np.triu(squares)),
        c,
        sp.csc_array((-rows.values, (rows.rows, rows.columns)), shape=(len(rows), n)),
        rows.offset,
        [
            clarabel.ZeroConeT(len(program.zero)),
            clarabel.NonnegativeConeT(len(program.nonneg)),
            *map(clarabel.SecondOrderConeT, cones.soc),
            *map(clarabel.PSDTriangleConeT, cones.psd),
            *[clarabel.ExponentialConeT()] * cones.exp,
            *map(clarabel.PowerConeT, cones.power),
            *(clarabel.GenPowerConeT(exponents, 1) for exponents in cones.general_power),
        ],
        settings,
    )
    found = solver.solve() if len(rows) + n < _SLOW_FROM else _interruptibly(solver)
    status, x, dual = str(found.status), np.array(found.x), np.array(found.z)
    if status.endswith("PrimalInfeasible"):
        return SolverReply(Outcome.INFEASIBLE, dual=dual)
    if status.endswith("DualInfeasible"):
        return SolverReply(Outcome.UNBOUNDED, x)
    outcome = Outcome.STOPPED if status == "MaxTime" else Outcome.FAILED
    return SolverReply(Outcome.SOLVED if status.endswith("Solved") else outcome, x, dual)


def _interruptibly(solver: Any) -> Any:
    """In a thread of its own, as Clarabel swallows a KeyboardInterrupt within its callback."""
    must_stop = threading.Event()
    if hasattr(solver, "set_termination_callback"):  # from Clarabel 0.11
        solver.set_termination_callback(lambda _: must_stop.is_set())
    return in_a_thread(solver.solve, must_stop.set)
