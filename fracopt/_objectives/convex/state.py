"""The incumbent and the bound over one conic set, and the solves that every method shares."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from fracopt._objectives.convex.points import ConePoint, PointChecker
from fracopt._objectives.convex.poles import falls_along
from fracopt._objectives.convex.ratios import ConvexRatios
from fracopt._plugins.choice import objection
from fracopt._problems.affine import Affine
from fracopt._problems.cones import NO_ROWS, ConeProgram, ConicSet
from fracopt._run.context import NO_IMAGE, SolveContext
from fracopt._run.trace import is_closed
from fracopt._sets.conic.oracle import ConeAnswer, ConicOracle, as_one_row
from fracopt._sets.conic.outer import ConeCuts
from fracopt._sets.conic.scaling import units_at, units_from_data
from fracopt._tolerances import NOISE

FAR_OUT = 1e6  # by `distance_of`
_MOST_OWED = 0.1  # of rtol; a point that may owe more to broken rows is moved inside


@attrs.define(eq=False)
class ConicState:
    """It minimises. The bound is ∞ once no point counts, and the value −∞ once there is no least.

    The points of a state with a `parent` are feasible for that too. An `outer` approximation
    stands in for a set with integers, and gets a cut from each solve without them. `prices` gives
    the duals of the set's rows, in units of the ratio, from the solve that proved the bound.
    """

    oracle: ConicOracle
    checker: PointChecker
    program: ConicSet
    units: Any
    outer: ConeCuts | None = None
    parent: ConicState | None = None
    incumbent: ConePoint | None = None
    bound: float = -math.inf
    prices: Callable[[], list[Any]] | None = None
    inside: Any = None  # a point well within the set, once one was needed
    first_units: Any = attrs.Factory(lambda self: self.units, takes_self=True)
    data_units: Any = attrs.Factory(lambda self: self.units, takes_self=True)  # outlive a centring

    @property
    def context(self) -> SolveContext:
        return self.oracle.context

    @property
    def ratios(self) -> ConvexRatios:
        return self.checker.ratios

    @property
    def value(self) -> float:
        return math.inf if self.incumbent is None else self.incumbent.value

    @property
    def denominators(self) -> Any:
        return None if self.incumbent is None else self.incumbent.bottoms

    @property
    def finished(self) -> bool:
        value = self.value
        if self.parent is not None:  # a part need only be shown to hold nothing better
            value = min(value, self.parent.value)
        return is_closed(value, self.bound, self.context.rtol)

    @property
    def is_nearly_zero(self) -> bool:
        point = self.incumbent
        return point is not None and self.checker.is_nearly_zero(point.tops, point.x, self.units)

    @property
    def has_conic_form(self) -> bool:
        """Whether Charnes–Cooper applies."""
        return len(self.ratios) == 1 and not self.program.whole.any()

    @property
    def has_an_integer_backend(self) -> bool:
        """Whether the backend takes the integers and the cones together."""
        backend, whole = self.oracle.backend, self.program.whole
        if backend is None or not whole.any():
            return False
        return (
            objection("backend", backend, ConeProgram(np.zeros(len(whole)), self.program)) is None
        )

    def over(self, program: ConicSet, is_part: bool) -> ConicState:
        """For a slice or a relaxation. An integer solver's points are too coarse for those."""
        oracle = ConicOracle(self.context) if self.has_an_integer_backend else self.oracle
        parent = self if is_part else None
        return ConicState(oracle, self.checker, program, self.units, self.outer, parent)

    def centred_at(self, centre: Any) -> ConicState:
        """A new state in x − centre, with the same incumbent and bound."""
        program, ratios = self.program.moved(centre), self.ratios.moved(centre)
        checker = PointChecker(self.checker.members.moved(centre), ratios, self.checker.rtol)
        point = self.incumbent and attrs.evolve(self.incumbent, x=self.incumbent.x - centre)
        units = units_from_data(program, ratios.rows)
        moved = ConicState(self.oracle, checker, program, units, incumbent=point)
        moved.bound, moved.prices = self.bound, self.prices
        return moved

    def part(self) -> ConicState:
        """For some of the same set's points. It begins from the same incumbent and bound."""
        return attrs.evolve(self, parent=self)

    def _contradicts(self, value: float, bound: float) -> bool:
        return value < bound and bound - value > self.context.rtol / 2 * abs(value)

    def prove(self, bound: float, answer: ConeAnswer | None = None, weight: float = 1.0) -> None:
        """`weight` turns the duals of the answer that proves it into units of the ratio."""
        if self._contradicts(self.value, bound) or not bound >= self.bound:
            return
        self.bound = float(bound)
        if answer is not None and (duals := answer.duals) is not None:
            self.prices = lambda: [weight * part for part in duals()]

    def accept(self, point: ConePoint) -> None:
        if point.value < self.value:
            self.incumbent = point
            if self._contradicts(point.value, self.bound):
                self.bound, self.prices = -math.inf, None
        if self.parent is not None:
            self.parent.accept(point)

    def offer(self, iterate: Any, bound: float = -math.inf) -> ConePoint | None:
        """The checked point. One that beats the bound of its own solve owes that to an error."""
        point = None if iterate is None else self.checker.point(iterate, self.program, self.units)
        if point is not None and point.owed > _MOST_OWED * self.context.rtol * abs(point.value):
            point = self._repaired(point)
        if point is None or self._contradicts(point.value, bound) or self._has_run_off(point):
            return None
        self.accept(point)
        return point

    def distance_of(self, point: ConePoint) -> float:
        """Of its variables from the origin, in the units that the data suggest."""
        first = self.checker.members.atoms.first
        return float(np.abs(point.x / self.data_units)[:first].max(initial=0.0))

    def _has_run_off(self, point: ConePoint) -> bool:
        """Whether it is so far out that its value is within the error of its variables.

        Terms cancel there: t − ‖(t, 1)‖ and t·log(1 + 5/t) come to anything.
        """
        members, units = self.checker.members, self.data_units
        if (distance := self.distance_of(point)) < FAR_OUT:
            return False
        error = distance * max(members.excess(point.x, self.units), np.finfo(float).eps)
        usual = self.ratios.rows.in_units(units).largest()
        growth = np.abs(self.ratios.rows.at(point.x)) / np.where(usual, usual, 1.0)
        return bool(error > max(self.context.rtol, NOISE) / 4 * max(growth.max(), 1.0))

    def _repaired(self, point: ConePoint) -> ConePoint:
        """With no costs, an interior point solver ends well inside the set."""
        if self.program.whole.any() or point.value - point.owed >= self.value:
            return point
        if self.inside is None:
            no_costs = Affine.constant(np.zeros(1))
            self.inside = self.oracle.minimise(no_costs, self.program, self.units, "point").point
        if self.inside is None:
            return point
        return self.checker.pulled_inside(point, self.inside, self.units) or point

    def offer_users(self, x: Any) -> None:
        """A point in the user's own variables, which may be of any size or not feasible."""
        members, n = self.checker.members, self.program.n
        if np.shape(x) == (members.atoms.first,) and np.isfinite(x).all():
            lifted = members.atoms.completed(np.pad(x, (0, n - len(x))))
            if np.isfinite(lifted).all():
                lifted = lifted if members.centre is None else lifted - members.centre
                lower, upper = self.program.bounds()
                if ((lower <= lifted) & (lifted <= upper)).all():
                    self.offer(lifted)

    def accept_limit(self, value: float, ray: Any = None) -> None:
        """What the ratio tends to counts only if there is a point to start from."""
        if self.incumbent is None:
            self.find_point()
        is_tie = abs(value - self.value) <= NOISE / 10 * abs(value) < math.inf
        if self.incumbent is None or is_tie:
            return
        is_endless = value == -math.inf and ray is not None
        if is_endless and not falls_along(self.checker, self.incumbent, ray, self.units):
            return
        self.accept(attrs.evolve(self.incumbent, value=value, is_limit=True, ray=ray))

    def rescale(self, x: Any) -> None:
        self.units = units_at(self.program, self.ratios.rows, x, self.units)

    def solve(
        self, objective: Affine, program: ConicSet, units: Any, purpose: str, careful: bool = False
    ) -> ConeAnswer:
        """The program's first columns are this set's, and may all have one more factor."""
        n = min(self.program.n, program.n)
        reach = units.copy()
        reach[:n] *= np.maximum(self.first_units / self.units, 1)[:n]
        answer = self.oracle.minimise(
            objective, program, units, purpose, careful=careful, reach=reach
        )
        if self.outer is not None and answer.duals is not None and len(program.conic):
            self.outer.add_cuts(answer.duals()[2])
        return answer

    def show(self, point: ConePoint | None, q: float = math.nan) -> None:
        """Give the last call, in the trace, its q and the image of its point."""
        if len(self.ratios) > 1:
            return
        bottom = float(self.ratios.sides[0])
        top = self.ratios.direction * bottom
        weights, image = NO_IMAGE, NO_IMAGE
        if not math.isnan(q):
            weights = top, -float(q) * bottom + 0.0
        if point is not None:
            image = top * float(point.tops[0]), bottom * float(point.bottoms[0])
        self.context.place_in_the_plane(weights, image)

    def minimise_worst(
        self, rows: Affine, purpose: str = "point", careful: bool = False, cuts: Affine = NO_ROWS
    ) -> ConeAnswer:
        """Minimise the greatest of the rows, among the points that meet the cuts."""
        holder = self.outer if self.outer and self.program.whole.any() else self
        program = holder.program.with_rows(nonneg=cuts)
        answer = self.solve(*as_one_row(rows, program, holder.units), purpose, careful)
        return attrs.evolve(answer, x=None if answer.x is None else answer.x[: self.program.n])

    def find_point(self, cuts: Affine = NO_ROWS, excluded: float = math.inf) -> Any:
        """Look for any point whose denominators are positive, or prove that there is none.

        `excluded` is a bound on the points that the cuts leave out.
        """
        ratios = self.ratios
        sizes = ratios.bottoms.in_units(self.units).largest()
        can_be_raised = np.isinf(ratios.most)
        raised = ratios.bottoms.times(-1 / np.where(sizes, sizes, 1.0))
        rows = [raised.taken(np.flatnonzero(can_be_raised)), Affine.constant(-np.ones(1))]
        answer = self.minimise_worst(Affine.stacked(rows), cuts=cuts)
        self.show(self.offer(answer.point))
        if answer.bound >= 0:
            self.prove(excluded)
        elif self.incumbent is None and not can_be_raised.all():
            # A convex D is often zero at the middle of the set, but hardly near a random point.
            # The present units will not do, as they have shrunk to fit that middle.
            columns = np.arange(self.checker.members.atoms.first)
            target = np.random.default_rng(0).uniform(size=len(columns))
            miss = Affine.picking(columns).times(1 / self.first_units[columns]).plus(-target)
            answer = self.minimise_worst(Affine.stacked([miss, miss.times(-1.0)]), cuts=cuts)
            self.show(self.offer(answer.point))
        return answer.point
