"""What the problems with several ratios have in common."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from fracopt._errors import ProblemError
from fracopt._problems import arrays
from fracopt._problems.arrays import Floats, Matrix, same_array, same_matrix
from fracopt._problems.base import RatioProblem
from fracopt._problems.changes import (
    OF_REGIONS,
    by_position,
    changed_region,
    changed_vector,
    refuse_others,
)
from fracopt._problems.linear import Problem
from fracopt._problems.names import variable_names
from fracopt._problems.region import Region, row_count
from fracopt._problems.stored import restore, state_of


@attrs.frozen(init=False, repr=False, getstate_setstate=False)
class Ratios:
    """The ratios (C[i]·x + alpha[i]) / (D[i]·x + beta[i]) over one region."""

    C: Matrix = attrs.field(eq=same_matrix)
    D: Matrix = attrs.field(eq=same_matrix)
    alpha: Floats = attrs.field(eq=same_array)
    beta: Floats = attrs.field(eq=same_array)
    region: Region = attrs.field(repr=False)
    sense: str
    denominator_sign: str | None
    names: tuple[str, ...] | None
    row_names: tuple[str, ...] | None = None

    _REPLACEABLE: ClassVar[tuple[str, ...]] = ("C", "D", "alpha", "beta", "sense", *OF_REGIONS)

    __getstate__, __setstate__ = state_of, restore

    def __init__(self, C: Any, D: Any, *, alpha: Any = 0.0, beta: Any = 0.0, **rest: Any) -> None:
        n = (getattr(C, "shape", None) or arrays.floats("C", C).shape or (1,))[-1]
        C, D = arrays.matrix("C", C, n), arrays.matrix("D", D, n)
        if C.shape != D.shape or not C.shape[0]:
            raise ProblemError(
                f"C and D need a row a ratio, but have shapes {C.shape} and {D.shape}."
            )
        constants = {
            name: arrays.spread(name, v, C.shape[0], "ratio")
            for name, v in (("alpha", alpha), ("beta", beta))
        }
        for name, values in constants.items():
            arrays.require_finite(name, values)
        if "weights" in rest:
            raise ProblemError(
                f"{type(self).__name__} has no argument 'weights'. "
                "Multiply each ratio's row of C, and its alpha, by its weight."
            )
        sizes = np.zeros(n)  # by which a huge bound is judged
        for rows in (C, D):
            np.maximum.at(sizes, rows.indices, np.abs(rows.data))
        shared = Problem(sizes, sizes, **rest)
        if shared.denominator_sign == "both":
            raise ProblemError("With several ratios, denominator_sign is 'positive' or 'negative'.")
        self.__attrs_init__(
            C,
            D,
            constants["alpha"],
            constants["beta"],
            shared.region,
            shared.sense,
            shared.denominator_sign,
            shared.names,
            shared.row_names,
        )

    def __repr__(self) -> str:
        region, (count, n) = self.region, self.C.shape
        return (
            f"<{type(self).__name__}: {self.sense}, {count} ratios, {n} variables "
            f"({region.integrality.sum()} integer), "
            f"{row_count(region)} rows>"
        )

    def variables_at(self, x: Any) -> dict[str, float]:
        """x by name."""
        return dict(zip(variable_names(self), x.tolist(), strict=True))

    def chosen(self, x: Any) -> list[Any]:
        """The variables that are not zero in x."""
        return [self.names[j] if self.names else int(j) for j in np.flatnonzero(x)]

    def terms_at(self, x: Any) -> dict[str, Any]:
        """The columns of a table of the ratios at x."""
        return {
            "term": range(len(self.beta)),
            "numerator": self.C @ x + self.alpha,
            "denominator": self.D @ x + self.beta,
            "ratio": self.ratios_at(x),
        }

    def ratios_at(self, x: Any) -> Floats:
        """Each ratio at x."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios: Floats = (self.C @ x + self.alpha) / (self.D @ x + self.beta)
        return ratios

    def _ratio_sizes(self, x: Any) -> Floats:
        """For each ratio, the size of the terms behind it, which its rounding scales with."""
        top, bottom = (
            abs(A) @ abs(x) + abs(b) for A, b in ((self.C, self.alpha), (self.D, self.beta))
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            sizes: Floats = (top + abs(self.ratios_at(x)) * bottom) / abs(self.D @ x + self.beta)
        return sizes

    def size_at(self, x: Any) -> float:
        """The size of the terms behind the objective, which its rounding scales with."""
        return float(self._ratio_sizes(x).sum())

    def replace(self, **changes: Any) -> Self:
        """As `Problem.replace`, with `C` and `D` for `c` and `d`.

        In a mapping, a variable's name gives its column of `C` or `D`, and a ratio's position its
        `alpha` or `beta`.
        """
        refuse_others(self, changes, self._REPLACEABLE)
        own = {word: value for word, value in changes.items() if word not in OF_REGIONS}
        positions = [str(i) for i in range(len(self.beta))]
        for word in own.keys() & {"alpha", "beta"}:
            if isinstance(own[word], Mapping):
                own[word] = changed_vector(word, getattr(self, word), own[word], lambda: positions)
        for word in own.keys() & {"C", "D"}:
            if (columns := by_position(word, own[word], lambda: variable_names(self))) is not None:
                own[word] = getattr(self, word).tolil()
                for j, column in columns.items():
                    own[word][:, j] = arrays.spread(word, column, len(positions), "ratio")
        own["region"] = changed_region(self, changes)
        return attrs.evolve(self, **own)


def stated_sides(problem: Ratios | RatioProblem) -> Floats:
    """1 or −1 for each D, by `denominator_sign`, or 0 if either will do.

    Among several ratios, a constant D keeps its own sign.
    """
    stated = {"positive": 1.0, "negative": -1.0}.get(problem.denominator_sign or "", 0.0)
    if not isinstance(problem, Ratios):
        return np.array([stated])
    is_constant = (np.diff(problem.D.indptr) == 0) & (problem.beta != 0)
    return np.where(is_constant, abs(stated) * np.sign(problem.beta), stated)
