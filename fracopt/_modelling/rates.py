"""Reads rates less a linear cost, rates over a linear power, or each over its own, as links."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import attrs
import numpy as np

from fracopt._modelling.normal_form import CONSTANT, ONE, NormalForm
from fracopt._modelling.rows import vector
from fracopt._objectives.rates.recognition import OtherShape, as_power_control, sender_of
from fracopt._problems.base import direction_of
from fracopt._problems.direction import Direction
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.power import PowerControl


def by_divisor(goal: NormalForm) -> list[tuple[NormalForm, NormalForm]]:
    """Each divisor, with the sum of the logarithms over it or over a multiple of it."""
    groups: dict[Hashable, tuple[NormalForm, list[tuple[float, NormalForm]]]] = {}
    for weight, argument in goal.logs:
        divisor = argument.per or ONE
        first, logs = groups.setdefault(_direction(divisor), (divisor, []))
        logs.append((weight * _scale(first) / _scale(divisor), attrs.evolve(argument, per=None)))
    return [(divisor, NormalForm(logs=tuple(logs))) for divisor, logs in groups.values()]


def _scale(affine: NormalForm) -> float:
    return affine.terms[min(affine.terms)] if affine.terms else affine.constant


def _direction(affine: NormalForm) -> Hashable:
    if not affine.terms:
        return None
    return Direction({**affine.terms, CONSTANT: affine.constant}, _scale(affine))


def as_links(
    rates: Any, divisors: Sequence[NormalForm], goal: NormalForm, places: Any
) -> PowerControl:
    """`rates` has the goal's logarithms, each without its divisor. Raises `OtherShape`."""
    if not isinstance(rates, LogRatioProblem):
        raise OtherShape("no constraints but bounds, one budget and least rates")
    links, n = as_power_control(rates), len(rates.region.lower)
    gain = -direction_of(rates.sense)
    powers = {id(each): np.append(vector(each, places, n), each.constant) for each in divisors}
    if any((power < 0).any() for power in powers.values()):
        raise OtherShape("a power with no negative term")
    _require_no_other_zeros(rates, list(powers.values()))
    if len(powers) > 1:
        return _each_over_its_own(links, rates, [powers[id(each)] for each in divisors], goal)
    if not (divisor := divisors[0]).terms:
        if goal.ratios:
            raise OtherShape("no ratio beside the rates")
        constant = links.constant + gain * goal.constant
        return attrs.evolve(links, price=-gain * vector(goal, places, n), constant=constant)
    beside = NormalForm()
    for top, bottom in goal.ratios.values():
        if _direction(bottom) != _direction(divisor):
            raise OtherShape("no ratio beside the rates")
        beside = top * (gain * _scale(divisor) / _scale(bottom))
    (power,), bonus = powers.values(), links.constant + beside.constant
    if goal.terms or not (power[-1] or (power[:-1].all() and not bonus)):
        raise OtherShape("no linear term beside the efficiency, and a power that is never zero")
    return attrs.evolve(
        links,
        objective="efficiency",
        inefficiency=power[:-1],
        static_power=np.full(n, power[-1] / n),
        price=-vector(beside, places, n),
        bonus=bonus,
        constant=gain * goal.constant,
    )


def _each_over_its_own(
    links: PowerControl, rates: LogRatioProblem, powers: list[Any], goal: NormalForm
) -> PowerControl:
    inefficiency, static = np.zeros(len(links.noise)), np.ones(len(links.noise))
    tops, bottoms = np.c_[rates.C.toarray(), rates.alpha], np.c_[rates.D.toarray(), rates.beta]
    for top, bottom, power in zip(tops, bottoms, powers, strict=True):
        j = sender_of(top, bottom)
        if j is None or top[-1] != bottom[-1] or np.delete(power[:-1], j).any():
            raise OtherShape("each rate over a power that depends on its own link alone")
        inefficiency[j], static[j] = power[j], power[-1]
    if goal.terms or goal.ratios:
        raise OtherShape("no other term beside the efficiencies")
    return attrs.evolve(
        links,
        objective="sum-efficiency",
        inefficiency=inefficiency,
        static_power=static,
        constant=-direction_of(rates.sense) * goal.constant,
    )


def _require_no_other_zeros(rates: LogRatioProblem, powers: list[Any]) -> None:
    """The search keeps the powers from zero, but nothing else that the model divides by."""
    domain = rates.region.domain
    if domain is None:
        return
    for row in np.c_[domain.G.toarray(), domain.h]:
        if not any(
            np.array_equal(row != 0, power != 0) and abs(row.sum()) == abs(row).sum()
            for power in powers
        ):
            raise OtherShape("no divisor that can be zero, other than a power")
