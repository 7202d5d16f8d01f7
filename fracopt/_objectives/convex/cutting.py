"""Any objective on a conic set, by that objective's own search on linear regions around the set.

Sums are solved so. One ratio has a faster way, and `verify` takes this one as a second opinion.
"""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt._objectives.convex.lifted import exact_ratios
from fracopt._objectives.convex.poles import runs_off
from fracopt._objectives.convex.signs import SignedSet
from fracopt._objectives.functions.outer import OuterDriver
from fracopt._problems.affine import Affine
from fracopt._problems.base import direction_of
from fracopt._problems.conic import ConicProblem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.objective import Quotients
from fracopt._run.context import SolveContext
from fracopt._run.solution import Solution
from fracopt._run.trace import Status
from fracopt._sets.conic.oracle import chosen_for
from fracopt._sets.conic.points import Membership
from fracopt._sets.conic.probes import frame_of
from fracopt._sets.conic.rows import as_region
from fracopt._sets.handlers.cones import ConeHandler


class CuttingDriver:
    """`guess` is a value near the best of one ratio or the worst of several, to cut at first."""

    def __init__(
        self, context: SolveContext, problem: ConicProblem, guess: float | None = None
    ) -> None:
        self._context, self._problem, self._guess = context, problem, guess
        self._oracle = chosen_for(context, problem, needs_lps=True)
        if self._oracle.backend is not None:  # the masters' LPs take the default
            context.user_backend = None
        context.choose_strategy(problem.inner)
        self._outer: OuterDriver | None = None
        self._members: Any = None
        self._sides: Any = None

    def run(self) -> None:
        problem, signed = self._problem, SignedSet(self._oracle, self._problem)
        ratios = exact_ratios(signed, problem)
        program, box = signed.program, np.array(signed.box())
        members = Membership(problem.atoms, signed.zero, signed.nonneg)
        centre, units = frame_of(program, ratios.rows)
        if centre is not None:
            ratios, program, box = ratios.moved(centre), program.moved(centre), box - centre
            members = members.moved(centre)
        self._members, self._sides = members, ratios.sides
        columns = np.unique(ratios.rows.columns)
        handler = ConeHandler(
            self._oracle, self._members, program, units, columns, (box[0], box[1])
        )
        if self._guess is not None:
            q = np.clip(ratios.direction * self._guess, ratios.least, ratios.most)
            handler.cut_at_the_least_of(ratios.parametric(q))
        handler.enclose(Affine.stacked([ratios.bottoms, ratios.tops]))
        tops = ratios.tops.times(float(ratios.direction))
        C, D = tops.matrix(program.n), ratios.bottoms.matrix(program.n)
        changes: dict[str, Any] = {"names": None, "row_names": None}
        if not isinstance(problem.inner, LogRatioProblem):
            changes["denominator_sign"] = "positive"
        inner = Quotients(C, tops.offset, D, ratios.bottoms.offset).into(
            problem.inner, as_region(program), **changes
        )
        self._outer = OuterDriver(self._context, inner, handler, is_costly=True)
        self._outer.run()
        found, n = self._outer.solution(), program.n
        if found.pole is None or np.isinf(ratios.most).all():
            return
        if not runs_off(ratios, members.completed, program.whole, found.x[:n], found.pole[:n]):
            self._outer.withdraw_the_end()
            self._context.stop("a denominator is zero at points that the search cannot leave out")

    def bounds(self) -> tuple[float, float]:
        if self._outer is None:
            return math.nan, -direction_of(self._problem.sense) * math.inf
        return self._outer.bounds()

    def solution(self) -> Solution:
        if self._outer is None:
            return Solution(Status.LIMIT, self.bounds()[1])
        found, members = self._outer.solution(), self._members
        if found.x is None:
            return found
        return attrs.evolve(
            found,
            x=members.users(found.x),
            numerator=self._sides * found.numerator,
            denominator=self._sides * found.denominator,
            ray=None if found.ray is None else found.ray[: members.atoms.first],
            pole=None if found.pole is None else members.users(found.pole),
        )
