"""Small models with the traps that modellers really write. A seed gives the same model anywhere."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import cast

from hypothesis import strategies as st

from fracopt._problems.linear import Problem
from fracopt._run.trace import Status
from fracopt.testing._exact import ExactAnswer
from fracopt.testing._sketch import Sketch

INF = math.inf


def _small_integers(model: Sketch, low: int = 1) -> None:
    pick = model.random
    for _ in range(pick.randint(low, 3)):
        model.add(0, pick.randint(1, 3), whole=True)


def _decimal_rows(model: Sketch, columns: list[int]) -> None:
    for _ in range(model.random.choice([0, 1, 1, 1, 2])):
        model.add_row(model.decimals(columns), "=")
    for _ in range(model.random.randint(0, 2)):
        model.add_row(model.decimals(columns), model.random.choice(["<=", "<=", ">="]))


def _loose(random: Random) -> float:
    return random.choice([1, 1, 1, 5]) * 10.0 ** random.randint(8, 12)


def decimals(model: Sketch) -> None:
    """Data in tenths and hundredths, with equations."""
    pick = model.random
    _small_integers(model, low=0)
    for _ in range(pick.randint(1, 3)):
        model.add(pick.choice([0, 0, -1.5, 0.3]), pick.choice([2.5, 7, 40, INF]))
    _decimal_rows(model, model.columns)
    model.add_ratios()


def loose_bounds(model: Sketch) -> None:
    """1e8 to 5e12 for "no bound", which the rows may or may not keep from being active."""
    pick = model.random
    _small_integers(model, low=0)
    for _ in range(pick.randint(1, 3)):
        far = _loose(pick)
        model.add(pick.choice([0, 0, 0, -1, -far]), far)
    if pick.random() < 0.2:
        count = model.add(0, _loose(pick), whole=True)
        model.add_row({count: pick.randint(3, 9) / 10}, "<=", 1.3)
    if pick.random() < 0.1:
        model.add_row(model.decimals(model.columns), "<=", _loose(pick))
    _decimal_rows(model, model.columns)
    model.add_ratios()


def big_m(model: Sketch) -> None:
    """Switches of 1e6 to 1e9 on a flow or on a whole row, beside equations."""
    pick = model.random
    amounts = [model.add(0, 2, whole=True) for _ in range(pick.randint(0, 2))]
    flows = [model.add(0, pick.choice([INF, INF, 20])) for _ in range(pick.randint(1, 2))]
    _decimal_rows(model, amounts + flows)
    for flow in flows:
        M, switch = 10.0 ** pick.randint(6, 9), model.add(0, 1, whole=True)
        if pick.random() < 0.7:
            model.add_row({flow: 1, switch: -M}, "<=", 0)
        else:
            model.add_row(
                model.decimals(amounts + flows) | {switch: M}, "<=", M + pick.randint(0, 2)
            )
    model.add_ratios()


def fixed_charges(model: Sketch) -> None:
    """Plants that cost money to open, with a denominator that is zero when all are shut."""
    pick, flows = model.random, []
    for _ in range(pick.randint(1, 3)):
        flow, is_open = model.add(0, INF), model.add(0, 1, whole=True)
        model.add_row({flow: 1, is_open: -(10.0 ** pick.randint(2, 8))}, "<=", 0)
        if pick.random() < 0.5:
            model.add_row({flow: -1, is_open: pick.randint(1, 99)}, "<=", 0)
        flows.append(flow)
    if pick.random() < 0.5:
        model.add_row({j: pick.randint(1, 9) / 10 for j in flows}, "<=", pick.randint(5, 900))

    def cost(j: int) -> float:
        return (
            pick.randint(1, 99) / 100
            if j in flows
            else pick.randint(1, 99) * 10 ** pick.randint(0, 3)
        )

    for _ in range(model.ratios):
        top = [pick.choice([0, 1, 1, -1]) * cost(j) for j in model.columns]
        bottom = [(pick.random() < (0.8 if j in flows else 0.4)) * cost(j) for j in model.columns]
        model.add_ratio(top, pick.choice([0, 1, -1]) * pick.randint(1, 99), bottom, 0)


def money(model: Sketch) -> None:
    """Sums of money to the cent, beside shares and choices; often with no constant in D."""
    pick = model.random
    choices = [model.add(0, 1, whole=True) for _ in range(pick.randint(0, 4))]
    shares = [model.add(0, 1) for _ in range(pick.choice([0, 0, 2] if choices else [2, 3]))]
    cash = [model.add(0, pick.randint(1, 9) * 1e6) for _ in range(pick.choice([0, 0, 1]))]

    def sums() -> list[float]:
        return [
            pick.randint(1, 120) / 100 if j in cash else pick.randint(10**7, 10**9) / 100
            for j in model.columns
        ]

    if shares:
        model.add_row(dict.fromkeys(shares, 1), pick.choice(["=", "<="]), 1)
    if choices:
        model.add_row(dict.fromkeys(choices, 1), "<=", pick.randint(1, len(choices)))
    if pick.random() < 0.5:
        model.add_row(dict(enumerate(sums())), "<=", pick.randint(5, 20) * 1e6)
    for _ in range(model.ratios):
        model.add_ratio(sums(), pick.choice([0, 8e5, -3e5]), sums(), pick.choice([0, 0, 2.5e5]))


def balances(model: Sketch) -> None:
    """Stock that is carried over periods: made in batches or behind a switch, and partly lost."""
    pick, stock = model.random, None
    for _ in range(pick.randint(2, 3)):
        if pick.random() < 0.5:
            inflow = {model.add(0, 3, whole=True): pick.randint(11, 99) / 10}
        else:
            made, runs = model.add(0, INF), model.add(0, 1, whole=True)
            model.add_row({made: 1, runs: -pick.choice([25, 1e4, 1e7, 1e9])}, "<=", 0)
            inflow = {made: pick.choice([1, 0.85, 0.97])}
        if stock is not None:
            inflow[stock] = pick.choice([1, 1, 0.9])
        stock = model.add(0, pick.choice([INF, 12.5, _loose(pick)]))
        model.add_row(inflow | {stock: -1}, "=", pick.randint(0, 99) / 10)
    model.add_ratios()


def free_variables(model: Sketch) -> None:
    """Continuous variables that are free or have one bound, so that the region has rays."""
    pick = model.random
    if pick.random() < 0.4:
        _small_integers(model)
    for _ in range(pick.randint(1, 3)):
        model.add(*pick.choice([(0, INF), (0, INF), (-INF, INF), (-INF, 0.5)]))
    _decimal_rows(model, model.columns)
    model.add_ratios()


def zero_denominators(model: Sketch) -> None:
    """Denominators that are zero on a corner or a face of the bounds."""
    pick = model.random
    if pick.random() < 0.5:
        _small_integers(model)
    for _ in range(pick.randint(0 if model.columns else 1, 2)):
        model.add(0, pick.choice([1, 2.5, 6, 6, INF]))
    for _ in range(pick.randint(0, 2)):
        model.add_row(model.decimals(model.columns), "<=")
    model.add_ratios(touch_zero=0.7)


def unbounded_integers(model: Sketch) -> None:
    """These cannot be listed, so the answer v is planted: the N − v·D add up to h·x, with h ≥ 0."""
    pick, n = model.random, model.random.randint(2, 3)
    for _ in range(n):
        model.add(0, INF, whole=True, at=pick.choice([0, pick.randint(1, 6)]))
    if pick.random() < 0.4:
        model.add_row(model.decimals(model.columns), "<=")
    value, at = Fraction(pick.randint(-30, 30), 10), model.anchor
    total = [0 if at[j] else pick.randint(0, 9) for j in range(n)]
    slopes = [[pick.randint(-9, 9) for _ in range(n)] for _ in range(model.ratios - 1)]
    slopes.append([total[j] - sum(row[j] for row in slopes) for j in range(n)])
    sign = 1 if model.sense == "min" else -1
    for row in slopes:
        bottom, beta = [pick.choice([0, pick.randint(1, 9)]) for _ in row], pick.randint(1, 9)
        top = [sign * (value * d + g) for d, g in zip(bottom, row, strict=True)]
        alpha = sign * (value * beta - sum(g * x for g, x in zip(row, at, strict=True)))
        model.add_ratio(top, alpha, bottom, beta)
    model.planted = ExactAnswer(Status.OPTIMAL, sign * value)


FAMILIES: dict[str, Callable[[Sketch], None]] = {
    "decimals": decimals,
    "loose bounds": loose_bounds,
    "big M": big_m,
    "fixed charges": fixed_charges,
    "money": money,
    "balances": balances,
    "free variables": free_variables,
    "zero denominators": zero_denominators,
    "unbounded integers": unbounded_integers,
}


def modellers_problems() -> st.SearchStrategy[Problem]:
    """Decimal data, loose bounds, big M, fixed charges, money, balance rows and zero denominators.

    All are small enough for `exact_answer`.
    """
    listed = st.sampled_from(
        [name for name, add in FAMILIES.items() if add is not unbounded_integers]
    )
    models = st.builds(draw, listed, st.just(False), st.integers(0, 10**9))
    return models.map(lambda model: cast(Problem, model.problem()))


def draw(family: str, minimax: bool, seed: int) -> Sketch:
    model = Sketch(Random(f"{family} {minimax} {seed}"), minimax)
    FAMILIES[family](model)
    return model
