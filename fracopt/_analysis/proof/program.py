"""One LP in two copies: in floats, where a backend guesses its answer, and in exact numbers."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import attrs
import numpy as np

from fracopt._analysis.proof.rows import Box, Form, Row
from fracopt._errors import BackendError
from fracopt._plugins.protocols import Answer, Outcome, WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import linear_program, unchecked_problem
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._sets.answer import RejectedAnswer, raise_if_stopped
from fracopt._sets.calls import WarmOracle
from fracopt._sets.linear.checks.feasibility import as_vector
from fracopt._sets.linear.numerics.factors import Exact, Factors, Sparse, divided, subtract
from fracopt._sets.linear.numerics.simplex import Limits, Simplex, Vertex
from fracopt._sets.linear.scaling import Scaling, in_units, scale
from fracopt._tolerances import BARELY_FEASIBLE, FEASIBLE, ROUNDING, TYPICAL_COST

_BITS = 40  # that a guessed multiplier keeps; more would only lengthen the certificate


class Guess(NamedTuple):
    """A backend's answer, unchecked. Nothing rests on it but the time that the proof takes."""

    outcome: Outcome
    x: Floats | None = None
    duals: Floats | None = None


class Program:
    """Maximises a form over some rows, within bounds that change from one call to the next.

    `region` has the same rows in floats, and `typical` the sizes of the costs and the denominator.
    """

    def __init__(
        self,
        context: SolveContext,
        rows: Sequence[Row],
        region: Region,
        typical: tuple[Floats, Floats],
    ) -> None:
        self._context, self.rows, self._region, self._typical = context, rows, region, typical
        self.n = len(region.lower)
        self._sides = [row.sides for row in rows]
        self._limits: tuple[Box | None, list[Limits]] = None, []
        self._oracle: WarmOracle | None = None

    def with_rows(self, *rows: Row, is_cone: bool = False) -> Program:
        """With `is_cone`, the earlier rows keep only their directions: each side becomes 0."""
        region = self._region.recession_cone() if is_cone else self._region
        own = [row.at_infinity() for row in self.rows] if is_cone else self.rows
        for row in rows:
            region = region.with_rows(*row.in_floats(self.n))
        return Program(self._context, [*own, *rows], region, self._typical)

    @functools.cached_property
    def _simplex(self) -> Simplex:
        return Simplex([row.terms for row in self.rows], self.n, self._context.time_left)

    @functools.cached_property
    def _scaling(self) -> Scaling:
        return scale(unchecked_problem(*self._typical, 0.0, 0.0, self._region))

    @functools.cached_property
    def _scaled(self) -> Region:
        return in_units(self._region.relaxed(), self._scaling.rows, self._scaling.columns)

    def close(self) -> None:
        if self._oracle is not None:
            self._oracle.close()

    def guess(self, goal: Form, box: Box) -> Guess:
        context, scaling = self._context, self._scaling
        backend = context.general_backend_for(self._scaled, context.backend)
        if self._oracle is None:
            self._oracle = WarmOracle(backend)
            context.open_oracles.add(self)
        costs = -goal.in_floats(self.n) * scaling.columns
        unit = (np.abs(costs).max() or 1.0) / TYPICAL_COST
        lower, upper = box.floats / scaling.columns
        lp = linear_program(costs / unit, attrs.evolve(self._scaled, lower=lower, upper=upper))
        asked = WeightedSum(1.0, 0.0, time_limit=context.time_left())
        answer = Answer(Outcome.FAILED)
        try:
            answer = self._oracle.solve(lp, asked)
            raise_if_stopped(answer.outcome)
            x, y, m = answer.x, answer.duals, len(self.rows)
            return Guess(
                answer.outcome,
                None if x is None else as_vector("point", x, self.n) * scaling.columns,
                None if y is None else as_vector("duals", y, m) * scaling.rows * unit,
            )
        except (RejectedAnswer, BackendError):
            return Guess(Outcome.FAILED)
        finally:
            context.record("proof", backend.name, answer.outcome)

    def _reduced_costs(self, goal: Form, duals: Floats) -> Floats:
        """Of the variables and then the rows, each as a share of its terms."""
        A, costs = self._region.A, -goal.in_floats(self.n)
        scaled = np.abs(duals) / self._scaling.rows
        largest = max(scaled.max(initial=0.0), np.abs(costs * self._scaling.columns).max()) or 1.0
        sizes = (
            np.abs(costs)
            + np.abs(duals) @ abs(A)
            + BARELY_FEASIBLE * largest / self._scaling.columns
        )
        return np.concatenate([np.abs(costs - duals @ A) / sizes, scaled / largest])

    def start_from(self, guess: Guess, goal: Form, box: Box) -> None:
        """The basis: what the guess has off its limits, and then what it prices at zero."""
        if guess.x is None:
            return
        region, scaling, limits = self._region, self._scaling, [*box.limits, *self._sides]
        values = np.concatenate([guess.x, region.A @ guess.x])
        sizes = np.concatenate([np.abs(guess.x), abs(region.A) @ np.abs(guess.x)])
        ends = np.concatenate([box.floats, [region.row_lower, region.row_upper]], axis=1)
        units = np.concatenate([scaling.columns, 1 / scaling.rows])
        room = np.minimum(values - ends[0], ends[1] - values)
        is_inside = room > FEASIBLE * units + ROUNDING * sizes
        is_high = (ends[1] - values < values - ends[0]).tolist()
        resting = {j: end for j, own in enumerate(limits) if (end := own[is_high[j]])}
        spare: list[int] = []
        if guess.duals is not None:
            reduced = self._reduced_costs(goal, guess.duals)
            free = np.flatnonzero(~is_inside & (reduced < BARELY_FEASIBLE))[::-1]
            spare = free[np.argsort(reduced[free], kind="stable")].tolist()
        for j in self._simplex.start(np.flatnonzero(is_inside).tolist(), spare, resting):
            resting[j] = _short(values[j]) * (1 if j < self.n else self.rows[j - self.n].multiple)

    def maximise(self, goal: Form, box: Box, may_pivot: bool = True) -> Vertex | None:
        """The duals are those of the goal times its unit."""
        if self._limits[0] is not box:
            self._limits = box, [*box.limits, *self._sides]
        return self._simplex.minimise((-goal).terms, self._limits[1], may_pivot)

    def exact_duals(self, guess: Guess, goal: Form, box: Box) -> Sparse | None:
        """The guessed duals in exact numbers, if they show that the goal is negative throughout.

        Any duals give a bound, unless they leave a reduced cost on a variable that has no bound.
        So they are rounded, and then corrected until those that should be zero are.
        """
        if guess.duals is None:
            return None
        reduced, columns = self._reduced_costs(goal, guess.duals), self._simplex.columns
        duals: Sparse = {
            i: divided(_short(y) * goal.unit, self.rows[i].multiple)
            for i in np.flatnonzero(reduced[self.n :] > ROUNDING).tolist()
            if self._sides[i][(y := float(guess.duals[i])) < 0] is not None
        }
        costs = (-goal).terms
        if (bound := self.least(costs, duals, box)) is None or bound <= goal.constant:
            is_far = np.abs(box.floats).max(axis=0) > self._scaling.columns / BARELY_FEASIBLE
            pinned = np.flatnonzero(is_far & (reduced[: self.n] < BARELY_FEASIBLE)).tolist()
            factors = Factors(
                {j: {i: a for i, a in columns[j].items() if i in duals} for j in pinned}
            )
            left, common = self._simplex.reduced_costs(costs, duals)
            subtract(duals, Fraction(-1, common), factors.solve_transposed(left))
            bound = self.least(costs, duals, box)
        return duals if bound is not None and bound > goal.constant else None

    def least(self, costs: dict[int, int], duals: Sparse, box: Box) -> Exact | None:
        """The bound on the costs that these duals prove; None if they prove none."""
        reduced, common = self._simplex.reduced_costs(costs, duals)
        total: Exact = 0
        for j, cost in reduced.items():
            if cost:
                end = (box.limits[j] if j < self.n else self._sides[j - self.n])[cost < 0]
                if end is None:
                    return None
                if end:
                    total += cost * end
        return divided(total, common)

    def multipliers(self, duals: Sparse, unit: int = 1) -> dict[str, Fraction]:
        """Under the certificate's names, and for the rows as the user gave them."""
        return {
            self.rows[i].names[y < 0]: Fraction(
                abs(y.numerator) * self.rows[i].multiple, y.denominator * unit
            )
            for i, y in sorted(duals.items())
        }


def _short(value: Any) -> Fraction:
    digits, exponent = math.frexp(value)
    return Fraction(math.ldexp(round(math.ldexp(digits, _BITS)), exponent - _BITS))
