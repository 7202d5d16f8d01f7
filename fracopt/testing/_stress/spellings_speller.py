"""Types a problem into a modelling library, with its terms split, reordered and cancelling.

All weights are worked out as fractions, so what is typed is exactly the problem that was given.
"""

from __future__ import annotations

import functools
import math
import operator
from fractions import Fraction
from random import Random
from typing import Any, TypeAlias

import numpy as np

from fracopt._problems.region import Region
from fracopt._sets.linear.numerics.substitution import as_typed
from fracopt.testing._stress.spellings_layers import Layer

Form: TypeAlias = Any
"""An array of fractions: a coefficient for each variable, and then the constant."""

_FACTORS = [Fraction(k) for k in ("2", "-1", "0.1", "2.5", "-0.4")]  # 1/k is a decimal too


def forms(A: Any, constants: Any) -> list[Form]:
    return [np.array([*map(as_typed, row)]) for row in np.c_[A, constants].tolist()]


class Speller:
    """Makes the region's variables, named x0, x1, …, and adds its rows to the layer."""

    def __init__(self, random: Random, layer: Layer, region: Region) -> None:
        self._random, self._layer = random, layer
        self.added_size = 0.0  # of the constants that were taken out of ratios
        columns = zip(
            *(a.tolist() for a in (region.lower, region.upper, region.integrality)), strict=True
        )
        self._x = [layer.variable(f"x{j}", *column) for j, column in enumerate(columns)]
        A = region.A.toarray()
        for row, lower, upper in zip(A, region.row_lower, region.row_upper, strict=True):
            sides = [(lower, operator.ge), (upper, operator.le)]
            for side, relation in [(lower, operator.eq)] if lower == upper else sides:
                if math.isfinite(side):
                    self._add_row(forms([row], [-side])[0], relation)
        if random.random() < 0.3:  # as typed, it says that 0 is 0
            nothing = np.full(len(self._x) + 1, Fraction(0))
            self._add_row(nothing, random.choice([operator.eq, operator.le, operator.ge]))

    def _add_row(self, form: Form, relation: Any) -> None:
        """The row form ≤ 0, or the like, with some of it on the right."""
        right = self._part_of(-form)
        self._layer.add(relation(self.affine(form + right), self.affine(right)))

    def _decimal(self) -> Fraction:
        pick = self._random
        return Fraction(pick.randint(-99, 99), pick.choice([1, 10, 10, 100]))

    def _part_of(self, form: Form) -> Form:
        """All, none or a share of each entry."""
        shares = [0, 0, 1, Fraction(self._random.randint(1, 9), 10)]
        return form * [self._random.choice(shares) for _ in form]

    def affine(self, form: Form, unit: Fraction = Fraction(1)) -> Any:
        """An expression for unit·form. It has a variable, so that the library adds it up."""
        pick, x = self._random, [*self._x, 1.0]
        terms = []
        if pick.random() < 0.25:
            part, factor = self._part_of(form), pick.choice(_FACTORS)
            terms.append(float(factor) * self.affine(part / factor, unit))
            form = form - part
        for j, weight in enumerate(form):
            terms += [
                float(unit * piece) * x[j] for piece in self._pieces(weight, j < len(self._x))
            ]
        if pick.random() < 0.2:  # thirds, which no float holds
            some = float(unit * self._decimal()) * pick.choice(self._x)
            terms += [some / 3, some / 6, some / 2, -some]
        if all(isinstance(term, float) for term in terms):
            terms.append(0.0 * pick.choice(self._x))
        pick.shuffle(terms)
        # Python would add up constants that come first, before the library could see them.
        terms.insert(0, terms.pop(next(k for k, t in enumerate(terms) if not isinstance(t, float))))
        return (
            self._layer.total(terms)
            if pick.random() < 0.4
            else functools.reduce(operator.add, terms)
        )

    def _pieces(self, weight: Fraction, has_variable: bool) -> list[Fraction]:
        """Decimals that add up to the weight."""
        pick = self._random
        pieces = [weight] if weight else []
        if pieces and pick.random() < 0.3:
            share = Fraction(pick.randint(1, 9), 10)
            pieces = [share * weight, (1 - share) * weight]
        if pick.random() < 0.3:
            # Where the library adds them up itself, larger terms would cost digits for good.
            size = (
                pick.choice([1, 1, 100, 10_000]) if has_variable and self._layer.keeps_terms else 1
            )
            first, second = size * self._decimal(), size * self._decimal()
            pieces += [first, second, -first - second]
        return pieces

    def unit(self) -> Fraction:
        """For both sides of a ratio, whose coefficients may then be small, and yet no residues."""
        return Fraction(10) ** self._random.choice([0, 0, 0, 0, -3, -9, -15, 6])

    def ratio(self, top: Form, bottom: Form) -> Any:
        """As one quotient, as two over multiples of the denominator, or with a constant apart."""
        pick, unit = self._random, self.unit()

        def over(part: Form, factor: Fraction = Fraction(1)) -> Any:
            return self.affine(factor * part, unit) / self.affine(factor * bottom, unit)

        match pick.randrange(4):
            case 0:
                part = self._part_of(top)
                return over(part) + over(top - part, abs(pick.choice(_FACTORS)))
            case 1 if (top - (constant := self._decimal()) * bottom).any():
                self.added_size += abs(float(constant))
                return float(constant) + over(top - constant * bottom)
        return over(top)
