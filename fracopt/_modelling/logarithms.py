"""Logarithms and products of ratios, as the rows and the objectives that the drivers take."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import attrs
import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._modelling.normal_form import ONE, NormalForm, Ratio
from fracopt._modelling.rates import as_links, by_divisor
from fracopt._modelling.rows import Row
from fracopt._modelling.signs import Signs
from fracopt._objectives.rates.recognition import OtherShape
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.wrapping import Transformed
from fracopt._tolerances import CANCELLED, INFINITE

Make = Callable[..., Any]
"""Gives the problem of a kind, from its ratios and any other arguments."""


class Log(NamedTuple):
    """weight·log(shift + top/bottom). If `is_split`, it was typed as log(top) − log(bottom)."""

    weight: float
    shift: float
    top: NormalForm
    bottom: NormalForm
    is_split: bool = False

    @property
    def ratio(self) -> Ratio:
        return self.top + self.shift * self.bottom, self.bottom


def _logs_of(form: NormalForm) -> list[Log] | None:
    """With each log(N) paired with a −log(D) of the same weight.

    None if one is of a product, or is divided by a variable.
    """
    found: list[Log] = []
    unpaired: defaultdict[float, list[int]] = defaultdict(list)
    for weight, argument in sorted(form.logs, key=lambda log: log[0] < 0):
        if argument.products or argument.per:
            return None
        if not argument.is_affine:
            found.append(Log(weight, argument.constant, *argument.addends()[0]))
        elif unpaired[-weight]:
            place = unpaired[-weight].pop(0)
            found[place] = found[place]._replace(bottom=argument, is_split=True)
        else:
            unpaired[weight].append(len(found))
            found.append(Log(weight, 0.0, argument, ONE))
    return found


def _only_log(form: NormalForm) -> Log | None:
    if form.terms or form.ratios or form.products:
        return None
    logs = _logs_of(form)
    return logs[0] if logs and len(logs) == 1 else None


def without_a_log(row: Row) -> list[Row]:
    """A limit on one logarithm is a limit on its ratio. The dual would be in other units."""
    if not row.form.logs or (log := _only_log(row.form)) is None:
        return [row]
    exponents = np.array(row.sides())[:: 1 if log.weight > 0 else -1] / log.weight
    with np.errstate(over="ignore"):
        lower, upper = np.expm1(exponents) if log.shift == 1 else np.exp(exponents) - log.shift
    if lower >= INFINITE:
        raise row.refusal("asks for a ratio above 1e20")
    limit = attrs.evolve(row, form=log.top / log.bottom, lower=lower, upper=upper, origin=-1)
    if log.is_split:
        return [Row(log.bottom, 0.0, math.inf, f"domain of {row.name}"), limit]
    return [limit]


def domain_rows(defined: Iterable[NormalForm], goal: NormalForm) -> list[Row]:
    """For the logarithms that define a variable and are not in the objective."""
    kept = {id(argument) for piece in goal.pieces or (goal,) for _, argument in piece.logs}
    return [
        Row(argument, 0.0, math.inf, "domain of a logarithm")
        for form in defined
        for piece in form.pieces or (form,)
        for _, argument in piece.logs
        if id(argument) not in kept
    ]


class LogObjective:
    """Makes the problem of an objective with logarithms or a product in it."""

    def __init__(self, sense: str, signs: Signs, make: Make, name: str) -> None:
        self._sense, self._signs, self._make, self._name = sense, signs, make, name

    def _refusal(self, fault: str) -> UnsupportedError:
        return UnsupportedError(f"{self._name} {fault}.")

    def problem(self, goal: NormalForm) -> Any:
        if goal.pieces:
            return self._worst(goal)
        is_mixed = goal.terms or goal.ratios or any(argument.per for _, argument in goal.logs)
        has_products = goal.products or any(argument.products for _, argument in goal.logs)
        if is_mixed and not has_products:
            return self._of_links(goal)
        if is_mixed or len(goal.products) + bool(goal.logs) > 1:
            raise self._refusal(
                "adds a logarithm or a product of ratios to a term of another kind, and there is "
                "no method for that here. Limit one of the two by a row, and optimise the other"
            )
        if goal.logs:
            return self._sum(goal)
        ((weight, factors),) = goal.products
        sense = self._inner_sense(weight)
        logs = self._factors(1.0, factors, may_be_zero=sense == "max")
        return Transformed(self._sum_of(logs, sense), weight, goal.constant, None)

    def _of_links(self, goal: NormalForm) -> Any:
        """Rates less a linear cost, over a linear power, or each over its own."""
        logs, divisors = [], []
        for divisor, own in by_divisor(goal):
            found = _logs_of(own) or []
            logs += [self._oriented(log) for log in found]
            divisors += [divisor] * len(found)
        try:
            return as_links(self._sum_of(logs, self._sense), divisors, goal, self._signs.places)
        except OtherShape as need:
            raise UnsupportedError(
                "There is a method for logarithms beside other terms, or over a variable, only "
                f"if they are the rates of radio links. That needs {need}. Otherwise, limit one "
                f"part by a row and optimise the other. {self._name} is of another kind."
            ) from None

    def _inner_sense(self, weight: float) -> str:
        return "max" if (self._sense == "max") == (weight > 0) else "min"

    def _oriented(self, log: Log) -> Log:
        """With a denominator that is positive where the logarithm has a value."""
        if log.is_split or self._signs.side_of(log.bottom, "a logarithm's ratio") > 0:
            return log
        return log._replace(top=-log.top, bottom=-log.bottom)

    def _factors(self, weight: float, factors: Iterable[Ratio], may_be_zero: bool) -> list[Log]:
        logs = [self._oriented(Log(weight, 0.0, *factor)) for factor in factors]
        for log in logs:
            if not (
                self._signs.is_never_negative(log.top)
                if may_be_zero
                else not self._signs.least(log.top) <= 0
            ):
                raise self._refusal(
                    "multiplies variables. A product of ratios is taken only if the constraints "
                    "keep each factor positive"
                )
        return logs

    def _sum(self, goal: NormalForm) -> Any:
        plain = tuple(log for log in goal.logs if not log[1].products)
        logs = [self._oriented(log) for log in _logs_of(NormalForm(logs=plain)) or []]
        constant = goal.constant
        for weight, argument in goal.logs:
            for factor, factors in argument.products:
                logs += self._factors(weight, factors, may_be_zero=True)
                constant += weight * math.log(factor)
        if len(logs) == 1:
            (log,), sense = logs, self._inner_sense(logs[0].weight)
            # Where a lower ratio is better, the best one might have no logarithm.
            if sense == "max" or self._signs.least(log.ratio[0]) > 0:
                ratio = self._one_sided(Problem, [(log.top, log.bottom)], sense)
                return Transformed(ratio, log.weight, constant, log.shift)
        if constant:  # written as constant · log(e)
            logs.append(Log(constant, 0.0, ONE * math.e, ONE))
        return self._sum_of(logs, self._sense)

    def _sum_of(self, logs: list[Log], sense: str) -> Any:
        ratios, weights = [log.ratio for log in logs], [log.weight for log in logs]
        return self._make(LogRatioProblem, ratios, sense=sense, weights=weights)

    def _one_sided(self, kind: type, ratios: list[Ratio], sense: str) -> Any:
        return self._make(kind, ratios, sense=sense, denominator_sign="positive")

    def _worst(self, goal: NormalForm) -> Any:
        """Of several logarithms, and perhaps of numbers."""
        pieces = [piece for piece in goal.pieces if not piece.is_constant]
        logs = [self._oriented(log) for piece in pieces if (log := _only_log(piece))]
        if goal.extreme != direction_of(self._sense) or len(logs) < len(pieces):
            raise self._refusal(
                "is not the worst of several logarithms, each of one ratio. Solve the model once "
                "for each case, and compare"
            )
        weight = logs[0].weight
        constant = pieces[0].constant
        sense = self._inner_sense(logs[0].weight)
        if not all(math.isclose(log.weight, weight, rel_tol=CANCELLED) for log in logs):
            raise self._refusal(
                "is the worst of logarithms with different weights, which is no function of one "
                "worst ratio. Ask for each to be at least r in rows, and bisect on r"
            )
        if sense == "min" and any(self._signs.least(log.ratio[0]) <= 0 for log in logs):
            raise self._refusal("has a logarithm of a ratio that no row keeps positive")
        factors = [math.exp((piece.constant - constant) / weight) for piece in pieces]
        shift = logs[0].shift
        ratios = [
            (factor * log.top + (factor * log.shift - shift) * log.bottom, log.bottom)
            for factor, log in zip(factors, logs, strict=True)
        ]
        numbers = [piece.constant for piece in goal.pieces if piece.is_constant]
        cap = (max if goal.extreme > 0 else min)(numbers, default=None)
        return Transformed(
            self._one_sided(MinimaxProblem, ratios, sense), weight, constant, shift, cap
        )
