"""Gathers a linear problem term by term, for the plugins that translate models."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from fracopt._modelling.convex_sums import capped, require_a_sum
from fracopt._modelling.definitions import Elimination, ratios_within
from fracopt._modelling.logarithms import domain_rows, without_a_log
from fracopt._modelling.normal_form import ONE, NormalForm, Ratio
from fracopt._modelling.objective import objective_problem, of_kind, quotient
from fracopt._modelling.rows import Block, Row, constraints, labels, matrix
from fracopt._modelling.signs import Signs
from fracopt._modelling.undefined import without_zeros_of
from fracopt._numerics.residues import without_residues
from fracopt._problems.arrays import Floats
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.names import distinct
from fracopt._problems.region import Rows
from fracopt._result import Result

Affine: TypeAlias = tuple[Iterable[tuple[Any, float]], float]


@attrs.frozen
class Translation:
    """A model as a problem, and what stores a result in the model.

    If `stricter` returns another problem for a result, that one is solved instead. Pass
    `ModelBuilder.stricter` where a ratio can define a variable. `checker` has a `flaw(x)` and a
    `value_at(x)` that evaluate the model itself, for `verify`, where the problem has none.
    """

    problem: Any
    write_back: Callable[[Result], None]
    stricter: Callable[[Result], Any] = lambda result: None
    checker: Any = None


class ModelBuilder:
    """An expression is a `NormalForm`, or a pair: (variable, coefficient) pairs, and a constant.

    `describe(variable)` gives its lower bound, upper bound and whether it is whole; a bound may be
    None. `name(variable)` gives its name. `variables` lists those met so far, in the order of a
    form's columns. That is also the order of the problem's x, but for those that only stand for a
    ratio: `problem` substitutes them, and lists the columns that are left in `kept`.
    """

    def __init__(
        self,
        describe: Callable[[Any], tuple[Any, Any, bool]],
        variables: Iterable[Any] = (),
        name: Callable[[Any], str] | None = None,
    ) -> None:
        self._describe, self._name = describe, name
        self._columns: dict[int, int] = {}  # by identity, as variables overload ==
        self.variables: list[Any] = []
        self.kept: list[int] = []
        self._rows: list[Row | Block] = []
        self._last_rows: list[Row] = []
        self._count, self._has_row_names = 0, False
        self._definitions: dict[int, NormalForm] = {}
        self._origins: list[int] = []
        for variable in variables:
            self.column(variable)

    def column(self, variable: Any) -> int:
        """The variable's place in `variables`, which it joins if it is new."""
        column = self._columns.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column

    def _form(self, expression: Affine | NormalForm) -> NormalForm:
        if isinstance(expression, NormalForm):
            return expression
        pairs = [(self.column(variable), number) for variable, number in expression[0]]
        terms, constant = dict(pairs), expression[1]
        if len(terms) < len(pairs):
            terms = dict(NormalForm.sum((c, NormalForm({j: 1.0})) for j, c in pairs).terms)
        return NormalForm(*without_residues(terms, constant))

    def _row(self, form: NormalForm, lower: float, upper: float, name: str | None) -> Row:
        self._count += 1
        self._has_row_names |= bool(name)
        return Row(form, lower, upper, name or f"row {self._count - 1}", self._count - 1)

    def add_row(
        self,
        expression: Affine | NormalForm,
        lower: float = -math.inf,
        upper: float = math.inf,
        name: str | None = None,
        *,
        source: Any = None,
    ) -> None:
        """Add a constraint. An error about it quotes `source`, the user's own expression."""
        row = self._row(self._form(expression), lower, upper, name)
        self._rows += [row] if row.is_simple else attrs.evolve(row, source=source).split()

    def add_rows(self, A: Any, lower: Floats, upper: Floats, names: Sequence[str]) -> None:
        """Add linear constraints as a matrix, with a column for each of the final `variables`."""
        self._rows.append(Block(Rows(A, lower, upper), names, self._count))
        self._count, self._has_row_names = self._count + len(names), True

    def add_ratio_constraint(
        self, top: Affine, bottom: Affine, lower: float, upper: float, name: str | None = None
    ) -> None:
        """Add a constraint on a quotient. In the problem, these follow all other rows."""
        quotient = NormalForm(ratios={None: (self._form(top), self._form(bottom))})
        self._last_rows.append(self._row(quotient, lower, upper, name))

    def problem(
        self,
        numerator: Affine | NormalForm,
        denominator: Affine | NormalForm = ONE,
        sense: str = "min",
        *,
        source: Any = None,
        keep: Collection[int] = (),
    ) -> Any:
        """The problem with the constraints added so far, of the kind that its objective makes.

        An error about the objective quotes `source`. No column in `keep` is substituted.
        """
        top, bottom = self._form(numerator), self._form(denominator)
        kinds = [self._describe(variable) for variable in self.variables]
        names = [self._name(v) if self._name else f"x{j}" for j, v in enumerate(self.variables)]
        rows: Sequence[Row | Block] = [*self._rows, *self._last_rows]
        sums: list[Row] = []
        self._definitions = {}
        if not all(isinstance(row, Block) or row.is_simple for row in rows):
            ranges = [
                (-math.inf if lower is None else lower, math.inf if upper is None else upper)
                for lower, upper, _ in kinds
            ]
            bounds = {
                j: Row(NormalForm({j: 1.0}), *ranges[j], f"bounds of {names[j]}")
                for j, (_, _, is_whole) in enumerate(kinds)
                if not is_whole and j not in keep
            }
            single = [each for row in rows for part in row.split() for each in without_a_log(part)]
            goal = quotient(top, bottom, source)
            done = Elimination(goal, direction_of(sense), single, bounds, ranges)
            top, bottom, self._definitions = done.goal, ONE, done.definitions
            plain = [each for row in done.rows for each in without_a_log(row)]
            plain += domain_rows(done.definitions.values(), top)
            rows, sums = ([r for r in plain if r.is_simple == wanted] for wanted in (True, False))
            for row in sums:
                require_a_sum(row)
        self.kept = [j for j in range(len(kinds)) if j not in self._definitions]
        places, n = self._places(), len(self.kept)
        self._origins, row_names = labels(rows)
        shared: dict[str, Any] = {
            "constraints": list(constraints(rows, places, n)),
            "bounds": [kinds[j][:2] for j in self.kept],
            "integrality": [kinds[j][2] for j in self.kept],
            "names": distinct([names[j] for j in self.kept]) if self._name else None,
            "row_names": distinct(row_names) if self._has_row_names else None,
        }

        @functools.cache
        def signs() -> Signs:
            return Signs(Problem(np.zeros(n), np.zeros(n), **shared).region, places)

        def make(kind: type, ratios: Sequence[Ratio], **more: Any) -> Any:
            problem = of_kind(kind, ratios, places, n, **shared, **more)
            return capped(problem, sums, signs()) if sums else problem

        return objective_problem(top, bottom, sense, source, make, signs)

    def _places(self) -> Any:
        """For each of `variables` that is kept, its place in the problem's x."""
        places = np.zeros(len(self.variables), dtype=int)
        places[self.kept] = range(len(self.kept))
        return places

    def stricter(self, result: Result) -> Any:
        """None, unless a ratio that defines a variable is 0/0 at the result's point.

        Then it is the result's problem without such points.
        """
        if not self._definitions or result.x is None or not math.isfinite(result.bound):
            return None
        if not np.isnan(self.values(result.x)).any():
            return None
        ratios = (ratio for form in self._definitions.values() for ratio in ratios_within(form))
        bottoms = [*{id(bottom): bottom for _, bottom in ratios}.values()]
        D = matrix(bottoms, self._places(), len(self.kept))
        beta = np.array([bottom.constant for bottom in bottoms])
        return without_zeros_of(result.problem, D, beta, result.bound)

    def values(self, x: Any) -> Floats:
        """The value of each of `variables`, from the x of the last `problem`."""
        values, known = np.zeros(len(self.variables)), dict[int, float]()
        values[self.kept] = x
        for column, form in reversed(self._definitions.items()):
            values[column] = form.at(values, known)
        return values

    def duals(self, result: Result) -> Floats:
        """The dual of each row in the order they were added, or NaN where there is none."""
        if result.duals is None:
            return np.full(self._count, math.nan)
        places, size = np.array(self._origins, dtype=int) + 1, self._count + 1
        totals = np.bincount(places, result.duals[: len(places)], size)
        return np.where(np.bincount(places, minlength=size), totals, math.nan)[1:]
