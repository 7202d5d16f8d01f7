"""Gathers a linear problem term by term, for the plugins that translate models."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from fracopt._modelling.convex_sums import capped, denominators_of, require_a_sum
from fracopt._modelling.definitions import Elimination
from fracopt._modelling.domain import Conditions, never_zero
from fracopt._modelling.logarithms import domain_rows, without_a_log
from fracopt._modelling.normal_form import ONE, NormalForm, Ratio
from fracopt._modelling.objective import objective_problem, of_kind, quotient
from fracopt._modelling.reading import current_reading
from fracopt._modelling.rows import Block, Row, constraints, labels
from fracopt._modelling.signs import Signs
from fracopt._problems.arrays import Floats
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.names import distinct
from fracopt._problems.region import Rows
from fracopt._result import Result
from fracopt._run.limits import Stop
from fracopt._run.unread import Unread
from fracopt._sets.linear.numerics.residues import as_short_decimal
from fracopt._solve import solve

Affine: TypeAlias = tuple[Iterable[tuple[Any, float]], float]


@attrs.frozen
class Translation:
    """A model as a problem, and what stores a result in the model.

    `checker` has a `flaw(x)` and a `value_at(x)` that evaluate the model itself, for `verify`.
    `backend_of` gives the backend for what the user passed as `solver`, if the layer has solvers.
    """

    problem: Any
    write_back: Callable[[Result], None]
    checker: Any = attrs.field(default=None, kw_only=True)
    backend_of: Callable[[Any], Any] | None = attrs.field(default=None, kw_only=True)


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
        self._conditions = Conditions()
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
        terms = {j: as_short_decimal(c) for j, c in terms.items() if c}
        return NormalForm(terms, as_short_decimal(constant))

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
        self._conditions.add_rows([row])
        self._rows += [row] if row.is_simple else attrs.evolve(row, source=source).split()

    def add_rows(self, A: Any, lower: Floats, upper: Floats, names: Sequence[str]) -> None:
        """Add linear constraints as a matrix, with a column for each of the final `variables`."""
        self._rows.append(Block(Rows(A, lower, upper), names, self._count))
        self._count, self._has_row_names = self._count + len(names), True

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
        conditions = self._conditions.copy()
        if not (top.is_affine and bottom.is_affine):
            top, bottom = quotient(top, bottom, source), ONE
        conditions.add(top, "the objective")
        conditions.add(bottom, "the objective")
        forms = [top, *(row.form for row in self._rows if isinstance(row, Row))]
        rows: Sequence[Row | Block] = [*self._rows, *conditions.rows_for_lost_logarithms(forms)]
        sums: list[Row] = []
        self._definitions = {}
        if not all(isinstance(row, Block) or row.is_simple for row in rows):
            keep = {*keep, *conditions.divisor_columns}
            done = _eliminated(quotient(top, bottom, source), sense, rows, kinds, names, keep)
            top, bottom, self._definitions = done.goal, ONE, done.definitions
            conditions.add(top, "the objective")
            conditions.add_rows(done.rows)
            rows, sums = _simple_rows_and_sums(done)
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
            return Signs(reading, Problem(np.zeros(n), np.zeros(n), **shared).region, places)

        def make(kind: type, ratios: Sequence[Ratio], **more: Any) -> Any:
            problem = of_kind(kind, ratios, places, n, **shared, **more)
            implied = [*never_zero(top, ratios), *denominators_of(sums)]
            domain = conditions.domain(problem.region, places, self._definitions, implied)
            if domain is not None:
                problem = attrs.evolve(problem, region=attrs.evolve(problem.region, domain=domain))
            return capped(problem, sums, signs()) if sums else problem

        with current_reading() as reading:
            reading.context.show_bounds(lambda: (math.nan, -direction_of(sense) * math.inf))
            try:
                return objective_problem(top, bottom, sense, source, make, signs)
            except Stop as stop:
                return Unread(sense, str(stop))

    @staticmethod
    def solve_aside(problem: Any) -> Result | None:
        """Solve a problem that reading the model raises, such as for a sign, in the run's time.

        It returns None if that time runs out. The run then ends before it solves anything more.
        """
        with current_reading() as reading:
            context = reading.context
            while (seconds := context.limits.time_limit - context.seconds) > 0:
                result = solve(problem, time_limit=seconds)
                if result.status != "limit" or result.seconds < seconds / 2:
                    return result
        return None

    def _places(self) -> Any:
        """For each of `variables` that is kept, its place in the problem's x."""
        places = np.zeros(len(self.variables), dtype=int)
        places[self.kept] = range(len(self.kept))
        return places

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


def _eliminated(
    goal: NormalForm,
    sense: str,
    rows: Sequence[Row | Block],
    kinds: Sequence[tuple[Any, Any, bool]],
    names: Sequence[str],
    keep: Collection[int],
) -> Elimination:
    """The goal and the rows without the variables that only stand for ratios."""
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
    return Elimination(goal, direction_of(sense), single, bounds, ranges)


def _simple_rows_and_sums(done: Elimination) -> tuple[list[Row], list[Row]]:
    rows = [each for row in done.rows for each in without_a_log(row)]
    rows += domain_rows(done.definitions.values(), done.goal)
    sums = [row for row in rows if not row.is_simple]
    for row in sums:
        require_a_sum(row)
    return [row for row in rows if row.is_simple], sums
