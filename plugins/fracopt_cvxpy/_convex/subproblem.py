"""One linear objective over a cone program: scaled, solved, and believed as far as it is proven."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from fracopt import Outcome, SolveContext
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.by_backend import by_backend
from fracopt_cvxpy._convex.by_clarabel import by_clarabel
from fracopt_cvxpy._convex.by_cvxpy import by_cvxpy
from fracopt_cvxpy._convex.cones import ConeProgram
from fracopt_cvxpy._convex.least_norm import by_least_norm
from fracopt_cvxpy._convex.reply import SolverReply
from fracopt_cvxpy._convex.scaling import scaled, unscaled_duals
from fracopt_cvxpy._entries import Affine

# Below these parts of its largest entry, a certificate's entries are tried as zeros.
_THRESHOLDS = (1e-5, 1e-7, 1e-9)
# These take a square, but not the cone that it becomes, so Clarabel stands in for them.
_QUADRATIC_SOLVERS = ("DAQP", "HIGHS", "MPAX", "OSQP", "PIQP", "PROXQP", "QPALM")
_REACH = 4  # where the objective tails off like 1/x, the optimum is as far again as the last step


@attrs.frozen(eq=False)
class ConeAnswer:
    """`x` is the last iterate, which may be infeasible, or if `outcome` is unbounded a ray.

    No feasible point is below `bound`, and `noise` is the objective's resolution. `cone_duals`
    gives the duals of the cones' own rows. `solver` is None if the core made the calls.
    """

    outcome: Outcome
    solver: str | None
    x: Any = None
    bound: float = -math.inf
    noise: float = 0.0
    cone_duals: Any = None

    def record(self, context: SolveContext, purpose: str, *weights_and_image: Any) -> None:
        if self.solver is not None:
            context.record(purpose, self.solver, self.outcome, *weights_and_image)

    @property
    def point(self) -> Any:
        """`x`, unless it is a ray."""
        return None if self.outcome is Outcome.UNBOUNDED else self.x


def as_one_row(rows: Affine, program: ConeProgram, units: Any) -> tuple[Affine, ConeProgram, Any]:
    """The greatest of the rows, as one more column above them all."""
    if len(rows) == 1:
        return rows, program, units
    sizes = rows.in_units(units).largest()
    unit = sizes[sizes > 0].min(initial=sizes.max() or 1.0)
    above = Affine.total([Affine.picking(np.full(len(rows), program.n)), rows.times(-1.0)])
    worst = Affine.picking(np.array([program.n]))
    return worst, program.with_column().with_rows(nonneg=above), np.append(units, unit)


def minimise(
    context: SolveContext,
    objective: Affine,
    program: ConeProgram,
    units: Any,
    solver: Any,
    careful: bool,
    purpose: str,
) -> ConeAnswer:
    """`record` must follow, before the next call."""
    ready, costs = scaled(program, units), objective.row(0, program.n)
    size = float(np.abs(costs * units).max()) or 1.0
    c = costs * units / size
    if program.whole.any():  # an integer keeps its unit of 1, within rows that are scaled as ever
        back = np.where(program.whole, 1 / units, 1.0)
        ready, c, units = ready.mapped(lambda rows: rows.in_units(back)), c * back, units * back
    if solver is None and ready.whole.any() and not len(ready.conic):
        name, reply = None, by_backend(context, c, ready, careful, purpose)
    else:
        name, reply = _by_a_conic_solver(context, c, ready, solver, careful, purpose)
    outcome, x, bound = _checked(reply, c, ready)
    x = None if x is None or not np.isfinite(x).all() else x * units
    has_duals = reply.dual is not None and np.isfinite(reply.dual).all() and len(program.conic)
    return ConeAnswer(
        outcome,
        name,
        x,
        float(bound * size + objective.offset[0]),
        tolerances.NOISE * size,
        functools.partial(unscaled_duals, program, units, reply.dual) if has_duals else None,
    )


def _by_a_conic_solver(
    context: SolveContext, c: Any, program: ConeProgram, solver: Any, careful: bool, purpose: str
) -> tuple[str, SolverReply]:
    """An "infeasible" with no certificate counts only if it is said again, with no objective."""
    name, solve = _solver_for(program, solver, careful)
    tolerance = tolerances.CAREFUL if careful else tolerances.SOLVER
    reply = solve(c, program, context.time_left(), tolerance)
    if reply.outcome is Outcome.INFEASIBLE and reply.dual is None:
        context.record(purpose, name, reply.outcome)
        again = solve(0 * c, program, context.time_left(), tolerances.SOLVER)
        if again.outcome not in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):  # nothing is unbounded now
            return name, SolverReply(Outcome.FAILED, again.x)
    return name, reply


def _solver_for(
    program: ConeProgram, chosen: Any, careful: bool
) -> tuple[str, Callable[..., SolverReply]]:
    """The name of the solver, and what calls it with costs, a program, seconds and a tolerance."""
    is_whole = program.whole.any()
    has_squares = str(chosen).upper() in _QUADRATIC_SOLVERS and any(program.cones.rotated)
    if not is_whole and (chosen is None or str(chosen).upper() == "CLARABEL" or has_squares):
        return "clarabel", by_clarabel if careful else by_least_norm
    chosen = chosen or "SCIP"  # unnamed, only to find the sign of a denominator
    name = chosen.name() if hasattr(chosen, "name") else str(chosen)
    return name.lower(), functools.partial(by_cvxpy, chosen)


def _checked(reply: SolverReply, c: Any, program: ConeProgram) -> tuple[Outcome, Any, float]:
    rows = Affine.stacked(program.parts)
    if reply.outcome is Outcome.INFEASIBLE:
        is_proven = reply.dual is None or _refutes(reply.dual, rows, program.n)
        return (reply.outcome, None, math.inf) if is_proven else (Outcome.FAILED, None, -math.inf)
    if reply.outcome is Outcome.UNBOUNDED:
        if reply.x is None:
            return reply.outcome, None, -math.inf
        for ray in recession_rays(program, reply.x):
            if c @ ray < -tolerances.NOISE * (np.abs(c) @ np.abs(ray)):
                return reply.outcome, ray, -math.inf
        return Outcome.FAILED, reply.x / np.abs(reply.x).max() / tolerances.VANISHING, -math.inf
    if reply.x is None or reply.dual is None:
        return reply.outcome, reply.x, reply.bound
    # With duals in the dual cone, c·x ≥ −b·z + r·x for every feasible x. The residual r is charged
    # at a point well beyond the one that was found, in every direction.
    residuals = c - np.bincount(rows.columns, rows.values * reply.dual[rows.rows], program.n)
    bound, charge = -rows.offset @ reply.dual, np.abs(residuals) @ (_REACH * np.abs(reply.x) + 1)
    has_converged = charge <= tolerances.CONVERGED * max(1, abs(bound))
    return reply.outcome, reply.x, float(bound - charge) if has_converged else -math.inf


def _cleaned(certificate: Any) -> list[Any]:
    sizes = np.abs(certificate)
    return [np.where(sizes > least * sizes.max(), certificate, 0.0) for least in _THRESHOLDS]


def recession_rays(program: ConeProgram, direction: Any) -> list[Any]:
    """Those cleanings of the direction along which each row holds, relative to its own terms."""
    cone = program.mapped(Affine.linear)
    return [ray for ray in _cleaned(direction) if cone.holds(ray, ray, tolerances.IN_CONE)]


def _refutes(dual: Any, rows: Affine, n: int) -> bool:
    """Whether the duals add the rows up to 0 ≥ something positive, relative to each sum's terms."""
    for z in _cleaned(dual):
        terms = rows.values * z[rows.rows]
        sums, sizes = (np.bincount(rows.columns, own, n) for own in (terms, np.abs(terms)))
        margin = -(rows.offset @ z) / (np.abs(rows.offset) @ np.abs(z) or 1.0)
        tolerance = min(tolerances.IN_CONE, tolerances.VANISHING * margin)
        if margin > 0 and (np.abs(sums) <= tolerance * sizes).all():
            return True
    return False
