"""Gathers a linear problem term by term, for the plugins that translate models."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem
from fracopt._problems.region import RatioConstraint, Rows
from fracopt._result import Result

Affine: TypeAlias = tuple[Iterable[tuple[Any, float]], float]


@attrs.frozen
class Translation:
    """A model as a problem, and what stores a result in the model."""

    problem: Any
    write_back: Callable[[Result], None]


class ModelBuilder:
    """An expression is a pair: its (variable, coefficient) pairs, and its constant.

    `describe(variable)` gives its lower bound, upper bound and whether it is whole; a bound may be
    None. `variables` lists those met so far, in the order of the problem's x.
    """

    def __init__(
        self, describe: Callable[[Any], tuple[Any, Any, bool]], variables: Iterable[Any] = ()
    ) -> None:
        self._describe = describe
        self._columns: dict[int, int] = {}  # by identity, as variables overload ==
        self.variables: list[Any] = []
        self._entries: tuple[list[float], list[int], list[int]] = [], [], [0]
        self._sides: list[tuple[float, float]] = []
        self._ratios: list[tuple[Affine, Affine, float, float]] = []
        self._indexed((variable, 0.0) for variable in variables)

    def _indexed(self, terms: Iterable[tuple[Any, float]]) -> list[tuple[int, float]]:
        indexed = []
        for variable, coefficient in terms:
            column = self._columns.setdefault(id(variable), len(self.variables))
            if column == len(self.variables):
                self.variables.append(variable)
            indexed.append((column, coefficient))
        return indexed

    def add_row(
        self, expression: Affine, lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        """Add a linear constraint."""
        (terms, constant), (values, columns, starts) = expression, self._entries
        for column, coefficient in self._indexed(terms):
            values.append(coefficient)
            columns.append(column)
        starts.append(len(values))
        self._sides.append((lower - constant, upper - constant))

    def add_ratio_constraint(self, top: Affine, bottom: Affine, lower: float, upper: float) -> None:
        """Add a constraint on a quotient."""
        self._ratios.append(
            ((self._indexed(top[0]), top[1]), (self._indexed(bottom[0]), bottom[1]), lower, upper)
        )

    def _dense(self, terms: Iterable[tuple[int, float]]) -> Floats:
        row = np.zeros(len(self.variables))
        for column, coefficient in terms:
            row[column] += coefficient
        return row

    def problem(self, numerator: Affine, denominator: Affine, sense: str) -> Problem:
        """The problem with this ratio and the constraints added so far."""
        c, d = self._indexed(numerator[0]), self._indexed(denominator[0])
        A = sp.csr_array(self._entries, shape=(len(self._sides), len(self.variables)))
        ratios = [
            RatioConstraint(
                self._dense(top), self._dense(bottom), alpha=alpha, beta=beta, lb=lb, ub=ub
            )
            for (top, alpha), (bottom, beta), lb, ub in self._ratios
        ]
        kinds = [self._describe(variable) for variable in self.variables]
        return Problem(
            self._dense(c),
            self._dense(d),
            alpha=numerator[1],
            beta=denominator[1],
            constraints=[
                Rows(A, [s[0] for s in self._sides], [s[1] for s in self._sides]),
                *ratios,
            ],
            bounds=[kind[:2] for kind in kinds],
            integrality=[kind[2] for kind in kinds],
            sense=sense,
        )
