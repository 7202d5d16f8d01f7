"""Substitutes the variables that only stand for ratios: r == N/D, or a maximised t ≤ N/D."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

from fracopt._errors import UnsupportedError
from fracopt._modelling.normal_form import ONE, NormalForm, Ratio
from fracopt._modelling.rows import Row


class Elimination:
    """Rewrites `goal` and `rows`, and lists the `definitions` in the order they were made.

    `bounds` has a row for each variable that may go, and `ranges` the bounds of every variable.
    `direction` is 1 to minimise, −1 to maximise.
    """

    def __init__(
        self,
        goal: NormalForm,
        direction: int,
        rows: list[Row],
        bounds: Mapping[int, Row],
        ranges: Sequence[tuple[float, float]],
    ) -> None:
        self.goal, self.rows = goal, rows
        self.definitions: dict[int, NormalForm] = {}
        self._direction, self._ranges = direction, ranges
        within_ratios = _columns_in_ratios([goal, *(row.form for row in rows)])
        self._bounds = {j: row for j, row in bounds.items() if j not in within_ratios}
        while found := self._by_equations() or self._by_inequalities():
            self._substitute(found)

    def _by_equations(self) -> dict[int, NormalForm]:
        found: dict[int, NormalForm] = {}
        in_goal, used = _slopes(self.goal), set[int]()
        for k, row in enumerate(self.rows):
            if row.is_simple or row.lower != row.upper:
                continue
            taken = used | logged if (logged := _columns_in_logs(row.form)) else used
            free = [j for j in _shared_terms(row.form) if j in self._bounds and j not in taken]
            columns = _columns_outside_ratios(row.form)
            if free and found.keys().isdisjoint(columns):
                column = max(free, key=in_goal.__contains__)
                found[column] = _solved_for(column, row.form, row.lower)
                used |= columns
                self.rows[k] = self._bounds.pop(column)
        return found

    def _by_inequalities(self) -> dict[int, NormalForm]:
        """A variable that the objective pushes one way ends at the first row that stops it."""
        found: dict[int, NormalForm] = {}
        places: defaultdict[int, list[int]] = defaultdict(list)
        for k, row in enumerate(self.rows):
            for column in _columns_outside_ratios(row.form):
                places[column].append(k)
        used = set[int]().union(*(_columns_in_logs(row.form) for row in self.rows))
        for column, cost in _slopes(self.goal).items():
            rows = [self.rows[k] for k in places[column]]
            is_free = column in self._bounds and column not in used
            if not is_free or all(r.is_simple for r in rows) or any(r.form.pieces for r in rows):
                continue
            push = -self._direction * cost
            if not any(_stop(r, column, push)[0] is not None and not r.is_simple for r in rows):
                continue
            self.rows.append(self._bounds.pop(column))
            limits = []
            for k in [*places[column], len(self.rows) - 1]:
                limit, self.rows[k] = _stop(self.rows[k], column, push)
                limits += [] if limit is None else [limit]
                used |= _columns_outside_ratios(self.rows[k].form)
            limits = [limit for limit in limits if not self._never_stops(limit, limits, push)]
            found[column] = (NormalForm.least if push > 0 else NormalForm.greatest)(limits)
        return found

    def _never_stops(self, limit: NormalForm, limits: list[NormalForm], push: float) -> bool:
        """Whether a ratio always comes before this constant, as t ≥ 12/x does before t ≥ 0."""
        return limit.is_constant and any(
            self._is_never_negative((limit - other) * push)
            for other in limits
            if other.ratios and not other.logs and not other.products
        )

    def _is_never_negative(self, form: NormalForm) -> bool:
        """By the variables' bounds alone."""
        ratio = form.as_ratio()
        return all(
            self._signs(top) & self._signs(bottom)
            for top, bottom in ([ratio] if ratio else form.addends())
        )

    def _signs(self, affine: NormalForm) -> set[int]:
        """Those of 1 and −1 whose product with the form is never negative."""
        ends = [[c * end for end in self._ranges[j]] for j, c in affine.terms.items()]
        least, most = (affine.constant + sum(map(pick, ends)) for pick in (min, max))
        return {sign for sign, holds in ((1, least >= 0), (-1, most <= 0)) if holds}

    def _substitute(self, found: dict[int, NormalForm]) -> None:
        self.definitions |= found
        self.goal = _substituted(self.goal, found, "The objective")
        self.rows = [
            part
            for row in self.rows
            if row.lower > -math.inf or row.upper < math.inf
            for part in attrs.evolve(
                row, form=_substituted(row.form, found, f"The constraint {row.name}")
            ).split()
        ]


def _stop(row: Row, column: int, push: float) -> tuple[NormalForm | None, Row]:
    """Where the row stops the variable, if it does, and the row without that side."""
    if row.form.terms[column] * push > 0:
        side, rest = row.upper, attrs.evolve(row, upper=math.inf)
    else:
        side, rest = row.lower, attrs.evolve(row, lower=-math.inf)
    return _solved_for(column, row.form, side) if math.isfinite(side) else None, rest


def _solved_for(column: int, form: NormalForm, side: float) -> NormalForm:
    own = NormalForm(constant=_shared_terms(form)[column])
    return (
        NormalForm.sum([(side, ONE), (-1.0, form), (own.constant, NormalForm({column: 1}))]) / own
    )


def _substituted(form: NormalForm, found: Mapping[int, NormalForm], where: str) -> NormalForm:
    if form.pieces:
        pieces = [_substituted(piece, found, where) for piece in form.pieces]
    elif found.keys().isdisjoint(_columns_outside_ratios(form)):
        return attrs.evolve(form, per=None) if form.per else form
    logs = [(weight, _substituted(each, found, where), each.per) for weight, each in form.logs]
    try:
        if form.pieces:
            return (NormalForm.greatest if form.extreme > 0 else NormalForm.least)(pieces)
        kept = {j: c for j, c in form.terms.items() if j not in found}
        parts = [(1.0, attrs.evolve(form, terms=kept, logs=()))]
        parts += [(c, found[j]) for j, c in form.terms.items() if j in found]
        parts += [(weight, argument.log() / (per or ONE)) for weight, argument, per in logs]
        return NormalForm.sum(parts)
    except UnsupportedError as fault:
        raise UnsupportedError(f"{where}, with its variables' definitions, {fault}.") from None


def _shared_terms(form: NormalForm) -> Mapping[int, float]:
    """The linear terms that all its pieces have."""
    first, *others = form.pieces or (form,)
    return {j: c for j, c in first.terms.items() if all(p.terms.get(j) == c for p in others)}


def _columns_in_logs(form: NormalForm) -> set[int]:
    """Those that are not in a ratio there, as s in log(1 + s)."""
    logs = (argument for piece in form.pieces or (form,) for _, argument in piece.logs)
    return {column for argument in logs for column in argument.terms}


def _columns_outside_ratios(form: NormalForm) -> set[int]:
    return {j for piece in form.pieces or (form,) for j in piece.terms} | _columns_in_logs(form)


def _columns_in_ratios(forms: Iterable[NormalForm]) -> set[int]:
    parts = {id(part): part for form in forms for ratio in ratios_within(form) for part in ratio}
    return {column for part in parts.values() for column in part.terms}


def ratios_within(form: NormalForm) -> Iterator[Ratio]:
    """Also those in its pieces, logarithms and products."""
    for piece in form.pieces or (form,):
        yield from piece.ratios.values()
        for _, argument in piece.logs:
            yield from ratios_within(argument)
            if argument.per is not None:
                yield ONE, argument.per
        for _, factors in piece.products:
            yield from factors


def _slopes(goal: NormalForm) -> Mapping[int, float]:
    """A number with the sign of the goal's slope, for each variable in which that never changes."""
    slopes = dict(_shared_terms(goal))
    unsteady = _columns_in_logs(goal) if goal.pieces else set()
    for weight, argument in goal.logs:
        for j, c in argument.terms.items():
            if slopes.setdefault(j, weight * c) * weight * c < 0:
                unsteady.add(j)
    return {j: slope for j, slope in slopes.items() if j not in unsteady}
