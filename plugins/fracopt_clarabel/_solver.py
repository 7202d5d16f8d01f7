"""One call of Clarabel."""

from __future__ import annotations

import threading
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import clarabel
import numpy as np
import scipy.sparse as sp

from fracopt import Answer, ConeProgram, Outcome, SolverOptions, run_interruptibly

_CERTIFICATE = 1e-12  # a ray or a proof of infeasibility must then pass a check entry by entry
_ROUGH = 1e-7  # a tolerance for a guess, which refining each step would take twice as long for
_SLOW_FROM = 400  # variables or conic rows; even if dense, fewer take no time to wait for


class Request(NamedTuple):
    options: SolverOptions
    tolerance: float
    deadline: float  # on the clock of `time.perf_counter`
    careful: bool


def checked(rules: SolverOptions, options: Mapping[str, Any]) -> SolverOptions:
    spare = clarabel.DefaultSettings()
    members = {name: getattr(spare, name) for name in dir(spare) if not name.startswith("_")}
    defaults = {name: v for name, v in members.items() if isinstance(v, int | float | str)}
    return rules.checked("clarabel", options, defaults, lambda *given: setattr(spare, *given))


def _settings(request: Request) -> Any:
    own: dict[str, Any] = {
        "verbose": False,
        "equilibrate_enable": False,  # the core has scaled it, and a second scaling loses digits
        "time_limit": max(request.deadline - time.perf_counter(), 0.0),
        **dict.fromkeys(("tol_feas", "tol_gap_abs", "tol_gap_rel"), request.tolerance),
        **dict.fromkeys(("tol_infeas_abs", "tol_infeas_rel"), _CERTIFICATE),
    }
    if request.tolerance >= _ROUGH:
        own["iterative_refinement_enable"] = False
    if request.careful:  # it then converges on degenerate programs, such as Hermitian ones
        own |= {
            "static_regularization_constant": 1e-7,
            "iterative_refinement_max_iter": 40,
            "iterative_refinement_stop_ratio": 1.5,
        }
    settings = clarabel.DefaultSettings()
    for name, value in request.options.merged(own, careful=request.careful).items():
        setattr(settings, name, value)
    return settings


def solve(program: ConeProgram, request: Request, squares: Any = None) -> Answer:
    """`squares` is the upper triangle, in CSC form, of a P that adds x·P·x/2 to the objective."""
    points, cones, n = program.set, program.set.cones, program.set.n
    A, b = program.standard_form()
    solver = clarabel.DefaultSolver(
        sp.csc_array((n, n)) if squares is None else squares,
        program.costs,
        A,
        b,
        [
            clarabel.ZeroConeT(len(points.zero)),
            clarabel.NonnegativeConeT(len(points.nonneg)),
            *map(clarabel.SecondOrderConeT, cones.soc),
            *map(clarabel.PSDTriangleConeT, cones.psd),
            *[clarabel.ExponentialConeT()] * cones.exp,
            *map(clarabel.PowerConeT, cones.power),
            *(clarabel.GenPowerConeT(exponents, 1) for exponents in cones.general_power),
        ],
        _settings(request),
    )
    found = (
        solver.solve()
        if max(n, len(points.conic), len(b) // 10) < _SLOW_FROM
        else _interruptibly(solver)
    )
    if found is None:
        return Answer.stopped(by_user=True)
    status, x, duals = str(found.status), np.array(found.x), np.array(found.z)
    if status.endswith("PrimalInfeasible"):
        return Answer.infeasible(duals)
    if status.endswith("DualInfeasible"):
        return Answer.unbounded(x)
    if status.endswith("Solved"):
        return Answer.solved(x, duals=duals)
    # The last iterate may still be a good point, and its duals may prove a good bound.
    return Answer(Outcome.STOPPED if status == "MaxTime" else Outcome.FAILED, x, duals=duals)


def _interruptibly(solver: Any) -> Any:
    """None after Ctrl-C. It needs a thread, as Clarabel swallows an interrupt in its callback."""
    must_stop, found = threading.Event(), []
    if hasattr(solver, "set_termination_callback"):  # from Clarabel 0.11
        solver.set_termination_callback(lambda _: must_stop.is_set())
    was_interrupted = run_interruptibly(lambda: found.append(solver.solve()), must_stop.set)
    return None if was_interrupted else found[0]
