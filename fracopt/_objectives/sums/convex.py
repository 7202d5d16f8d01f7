"""A convex sum, of linear terms and terms k + c/D with c and D positive, needs no tree.

Without integers it is one conic solve. With them it is a linear objective under one convex row, so
each master is a MILP, and gets all the cuts and heuristics of the backend.
"""

from __future__ import annotations

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._objectives.functions.outer import OuterDriver
from fracopt._objectives.sums.kinds.reciprocal import parts
from fracopt._objectives.sums.presolve import merged
from fracopt._problems.affine import Affine
from fracopt._problems.arrays import Floats
from fracopt._problems.base import direction_of
from fracopt._problems.cones import Cones, ConicSet
from fracopt._problems.conic import ConicProblem
from fracopt._problems.linear import Problem
from fracopt._problems.sum import SumProblem
from fracopt._problems.wrapping import Capped
from fracopt._run.context import SolveContext
from fracopt._run.solution import Driver, Solution
from fracopt._sets.handlers.reciprocals import Reciprocals
from fracopt._sets.linear.numerics.tightening import implied_bounds

_MANY_BINARIES = 40  # beyond this, a solver's cuts beat the tree, whose nodes are plain LPs
_MANY_TERMS = 60  # beyond this, the tree's LPs for each term take longer than all the masters
_FIRST_TANGENTS = 8  # for each term, spread over the range of its D


class Epigraph(Reciprocals):
    """The last variable stands for the sum of the terms c/D, so any point can be made feasible."""

    def __init__(self, problem: Capped, low: Floats, high: Floats) -> None:
        super().__init__(problem)
        for denominators in np.geomspace(low, high, _FIRST_TANGENTS):
            self.add_tangents(np.arange(len(low)), denominators)

    def feasible_near(self, x: Floats) -> Floats:
        problem, point = self.problem, x[: self.problem.A.shape[1]].copy()
        point[-1] = (problem.k / (problem.D @ point + problem.beta)).sum()
        return point


def as_an_epigraph(problem: SumProblem) -> Epigraph | None:
    """None unless the sum is convex, each D keeps clear of zero, and it is too large for a tree."""
    region, direction = problem.region, direction_of(problem.sense)
    is_tied_in = region.integrality & (np.diff(problem.D.tocsc().indptr) == 0)
    has_many_binaries = np.count_nonzero(is_tied_in) > _MANY_BINARIES
    if not has_many_binaries and (region.is_integer or len(problem.beta) <= _MANY_TERMS):
        return None
    if problem.denominator_sign is not None or region.ratio_constraints:
        return None
    terms = merged(problem)
    C, D, (k, c) = sp.csr_array(terms.C), sp.csr_array(terms.D), parts(terms)
    lower, upper = implied_bounds(region) or (region.lower, region.upper)
    low, high = attrs.evolve(region, lower=lower, upper=upper).range_of(D, terms.beta)
    sides, is_linear = np.sign(low + high), np.diff(D.indptr) == 0
    if not ((low * high > 0) & np.isfinite(low * high)).all():
        return None
    curved = np.flatnonzero(~is_linear)
    heights = (direction * sides * c)[curved]
    if not len(curved) or not (heights > 0).all():
        return None
    weights = is_linear / np.where(is_linear, terms.beta, 1.0)
    linear = Problem(
        np.append(weights @ C, direction),
        np.zeros(C.shape[1] + 1),
        alpha=weights @ terms.alpha + k[curved].sum(),
        beta=1.0,
        region=region.with_columns(np.zeros(1), np.full(1, np.inf)),
        sense=problem.sense,
    )
    bottoms = sp.diags_array(sides[curved]) @ D[curved]
    capped = Capped(
        linear,
        A=sp.csr_array(-np.eye(1, C.shape[1] + 1, C.shape[1])),
        upper=np.zeros(1),
        k=heights,
        D=sp.hstack([bottoms, sp.csr_array((len(curved), 1))], format="csr"),
        beta=(sides * terms.beta)[curved],
        row_of_term=np.zeros(len(curved), dtype=int),
        names_of_sums=("the objective",),
    )
    return Epigraph(capped, abs(low[curved]), abs(high[curved]))


def _with_cones(problem: Capped) -> ConicProblem:
    """A variable t after the others for each term, with 4·t·(D/4k) ≥ 1."""
    count, n = len(problem.k), problem.A.shape[1]
    terms = Affine.picking(n + np.arange(count))
    bottoms = Affine.of(problem.D, problem.beta).times(1 / (4 * problem.k))
    rows = Affine.stacked([terms, bottoms, Affine.constant(np.ones(count))])
    total = Affine.total([Affine.picking(np.array([n - 1])), terms.summed().times(-1.0)])
    points = ConicSet(
        np.zeros(n + count, dtype=bool),
        nonneg=total,
        conic=rows.taken(np.arange(3 * count).reshape(3, count).T.ravel()),
        cones=Cones((3,) * count, (True,) * count),
    )
    return ConicProblem(problem.inner, points)


class ConvexSumDriver:
    def __init__(self, context: SolveContext, handler: Epigraph) -> None:
        self._inner: Driver
        if handler.region.is_integer or context.user_backend or context.backend_options:
            context.choose_general_backend(handler.region)
            self._inner = OuterDriver(context, handler.problem.inner, handler)
        else:
            self._inner = context.driver_for(_with_cones(handler.problem))

    def run(self) -> None:
        self._inner.run()

    def bounds(self) -> tuple[float, float]:
        return self._inner.bounds()

    def solution(self) -> Solution:
        found = self._inner.solution()
        x, ray = (None if v is None else v[:-1] for v in (found.x, found.ray))
        return attrs.evolve(found, x=x, ray=ray, duals=None, reduced_costs=None)
