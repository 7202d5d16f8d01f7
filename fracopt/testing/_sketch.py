"""A random model in the making, kept in exact decimals until it becomes a problem."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from random import Random

import numpy as np

from fracopt._problems.linear import Problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.region import Rows
from fracopt._sets.linear.numerics.substitution import as_typed
from fracopt.testing._exact import ExactAnswer

Number = float | Fraction


class Sketch:
    """Rows pass through or near the point `anchor`, so that most models are feasible."""

    def __init__(self, random: Random, minimax: bool) -> None:
        self.random = random
        self.ratios = random.randint(2, 3) if minimax else 1
        self.sense = random.choice(["min", "max"])
        self.columns: list[int] = []
        self.anchor: list[Fraction] = []
        self.planted: ExactAnswer | None = None
        self._variables: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[Mapping[int, float], float, float]] = []
        self._ratios: list[tuple[Sequence[Number], Number, Sequence[Number], Number]] = []

    def add(self, lower: float, upper: float, *, whole: bool = False, at: int | None = None) -> int:
        """A new variable's column."""
        near = self.random.randint(0, 2) if whole else self.random.randint(-5, 40) / 10
        self.anchor.append(as_typed(min(max(near if at is None else at, lower), upper)))
        self._variables.append((lower, upper, whole))
        self.columns.append(len(self.columns))
        return self.columns[-1]

    def decimal(self) -> float:
        """Mostly tenths, so that ties and zeros are common."""
        pick = self.random
        return pick.randint(-9, 9) / 10 if pick.random() < 0.8 else pick.randint(-999, 999) / 100

    def decimals(self, columns: Sequence[int]) -> dict[int, float]:
        return {j: self.decimal() for j in columns}

    def add_row(self, terms: Mapping[int, float], sense: str, side: float | None = None) -> None:
        if side is None:
            pick, outward = self.random, {"<=": 1, "=": 0, ">=": -1}[sense]
            slack = outward * pick.choice([0, pick.randint(1, 20), pick.randint(1, 20)])
            if self.planted is None and pick.random() < 0.04 and not self._has_open_integers():
                slack -= 3 * (outward or 1)
            activity = sum(as_typed(a) * self.anchor[j] for j, a in terms.items())
            side = float(activity + Fraction(slack, 10))
        low, high = -math.inf if sense == "<=" else side, math.inf if sense == ">=" else side
        self._rows.append((terms, low, high))

    def _has_open_integers(self) -> bool:
        return any(whole and upper == math.inf for _, upper, whole in self._variables)

    def add_ratio(
        self, top: Sequence[Number], alpha: Number, bottom: Sequence[Number], beta: Number
    ) -> None:
        self._ratios.append((top, alpha, bottom, beta))

    def extend_ratios(self, costs: Sequence[Number]) -> None:
        """Give the variables that came after the ratios these costs, in the numerators alone."""
        self._ratios = [
            ([*top, *costs], alpha, [*bottom, *[0] * len(costs)], beta)
            for top, alpha, bottom, beta in self._ratios
        ]

    def add_ratios(self, touch_zero: float = 0.0) -> None:
        """Decimal ratios whose D is positive by the bounds or, with that chance, falls to zero."""
        for _ in range(self.ratios):
            bottom, least = [], Fraction(0)
            for lower, upper, _ in self._variables:
                d = abs(self.decimal()) * (self.random.random() < 0.8)
                d = d if lower > -1e6 else -d if upper < 1e6 else 0.0
                least += as_typed(d) * as_typed(lower if d > 0 else upper if d < 0 else 0)
                bottom.append(d)
            margin = 0 if self.random.random() < touch_zero else self.random.randint(1, 9)
            top = [self.decimal() for _ in self.columns]
            self.add_ratio(top, self.decimal(), bottom, Fraction(margin, 10) - least)

    def problem(self) -> Problem | MinimaxProblem:
        A = np.zeros((len(self._rows), len(self.columns)))
        for i, (terms, _, _) in enumerate(self._rows):
            A[i, list(terms)] = list(terms.values())
        C, alpha, D, beta = (
            np.array(part, dtype=float) for part in zip(*self._ratios, strict=True)
        )
        rest = {
            "constraints": Rows(A, [row[1] for row in self._rows], [row[2] for row in self._rows]),
            "bounds": [variable[:2] for variable in self._variables],
            "integrality": [variable[2] for variable in self._variables],
            "sense": self.sense,
        }
        kind: type = Problem if self.ratios == 1 else MinimaxProblem
        problem: Problem | MinimaxProblem = kind(C, D, alpha=alpha, beta=beta, **rest)
        return problem
