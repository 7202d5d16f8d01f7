"""Puts a proof together: the ratio constraints' signs, then each side of D = 0 that counts."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from fracopt._analysis.proof.program import Guess, Program
from fracopt._analysis.proof.record import Proof, RatioSign, Tree, Vector
from fracopt._analysis.proof.rows import Box, Form, Row, as_floats, exact, linear_rows
from fracopt._analysis.proof.search import Best, SideSearch, rank
from fracopt._analysis.proof.tree import Leaf, Split
from fracopt._errors import DenominatorError, VerificationError
from fracopt._plugins.protocols import Outcome
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.names import row_names
from fracopt._problems.region import RatioConstraint
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.factors import Sparse
from fracopt._sets.linear.presolve.reformulation import SIDES


class Prover:
    def __init__(self, context: SolveContext, problem: Problem) -> None:
        self._problem, region = problem, attrs.evolve(problem.region, ratio_constraints=())
        self._program = Program(
            context, linear_rows(problem.region), region, (problem.c, problem.d)
        )
        self._box, self._direction = Box.of(region), direction_of(problem.sense)

    def prove(self, result: Result | None) -> Proof:
        problem, signs = self._problem, self._add_ratio_constraints()
        top, bottom = Form.of(problem.c, problem.alpha), Form.of(problem.d, problem.beta)
        empty, searches = dict[int, Tree](), dict[int, SideSearch]()
        for side in SIDES[problem.denominator_sign or "both"]:
            search = self._search(top.signed(self._direction * side), bottom.signed(side))
            if (guess := self._guess_from(result, side)) is not None:
                search.offer(guess, self._direction * problem.value_at(guess.x))
            if (nodes := search.refute_any_point()) is None:
                searches[side] = search
            else:
                empty[side] = _tree(nodes)
        if len(searches) == 2 and problem.denominator_sign is None:
            advice = (
                'Say which points count with denominator_sign="positive", "negative" or "both".'
            )
            raise self._both_signs("", searches[1].point, searches[-1].point, advice)
        best, unbeaten = _searched(searches)
        if best is None:
            return Proof(status=Status.INFEASIBLE, empty=empty, ratio_signs=signs)
        status = Status.OPTIMAL if best.ray is None else Status.NOT_ATTAINED
        return Proof(
            status=Status.UNBOUNDED if best.value is None else status,
            value=None if best.value is None else Fraction(self._direction * best.value),
            x=self._dense(best.x),
            ray=self._dense(best.ray),
            pole=self._dense(best.pole),
            empty=empty,
            unbeaten=unbeaten,
            ratio_signs=signs,
        )

    def _search(self, top: Form, bottom: Form) -> SideSearch:
        return SideSearch(self._program, self._box, self._problem.region.integrality, top, bottom)

    def _guess_from(self, result: Result | None, side: int) -> Guess | None:
        """Its point, if that is on this side; and its duals, as those of N − ratio·D."""
        problem, x = self._problem, None if result is None else result.x
        if result is None or not isinstance(x, np.ndarray) or x.shape != problem.c.shape:
            return None
        if not side * (bottom := problem.image(x)[1]) > 0 or not math.isfinite(problem.value_at(x)):
            return None
        duals = np.asarray(result.duals)
        if problem.region.ratio_constraints or duals.shape != (len(self._program.rows),):
            return Guess(Outcome.SOLVED, x, None)
        return Guess(Outcome.SOLVED, x, self._direction * abs(bottom) * duals)

    def _add_ratio_constraints(self) -> tuple[RatioSign, ...]:
        """In rounds, as `solve` does: each sign is proven on the rows of the earlier rounds."""
        linear, waiting = self._program, dict(self._problem.region.ratio_constraints)
        rounds, rows = list[list[RatioSign]](), dict[int, list[Row]]()
        while waiting:
            signs, errors = [], []
            for place, ratio in waiting.items():
                try:
                    signs.append(self._sign_of(place, ratio))
                except DenominatorError as error:
                    errors.append(error)
            if not signs:
                raise errors[0]
            for each in signs:
                rows[each.row] = _multiplied(each, waiting.pop(each.row))
                self._program = self._program.with_rows(*rows[each.row])
            rounds.append(signs)
        proven = rounds[0] if rounds else []
        for each in itertools.chain(*rounds[1:]):
            others = (row for place, own in rows.items() if place != each.row for row in own)
            proven.append(self._with_a_witness(each, linear.with_rows(*others)))
        return tuple(proven)

    def _with_a_witness(self, each: RatioSign, others: Program) -> RatioSign:
        """A sign that rests on other ratio rows needs a point that holds them and has that sign."""
        ratio = dict(self._problem.region.ratio_constraints)[each.row]
        bottom, whole = Form.of(ratio.d, ratio.beta), self._problem.region.integrality
        search = SideSearch(others, self._box, whole, Form({}), bottom.signed(each.sign))
        if search.refute_any_point() is not None:
            name = row_names(self._problem)[each.row]
            raise VerificationError(
                f"No proof was found, as the ratio constraint {name!r} "
                "has its denominator's sign only from other ratio constraints, and those leave "
                "no point at which it is not zero. State the sign in a row."
            )
        return each._replace(witness=self._dense(search.point))

    def _sign_of(self, place: int, ratio: RatioConstraint) -> RatioSign:
        bottom = Form.of(ratio.d, ratio.beta)
        is_negative = self._box.greatest(bottom) <= 0 < self._box.greatest(-bottom)
        points: dict[int, Sparse | None] = {}
        for sign in (-1,) if is_negative else (1, -1):
            search = self._search(Form({}), bottom.signed(-sign))
            if (nodes := search.refute_any_point()) is not None:
                break
            points[-sign] = search.point
        else:
            name = f" of the ratio constraint {row_names(self._problem)[place]!r}"
            raise self._both_signs(name, points[1], points[-1], "Restrict the set to one sign.")
        return RatioSign(place, sign, _tree(nodes), self._dense(points.get(-1)))

    def _both_signs(self, name: str, positive: Any, negative: Any, advice: str) -> DenominatorError:
        positive, negative = (as_floats(x, self._program.n) for x in (positive, negative))
        with np.printoptions(threshold=8, precision=6):
            message = (
                f"The denominator{name} takes both signs: in exact arithmetic it is positive at "
                f"x = {positive} and negative at x = {negative}. {advice}"
            )
        return DenominatorError(message, positive, negative)

    def _dense(self, vector: Sparse | None) -> Vector | None:
        zero, n = Fraction(0), self._program.n
        return (
            None
            if vector is None
            else tuple(Fraction(vector[j]) if j in vector else zero for j in range(n))
        )


def _multiplied(each: RatioSign, ratio: RatioConstraint) -> list[Row]:
    top, bottom = Form.of(ratio.c, ratio.alpha), Form.of(ratio.d, ratio.beta)
    return [
        Row.of(top.less(exact(side), bottom).signed(way), 0, None, f"{each.row} {name}")
        for name, way, side in (("lower", each.sign, ratio.lb), ("upper", -each.sign, ratio.ub))
        if math.isfinite(side)
    ]


def _searched(searches: dict[int, SideSearch]) -> tuple[Best | None, dict[int, Tree]]:
    """The best over the sides that have points, and the trees that show that nothing beats it."""
    best = min((s.best for s in searches.values() if s.best), key=rank, default=None)
    found = {}
    for side, search in searches.items():
        search.best = best
        nodes, best = search.refute_better_points(), search.best
        if nodes is None:
            return best, {}
        found[side] = nodes
    return best, {side: _tree(nodes, best and best.value) for side, nodes in found.items()}


def _tree(nodes: list[Leaf | Split], value: Any = None) -> Tree:
    """A leaf that was written for a worse value holds for this one, with more of "denominator"."""

    def restated(leaf: Leaf) -> dict[str, Fraction]:
        weights = leaf.multipliers
        if "better" not in weights or leaf.value == value:
            return weights
        more = weights["better"] * (leaf.value - value)
        return weights | {"denominator": weights.get("denominator", 0) + more}

    return tuple(restated(node) if isinstance(node, Leaf) else (node.j, node.at) for node in nodes)
