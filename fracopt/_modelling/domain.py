"""Gathers the conditions under which everything that a model states has a value."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Iterator
from typing import Any

import numpy as np

from fracopt._modelling.normal_form import Condition, NormalForm, Ratio
from fracopt._modelling.rows import Row, matrix
from fracopt._problems.domain import Domain
from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.tightening import with_rows_as_bounds


class Conditions:
    """Each condition once, with the place where it was first typed."""

    def __init__(self) -> None:
        self._places: dict[Condition, str] = {}
        self._seen: dict[int, tuple[Any, ...]] = {}  # a tuple that is held keeps its id

    def copy(self) -> Conditions:
        twin = Conditions()
        twin._places, twin._seen = dict(self._places), dict(self._seen)
        return twin

    def add(self, form: NormalForm, place: str) -> None:
        waiting: list[Any] = [form.domain]
        while waiting:
            part = waiting.pop()
            if isinstance(part, Condition):
                self._places.setdefault(part, place)
            elif id(part) not in self._seen:
                self._seen[id(part)] = part
                waiting += part

    def add_rows(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.add(row.form, f"the constraint {row.name}")

    @property
    def divisor_columns(self) -> set[int]:
        return {j for each in self._places if each.argument is None for j in each.form.terms}

    def rows_for_lost_logarithms(self, forms: Iterable[NormalForm]) -> Iterator[Row]:
        """A logarithm with the weight 0 is in none of the forms, but its argument keeps a sign."""
        arguments = {id(each.argument): each.argument for each in self._places}
        for form in forms:
            for piece in form.pieces or (form,):
                for _, used in piece.logs:
                    arguments.pop(id(used), None)
        for argument in arguments.values():
            if argument is not None and not argument.products:
                yield Row(argument, 0.0, math.inf, "domain of a logarithm")

    def domain(
        self, region: Region, places: Any, gone: Collection[int], implied: Iterable[NormalForm]
    ) -> Domain | None:
        """Those that the bounds do not settle, and that are no multiple of an `implied` form.

        The columns in `gone` were replaced by their definitions, which have their own conditions.
        """
        kept: dict[Hashable, tuple[NormalForm, str]] = {}
        for condition, place in self._places.items():
            if not any(j in gone for j in condition.form.terms):
                kept.setdefault(condition.form._direction, (condition.form, place))
        for form in implied:
            if kept and form.terms:
                kept.pop(form._direction, None)
        if not kept:
            return None
        forms, names = zip(*kept.values(), strict=True)
        G = matrix(forms, places, len(region.lower))
        h = np.array([form.constant for form in forms])
        low, high = with_rows_as_bounds(region).range_of(G, h)
        rows = np.flatnonzero((low <= 0) & (high >= 0))
        return Domain(G[rows], h[rows], tuple(names[i] for i in rows)) if len(rows) else None


def never_zero(goal: NormalForm, ratios: Iterable[Ratio]) -> Iterator[NormalForm]:
    """What the objective's own search keeps from zero: its denominators, and its logarithms."""
    for _, bottom in ratios:
        yield bottom
    for piece in goal.pieces or (goal,):
        for _, argument in piece.logs:
            if ratio := argument.as_ratio():
                yield ratio[0]
