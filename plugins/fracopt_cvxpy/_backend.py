"""Any solver of CVXPY's as a backend for conic sets."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable
from typing import Any

import attrs
import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC, SOLVER_MAP_QP

import fracopt
from fracopt import Affine, Answer, BackendError, ConeProgram, Cones, ConicSet, Outcome

_COST_SCALE = 1e3  # lifts costs clear of an integer solver's absolute gap
# These take a square, but not the cone that it becomes, so Clarabel stands in for them.
_QUADRATIC_SOLVERS = ("DAQP", "HIGHS", "MPAX", "OSQP", "PIQP", "PROXQP", "QPALM")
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


def _options(solver: Any, seconds: float, tolerance: float, careful: bool) -> dict[str, Any]:
    """The time limit and the tolerances under each solver's own names."""
    seconds, tight = min(seconds, 1e9), _INTEGER_TOLERANCES[careful]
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
        rows.append(cp.reshape(Cones.unpacking(n) @ s[start : start + size], (n, n), "F") >> 0)
    if cones.exp:
        rows.append(cp.ExpCone(*(s[starts["exp"] + k] for k in range(3))))
    # One by one, as CVXPY 1.6 refuses a vector of exponents that has a single entry.
    for start, exponent in zip(starts["power"].tolist(), cones.power, strict=True):
        rows.append(cp.PowCone3D(s[start], s[start + 1], s[start + 2], float(exponent)))
    for start, own in zip(starts["general_power"], cones.general_power, strict=True):
        rows.append(cp.PowConeND(s[start : start + len(own)], s[start + len(own)], np.array(own)))
    return rows


def _stated(c: Any, program: ConicSet) -> tuple[Any, Any, Any]:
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
    found: list[Any] = []
    if name not in _DEAF:
        found.append(solve())
    elif fracopt.run_interruptibly(lambda: found.append(solve()), lambda: None):
        raise KeyboardInterrupt
    if name in _WAS_INTERRUPTED and _WAS_INTERRUPTED[name](found[0]):
        raise KeyboardInterrupt
    return found[0]


def backend_of(solver: Any, points: ConicSet) -> fracopt.Backend:
    """For a name of CVXPY's, or one of its solver objects."""
    name = str(solver).upper()
    if name == "CLARABEL" or (name in _QUADRATIC_SOLVERS and any(points.cones.rotated)):
        return fracopt.backends()["clarabel"]
    return NamedSolver(solver)


@attrs.frozen
class NamedSolver:
    problem_types = (ConeProgram,)

    given: Any

    @property
    def name(self) -> str:
        return str(self.given.name() if hasattr(self.given, "name") else self.given).lower()

    def rejects(self, problem: ConeProgram) -> str | None:
        known = (SOLVER_MAP_QP | SOLVER_MAP_CONIC).get(self.name.upper(), self.given)
        if problem.set.whole.any() and not getattr(known, "MIP_CAPABLE", True):
            return "it has integer variables"
        return None

    def open(self, problem: ConeProgram) -> fracopt.Oracle:
        return _Oracle(self.given, problem)


@attrs.frozen
class _Oracle:
    solver: Any
    program: ConeProgram

    def solve(self, subproblem: fracopt.Subproblem) -> Answer:
        return _solve(self.solver, self.program.costs, self.program.set, subproblem)


def _solve(solver: Any, c: Any, program: ConicSet, asked: fracopt.Subproblem) -> Answer:
    seconds = asked.time_limit
    started, is_integer = time.perf_counter(), program.whole.any()
    lift = _COST_SCALE if is_integer else 1.0
    problem, x, tie = _stated(lift * c, program)
    try:
        data, chain, inverse = problem.get_problem_data(solver, solver_opts={})
        left = max(seconds - (time.perf_counter() - started), 1e-3)
        options = _options(chain.solver.name(), left, asked.gap, asked.careful)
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
        return Answer(Outcome.STOPPED if is_late else Outcome.FAILED)
    outcomes = {
        cp.OPTIMAL: Outcome.SOLVED,
        cp.INFEASIBLE: Outcome.INFEASIBLE,
        cp.UNBOUNDED: Outcome.UNBOUNDED,
        "infeasible_or_unbounded": Outcome.UNBOUNDED,
    }
    outcome = outcomes.get(problem.status, Outcome.STOPPED if is_late else Outcome.FAILED)
    has_duals = outcome is Outcome.SOLVED and tie.dual_value is not None and not is_integer
    bound = problem.value / lift if outcome is Outcome.SOLVED else -math.inf
    return Answer(outcome, x.value, bound, duals=np.ravel(tie.dual_value) if has_duals else None)
