"""The incumbent and the bound over one cone program, and the solves that every method shares."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt import SolveContext
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.cones import NO_ROWS, ConeProgram
from fracopt_cvxpy._convex.outer import OuterApproximation
from fracopt_cvxpy._convex.points import Checker, ConePoint
from fracopt_cvxpy._convex.scaling import units_at
from fracopt_cvxpy._convex.subproblem import ConeAnswer, as_one_row, minimise
from fracopt_cvxpy._entries import Affine

NOT_WEIGHTED = (math.nan, math.nan)


@attrs.define(eq=False)
class ConeSearch:
    """It minimises. The bound is ∞ once no point counts, and the value −∞ once there is no least.

    The points of a search with a `parent` are feasible for that too. An `outer` approximation
    stands in for a program with integers, and gets a cut from each solve without them.
    """

    context: SolveContext
    checker: Checker
    program: ConeProgram
    units: Any
    solver: Any
    outer: OuterApproximation | None = None
    parent: ConeSearch | None = None
    incumbent: ConePoint | None = None
    bound: float = -math.inf
    first_units: Any = attrs.Factory(lambda self: self.units, takes_self=True)

    @property
    def value(self) -> float:
        return math.inf if self.incumbent is None else self.incumbent.value

    @property
    def finished(self) -> bool:
        value, bound = self.value, self.bound
        if self.parent is not None:  # a part need only be shown to hold nothing better
            value = min(value, self.parent.value)
        return value <= bound or value - bound <= self.context.rtol * abs(value) < math.inf

    @property
    def has_conic_form(self) -> bool:
        """Whether Charnes–Cooper applies."""
        return len(self.checker.ratios) == 1 and not self.program.whole.any()

    def over(self, program: ConeProgram, is_part: bool) -> ConeSearch:
        """A search of a slice or a relaxation, which has no integers for a named solver."""
        parent = self if is_part else None
        return ConeSearch(self.context, self.checker, program, self.units, None, self.outer, parent)

    def _contradicts(self, value: float, bound: float) -> bool:
        return value < bound and bound - value > self.context.rtol / 2 * abs(value)

    def prove(self, bound: float) -> None:
        if not self._contradicts(self.value, bound):
            self.bound = max(self.bound, float(bound))

    def accept(self, point: ConePoint) -> None:
        if point.value < self.value:
            self.incumbent = point
            if self._contradicts(point.value, self.bound):
                self.bound = -math.inf
        if self.parent is not None:
            self.parent.accept(point)

    def offer(self, iterate: Any, bound: float = -math.inf) -> ConePoint | None:
        """The checked point. One that beats the bound of its own solve owes that to an error."""
        point = None if iterate is None else self.checker.point(iterate, self.program, self.units)
        if point is None or self._contradicts(point.value, bound):
            return None
        self.accept(point)
        return point

    def accept_limit(self, value: float, ray: Any = None) -> None:
        """What the ratio tends to counts only if there is a point to start from."""
        if self.incumbent is None:
            self.find_point()
        is_tie = abs(value - self.value) <= tolerances.NOISE / 10 * abs(value) < math.inf
        if self.incumbent is not None and not is_tie:
            self.accept(attrs.evolve(self.incumbent, value=value, is_limit=True, ray=ray))

    def rescale(self, x: Any) -> None:
        self.units = units_at(self.program, self.checker.ratios.rows, x, self.units)

    def solve(
        self,
        objective: Affine,
        program: ConeProgram,
        units: Any,
        careful: bool,
        purpose: str = "point",
    ) -> ConeAnswer:
        """`record` must follow, before the next."""
        answer = minimise(self.context, objective, program, units, self.solver, careful, purpose)
        if self.outer is not None and answer.cone_duals is not None:
            self.outer.add_cuts(answer.cone_duals())
        return answer

    def record(
        self, purpose: str, answer: ConeAnswer, point: ConePoint | None = None, q: float = math.nan
    ) -> None:
        ratios, weights, image = self.checker.ratios, NOT_WEIGHTED, NOT_WEIGHTED
        if len(ratios) == 1:
            top, bottom = float(ratios.direction * ratios.sides[0]), float(ratios.sides[0])
            weights = weights if math.isnan(q) else (top, -float(q) * bottom + 0.0)
            if point is not None:
                image = top * float(point.tops[0]), bottom * float(point.bottoms[0])
        answer.record(self.context, purpose, weights, image)

    def minimise_worst(
        self, rows: Affine, careful: bool = False, cuts: Affine = NO_ROWS, purpose: str = "point"
    ) -> ConeAnswer:
        """Minimise the greatest of the rows, among the points that meet the cuts."""
        holder = self.outer if self.outer and self.program.whole.any() else self
        program = holder.program.with_rows(nonneg=cuts)
        objective, program, units = as_one_row(rows, program, holder.units)
        answer = self.solve(objective, program, units, careful, purpose)
        return attrs.evolve(answer, x=None if answer.x is None else answer.x[: self.program.n])

    def find_point(self, cuts: Affine = NO_ROWS, excluded: float = math.inf) -> Any:
        """Look for any point whose denominators are positive, or prove that there is none.

        `excluded` is a bound on the points that the cuts leave out.
        """
        ratios = self.checker.ratios
        sizes = ratios.bottoms.in_units(self.units).largest()
        can_be_raised = np.isinf(ratios.most)
        raised = ratios.bottoms.times(-1 / np.where(sizes, sizes, 1.0))
        rows = [raised.taken(np.flatnonzero(can_be_raised)), Affine.constant(-np.ones(1))]
        answer = self.minimise_worst(Affine.stacked(rows), cuts=cuts)
        self.record("point", answer, self.offer(answer.point))
        if answer.bound >= 0:
            self.prove(excluded)
        elif self.incumbent is None and not can_be_raised.all():
            # A convex D is often zero at the middle of the set, but hardly near a random point.
            # The present units will not do, as they have shrunk to fit that middle.
            columns = np.flatnonzero(self.checker.lifting.curvatures == 0)
            target = np.random.default_rng(0).uniform(size=len(columns))
            miss = Affine.picking(columns).times(1 / self.first_units[columns]).plus(-target)
            answer = self.minimise_worst(Affine.stacked([miss, miss.times(-1.0)]), cuts=cuts)
            self.record("point", answer, self.offer(answer.point))
        return answer.point
