"""Dinkelbach's method within a branch and bound, in exact numbers, on one side of D = 0.

Here the ratio is minimised, and a point counts if D > 0. Each node maximises a goal that a better
point would make positive: D until there is a point, and then value·D − N.
"""

from __future__ import annotations

import functools
import math
from fractions import Fraction

import attrs
import numpy as np

from fracopt._analysis.proof.program import Guess, Program
from fracopt._analysis.proof.rows import Box, Form, Row
from fracopt._analysis.proof.tree import Branching, Leaf, Split
from fracopt._plugins.protocols import Outcome
from fracopt._problems.arrays import Flags
from fracopt._sets.linear.numerics.factors import Exact, Sparse, divided, subtract
from fracopt._sets.linear.numerics.simplex import Vertex, over_one_denominator
from fracopt._tolerances import TIE

_NOTHING = Form({})


@attrs.frozen
class Best:
    """The ratio is `value` at x, or tends to it along the ray. None stands for −∞."""

    value: Exact | None
    x: Sparse
    ray: Sparse | None = None
    pole: Sparse | None = None


class SideSearch:
    """`point` is any that counts on this side. `best` may come from the other side."""

    def __init__(self, program: Program, box: Box, whole: Flags, top: Form, bottom: Form) -> None:
        self._rows, self._box, self._top, self._bottom = program, box, top, bottom
        self._integers: list[int] = np.flatnonzero(whole).tolist()
        self._branching = Branching(whole)
        self.point: Sparse | None = None
        self.best: Best | None = None
        self._is_warm = self._has_tried_rays = False

    @functools.cached_property
    def _program(self) -> Program:
        if self._box.greatest(-self._bottom) <= 0:
            return self._rows
        return self._rows.with_rows(Row.of(self._bottom, 0, None, "denominator"))

    def offer(self, guess: Guess, value: float) -> None:
        """Begin from a result's point and duals, with the integers as they are there."""
        assert guess.x is not None
        fixed = {j: (round(guess.x[j]),) * 2 for j in self._integers}
        box = self._box.within(fixed) if fixed else self._box
        if box.is_empty or self._crossed_row() or self._box.greatest(self._bottom) <= 0:
            return
        if guess.duals is not None:
            guess = guess._replace(duals=np.r_[guess.duals, 0.0][: len(self._program.rows)])
        goal = (-self._top).less(-Fraction(value), self._bottom)
        self._program.start_from(guess, goal, box)
        vertex = self._program.maximise(_NOTHING, box, may_pivot=False)
        if vertex and vertex.x is not None and self._bottom.at(vertex.x) > 0:
            self._take(vertex.x)
            self._is_warm = guess.duals is not None
        if self._integers:
            self._visit(box)
            if self.point is not None and not self.is_unbounded:
                self._visit(box)

    def refute_any_point(self) -> list[Leaf | Split] | None:
        """The tree that shows that no point counts; None if one does."""
        if self._box.greatest(self._bottom) <= 0:
            return [Leaf({"denominator": Fraction(1)})]
        if crossed := self._crossed_row():
            return [Leaf(dict.fromkeys(crossed.names, Fraction(1)))]
        return None if self.point is not None else self._branching.grow(self._box, self._visit)

    def refute_better_points(self) -> list[Leaf | Split] | None:
        """The tree that shows that nothing beats `best`, as it ends; None if that is unbounded."""
        return None if self.is_unbounded else self._branching.grow(self._box, self._visit)

    @property
    def is_unbounded(self) -> bool:
        return self.best is not None and self.best.value is None

    def _crossed_row(self) -> Row | None:
        rows = (row for row in self._rows.rows if None not in row.sides)
        return next((row for row in rows if row.sides[0] > row.sides[1]), None)  # type: ignore[operator]

    def _take(self, x: Sparse) -> None:
        self.point = x
        self._improve(Best(divided(self._top.at(x), self._bottom.at(x)), x))

    def _take_ray(self, direction: Sparse) -> None:
        """With any point of this side, as whole steps along it keep that feasible."""
        assert self.point is not None
        ray = _whole(direction)
        rise, run = self._top.along(ray), self._bottom.along(ray)
        if run or rise < 0:
            self._improve(Best(divided(rise, run) if run else None, self.point, ray))

    def _improve(self, new: Best) -> None:
        """In a tie, a point goes before a ray."""
        self.best = min(filter(None, (self.best, new)), key=rank)

    def _visit(self, box: Box) -> Leaf | Split | None:
        """None once there is a first point, or the ratio is unbounded."""
        if self.point is None:
            found = self._maximise(self._program, self._bottom, "denominator", box, is_strict=True)
            if not isinstance(found, Vertex):
                return found
            x = self._with_positive_denominator(found)
            return self._split_at(x) or self._take(x)  # type: ignore[func-returns-value]
        while (best := self.best) is not None and best.value is not None:
            better = (-self._top).less(-best.value, self._bottom)
            found = self._maximise(self._program, better, "better", box, is_strict=best.ray is None)
            if isinstance(found, Vertex):
                found = self._follow(found, better, box)
            if found is not None:
                return found._replace(value=best.value) if isinstance(found, Leaf) else found
        return None

    def _follow(self, vertex: Vertex, better: Form, box: Box) -> Leaf | Split | None:
        """Where the goal can be met. None if that has led to a new best."""
        x = vertex.x
        assert x is not None
        if vertex.ray is not None:
            self._take_ray(vertex.ray)
        elif split := self._split_at(x):
            return split
        elif self._bottom.at(x) > 0:
            self._take(x)
        else:
            return self._beside_a_zero(x, better, box)
        return None

    def _beside_a_zero(self, zero: Sparse, better: Form, box: Box) -> Leaf | Split | None:
        """A point with D = 0 does not count, so look for the greatest D that meets the goal."""
        program = self._program.with_rows(Row.of(better, 0, None, "better"))
        found = self._maximise(program, self._bottom, "denominator", box, is_strict=True)
        program.close()
        if not isinstance(found, Vertex):
            return found
        x = self._with_positive_denominator(found)
        if split := self._split_at(x):
            return split
        before = self.best
        self._take(x)
        differ = [j for j in self._integers if x.get(j, 0) != zero.get(j, 0)]
        if not differ and self._top.at(zero) < 0:
            self.best = Best(None, x, pole=zero)
        if self.best is not before:
            return None
        return Split(differ[0], math.floor(min(x.get(differ[0], 0), zero.get(differ[0], 0))))

    def _maximise(
        self, program: Program, goal: Form, name: str, box: Box, *, is_strict: bool
    ) -> Leaf | Split | Vertex | None:
        """A leaf if the goal cannot be positive, or unless `is_strict` even zero.

        Else a vertex at which it is, or a split that floating point already calls for. None if a
        ray has changed the best.
        """
        vertex = program.maximise(goal, box, may_pivot=False) if self._is_warm else None
        self._is_warm = False
        if vertex is None:
            guess = program.guess(goal, box)
            if guess.outcome is Outcome.UNBOUNDED and name == "better" and self._found_a_ray():
                return None
            if (node := self._from_the_guess(program, guess, goal, name, box)) is not None:
                return node
            program.start_from(guess, goal, box)
            vertex = program.maximise(goal, box)
        assert vertex is not None
        if vertex.x is None:
            return Leaf(program.multipliers(vertex.duals))
        if (
            vertex.ray is not None
            or (level := goal.at(vertex.x)) > 0
            or (level == 0 and not is_strict)
        ):
            return vertex
        return _leaf(program, vertex.duals, goal, name)

    def _from_the_guess(
        self, program: Program, guess: Guess, goal: Form, name: str, box: Box
    ) -> Leaf | Split | None:
        if guess.outcome is Outcome.INFEASIBLE:
            self._branching.note_level(0.0)
            duals = program.exact_duals(guess, _NOTHING, box)
            return None if duals is None else Leaf(program.multipliers(duals))
        if guess.outcome is not Outcome.SOLVED or guess.x is None:
            return None
        terms = np.append(goal.in_floats(program.n) * guess.x, goal.constant / goal.unit)
        level, noise = float(terms.sum()), TIE * float(np.abs(terms).sum())
        self._branching.note_level(max(level, 0.0))
        if level > noise:
            return self._branching.split(guess.x.clip(*box.floats), level)
        duals = program.exact_duals(guess, goal, box) if level < -noise else None
        return None if duals is None else _leaf(program, duals, goal, name)

    def _found_a_ray(self) -> bool:
        """The ray of least slope, by one LP on the cone; or one on which D stays and N falls."""
        if self._has_tried_rays:
            return False
        self._has_tried_rays, before, box = True, self.best, self._box.at_infinity()
        run, fall = Form(self._bottom.terms), -Form(self._top.terms)
        for rows in (Row.of(run, 1, 1, ""),), (Row.of(run, 0, 0, ""), Row.of(fall, None, 1, "")):
            cone = self._rows.with_rows(*rows, is_cone=True)
            guess = cone.guess(fall, box)
            cone.close()
            if guess.outcome is Outcome.SOLVED:
                cone.start_from(guess, fall, box)
                if (vertex := cone.maximise(fall, box)) and vertex.x:
                    self._take_ray(vertex.ray or vertex.x)
                break
        return self.best is not before

    def _with_positive_denominator(self, vertex: Vertex) -> Sparse:
        assert vertex.x is not None
        x = dict(vertex.x)
        if vertex.ray is not None and (level := self._bottom.at(x)) <= 0:
            ray = _whole(vertex.ray)
            subtract(x, math.floor(divided(level, self._bottom.along(ray))) - 1, ray)
        return x

    def _split_at(self, x: Sparse) -> Split | None:
        """At the integer variable that is furthest from whole, if any is not."""
        distances = {j: min(x[j] % 1, -x[j] % 1) for j in self._integers if j in x}
        j = max(distances, key=distances.__getitem__, default=None)
        return Split(j, math.floor(x[j])) if j is not None and distances[j] else None


def rank(best: Best) -> tuple[Exact | float, bool]:
    return -math.inf if best.value is None else best.value, best.ray is not None


def _leaf(program: Program, duals: Sparse, goal: Form, name: str) -> Leaf:
    multipliers = program.multipliers(duals, goal.unit)
    return Leaf(multipliers | {name: multipliers.get(name, Fraction(0)) + 1})


def _whole(direction: Sparse) -> Sparse:
    (whole,), _ = over_one_denominator(direction)
    divisor = math.gcd(*whole.values())
    return {j: value // divisor for j, value in whole.items()}
