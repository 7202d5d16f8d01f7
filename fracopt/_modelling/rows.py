"""A model's constraints, on their way from normal forms to what `Problem` takes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import UnsupportedError
from fracopt._modelling.normal_form import CONSTANT, NormalForm
from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.region import RatioConstraint, Rows
from fracopt._sets.linear.numerics.residues import sum_as_meant

_LONGEST_QUOTE = 300  # characters of an expression in an error


@attrs.frozen
class Row:
    """lower ≤ form ≤ upper. `origin` counts the user's rows, and is −1 for any other."""

    form: NormalForm
    lower: float
    upper: float
    name: str
    origin: int = -1
    source: Any = None

    @property
    def is_simple(self) -> bool:
        """Whether it is linear, or limits one ratio."""
        form = self.form
        has_more = form.terms or form.logs or form.products
        return form.is_affine or (len(form.ratios) == 1 and not has_more)

    def split(self) -> list[Row]:
        """A row for each piece, where a maximum is limited from above or a minimum from below."""
        if self.lower == -math.inf and self.upper == math.inf and not self.is_simple:
            return []
        open_side = self.lower if self.form.extreme > 0 else self.upper
        if not self.form.pieces or math.isfinite(open_side):
            return [self]
        return [attrs.evolve(self, form=piece) for piece in self.form.pieces]

    def refusal(self, fault: str) -> UnsupportedError:
        return UnsupportedError(f"The constraint {self.name}{quoted(self.source)} {fault}.")

    def sides(self) -> tuple[float, float]:
        """With the form's constant moved over. An infinite one may meet an infinite side."""
        constant, error = self.form.constant, self.form.errors.get(CONSTANT, 0.0)
        lower, upper = (
            sum_as_meant(side, -constant, error) if math.isfinite(side) else side
            for side in (self.lower, self.upper)
        )
        return lower, upper


@attrs.frozen
class Block:
    """Linear rows that came as a matrix, the first of which has this `origin`."""

    rows: Rows
    names: Sequence[str]
    origin: int

    def split(self) -> Iterator[Row]:
        A = sp.csr_array(self.rows.A)
        columns, values = A.indices.tolist(), A.data.tolist()
        for i, (start, end) in enumerate(itertools.pairwise(A.indptr)):
            form = NormalForm(dict(zip(columns[start:end], values[start:end], strict=True)))
            yield Row(form, self.rows.lb[i], self.rows.ub[i], self.names[i], self.origin + i)


def quoted(source: Any) -> str:
    """The user's expression for an error, with a space before it."""
    text = "" if source is None else f" {source}"
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]} ..."


def matrix(forms: Sequence[NormalForm], places: Any, n: int) -> Matrix:
    """The coefficients of affine forms, where column j of a form is `places[j]` of n."""
    starts = np.cumsum([0, *(len(form.terms) for form in forms)])
    columns = np.fromiter(itertools.chain.from_iterable(f.terms for f in forms), int)
    values = np.fromiter(itertools.chain.from_iterable(f.terms.values() for f in forms), float)
    return sp.csr_array((values, places[columns], starts), shape=(len(forms), n))


def vector(form: NormalForm, places: Any, n: int) -> Floats:
    coefficients = np.zeros(n)
    coefficients[places[list(form.terms)]] = list(form.terms.values())
    return coefficients


def constraints(rows: Sequence[Row | Block], places: Any, n: int) -> Iterator[Any]:
    """The rows as `Problem` takes them, in their order."""
    for is_linear, run in itertools.groupby(
        rows, lambda row: isinstance(row, Row) and row.form.is_affine
    ):
        if is_linear:
            linear = [row for row in run if isinstance(row, Row)]
            lower, upper = zip(*(row.sides() for row in linear), strict=True)
            yield Rows(matrix([row.form for row in linear], places, n), lower, upper)
            continue
        for row in run:
            yield row.rows if isinstance(row, Block) else _ratio_constraint(row, places, n)


def _ratio_constraint(row: Row, places: Any, n: int) -> RatioConstraint:
    ((top, bottom),) = row.form.ratios.values()
    lower, upper = row.sides()
    return RatioConstraint(
        vector(top, places, n),
        vector(bottom, places, n),
        alpha=top.constant,
        beta=bottom.constant,
        lb=lower,
        ub=upper,
    )


def labels(rows: Sequence[Row | Block]) -> tuple[list[int], list[str]]:
    """Each row's origin and name."""
    origins: list[int] = []
    names: list[str] = []
    for row in rows:
        own = row.names if isinstance(row, Block) else [row.name]
        origins += range(row.origin, row.origin + len(own))
        names += own
    return origins, names
