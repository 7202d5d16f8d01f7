"""Hands a scaled cone program, through CVXPY, to a solver that the user named."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np

from fracopt import BackendError, Outcome
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.cones import ConeProgram, Cones, unpacking
from fracopt_cvxpy._convex.reply import COST_SCALE, SolverReply, in_a_thread
from fracopt_cvxpy._entries import Affine

_INTEGER_TOLERANCES = 1e-6, 1e-8  # at first, and when careful; with less, SCIP fails on cones

# These take Ctrl-C for themselves, and then only their own status tells of it.
_WAS_INTERRUPTED: dict[str, Callable[[Any], bool]] = {
    "CPLEX": lambda raw: raw["model"].solution.get_status() in (13, 113, 114),  # "aborted"
    "ECOS": lambda raw: raw["info"]["exitFlag"] == -4,
    "GUROBI": lambda raw: raw["model"].Status == 11,
    "OSQP": lambda raw: raw.info.status == "interrupted",
    "SCIP": lambda raw: raw.get("scip_status") == "userinterrupt",
    "SCS": lambda raw: raw["info"]["status_val"] == -5,
}
_DEAF = ("HIGHS", "SCIPY")  # they run on through Ctrl-C, and CVXPY has no way to stop them


def _options(solver: Any, seconds: float, tolerance: float) -> dict[str, Any]:
    """The time limit and the tolerances under each solver's own names."""
    seconds, tight = min(seconds, 1e9), _INTEGER_TOLERANCES[tolerance < tolerances.SOLVER]
    known: dict[str, dict[str, Any]] = {
        "CPLEX": {"cplex_params": {"timelimit": seconds, "mip.tolerances.integrality": tight}},
        "ECOS": {"abstol": tolerance, "reltol": tolerance, "feastol": tolerance},
        "GUROBI": {"TimeLimit": seconds, "FeasibilityTol": tight, "IntFeasTol": tight}
        | dict.fromkeys(("BarConvTol", "BarQCPConvTol"), tolerance),
        "HIGHS": {"time_limit": seconds, "mip_feasibility_tolerance": tight},
        "MOSEK": {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}},
        "SCIP": {"scip_params": {"limits/time": seconds, "numerics/feastol": tight}},
        "SCIPY": {"scipy_options": {"method": "highs", "time_limit": seconds}},
        "SCS": {"time_limit_secs": seconds, "eps_abs": tolerance, "eps_rel": tolerance},
    }
    return known.get(str(solver).upper(), {})


def _in_cones(s: Any, cones: Cones) -> list[Any]:
    starts, sizes, rows = cones.starts, cones.sizes, []
    for size in set(cones.soc):
        own = starts["soc"][sizes["soc"] == size]
        tails = cp.reshape(
            s[(own[:, None] + np.arange(1, size)).ravel()], (size - 1, len(own)), "F"
        )
        rows.append(cp.SOC(s[own], tails))
    for start, size, n in zip(starts["psd"], sizes["psd"], cones.psd, strict=True):
        rows.append(cp.reshape(unpacking(n) @ s[start : start + size], (n, n), "F") >> 0)
    if cones.exp:
        rows.append(cp.ExpCone(*(s[starts["exp"] + k] for k in range(3))))
    # One by one, as CVXPY 1.6 refuses a vector of exponents that has a single entry.
    for start, exponent in zip(starts["power"].tolist(), cones.power, strict=True):
        rows.append(cp.PowCone3D(s[start], s[start + 1], s[start + 2], float(exponent)))
    for start, own in zip(starts["general_power"], cones.general_power, strict=True):
        rows.append(cp.PowConeND(s[start : start + len(own)], s[start + len(own)], np.array(own)))
    return rows


def _stated(c: Any, program: ConeProgram) -> tuple[Any, Any, Any]:
    """The problem, its x, and an equation for the slacks, whose dual has every cone's duals."""
    groups = [np.flatnonzero(program.whole == is_whole) for is_whole in (False, True)]
    parts = [cp.Variable(len(own), integer=bool(k)) for k, own in enumerate(groups) if len(own)]
    x = cp.hstack(parts)[np.argsort(np.concatenate(groups))]
    rows = Affine.stacked(program.parts)
    equal, linear = len(program.zero), len(program.zero) + len(program.nonneg)
    slacks = cp.Variable(len(rows))
    constraints = [tie := slacks == rows.matrix(program.n) @ x + rows.offset]
    constraints += [slacks[:equal] == 0] if equal else []
    constraints += [slacks[equal:linear] >= 0] if linear > equal else []
    constraints += _in_cones(slacks[linear:], program.cones) if len(program.conic) else []
    return cp.Problem(cp.Minimize(c @ x), constraints), x, tie


def _run(name: str, solve: Callable[[], Any]) -> Any:
    """The solver's raw result, or `KeyboardInterrupt` as soon as Ctrl-C is pressed."""
    raw = in_a_thread(solve) if name in _DEAF else solve()
    if name in _WAS_INTERRUPTED and _WAS_INTERRUPTED[name](raw):
        raise KeyboardInterrupt
    return raw


def by_cvxpy(
    solver: Any, c: Any, program: ConeProgram, seconds: float, tolerance: float
) -> SolverReply:
    started, is_integer = time.perf_counter(), program.whole.any()
    lift = COST_SCALE if is_integer else 1.0
    problem, x, tie = _stated(lift * c, program)
    try:
        data, chain, inverse = problem.get_problem_data(solver, solver_opts={})
        left = max(seconds - (time.perf_counter() - started), 1e-3)
        options = _options(chain.solver.name(), left, tolerance)
        raw = _run(
            chain.solver.name(), lambda: chain.solve_via_data(problem, data, solver_opts=options)
        )
    except Exception as error:
        raise BackendError(f"CVXPY could not solve a subproblem: {error}") from error
    is_late = time.perf_counter() - started >= seconds
    try:
        with warnings.catch_warnings(action="ignore"):  # an inaccurate answer is checked as any is
            problem.unpack_results(raw, chain, inverse)
    except cp.SolverError:
        return SolverReply(Outcome.STOPPED if is_late else Outcome.FAILED)
    outcomes = {
        cp.OPTIMAL: Outcome.SOLVED,
        cp.INFEASIBLE: Outcome.INFEASIBLE,
        cp.UNBOUNDED: Outcome.UNBOUNDED,
        "infeasible_or_unbounded": Outcome.UNBOUNDED,
    }
    outcome = outcomes.get(problem.status, Outcome.STOPPED if is_late else Outcome.FAILED)
    has_duals = outcome is Outcome.SOLVED and tie.dual_value is not None and not is_integer
    bound = problem.value / lift if outcome is Outcome.SOLVED else -math.inf
    return SolverReply(outcome, x.value, np.ravel(tie.dual_value) if has_duals else None, bound)
