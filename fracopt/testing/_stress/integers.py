"""Models with 13 to 60 integers, which go to the solver's own search as real ones do.

No such model can be listed point by point, so each family has a structure that gives its answer.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from random import Random

import attrs
import numpy as np

from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._result import Result
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.substitution import as_typed
from fracopt._solve import solve
from fracopt.testing._exact import ExactAnswer, exact_answer
from fracopt.testing._families import draw
from fracopt.testing._judge import judge
from fracopt.testing._sketch import Sketch
from fracopt.testing._stress.exercise import Exercise, of_sketch

INF = math.inf
_PADDED, _MINIMAX = ", padded", ", minimax"
_SMALL = ("loose bounds", "big M", "fixed charges", "money", "balances", "zero denominators")


def _tenths(pick: Random, low: int, high: int) -> Fraction:
    return Fraction(pick.randint(low, high), 10)


def _an_m(pick: Random, tight: float) -> float:
    return pick.choice([tight, 1e4, 1e6, 1e7, 1e8, 1e9])


def plants(model: Sketch) -> None:
    """At most k plants open, each between a least and a most flow. Any q makes it separable."""
    pick, count = model.random, model.random.randint(13, 60)
    most_open, alpha, beta = pick.randint(1, 6), _tenths(pick, -999, 999), _tenths(pick, 1, 99)
    top, bottom, choices = list[Fraction](), list[Fraction](), []
    for _ in range(count):
        least, most = _tenths(pick, 0, 99), _tenths(pick, 100, 9999)
        flow, is_open = model.add(0, pick.choice([INF, 1e9])), model.add(0, 1, whole=True)
        model.add_row({flow: 1, is_open: -_an_m(pick, 1000)}, "<=", 0)
        model.add_row({flow: 1, is_open: -float(least)}, ">=", 0)
        model.add_row({flow: 0.5}, "<=", float(most / 2))
        top += _tenths(pick, -30, 30), _tenths(pick, -999, 999)
        bottom += _tenths(pick, 0, 30), _tenths(pick, 0, 999)
        choices.append(
            [(top[-2] * f + top[-1], bottom[-2] * f + bottom[-1]) for f in (least, most)]
        )
    model.add_row(dict.fromkeys(model.columns[1::2], 1), "<=", most_open)
    model.add_ratio(top, alpha, bottom, beta)
    sign, value = direction_of(model.sense), alpha / beta
    while True:  # Dinkelbach's method, in fractions
        best = sorted(min((sign * (n - value * d), n, d) for n, d in own) for own in choices)
        taken = [each for each in best[:most_open] if each[0] < 0]
        ratio = (alpha + sum(n for _, n, _ in taken)) / (beta + sum(d for *_, d in taken))
        if ratio == value:
            break
        value = ratio
    model.planted = ExactAnswer(Status.OPTIMAL, value)


def schedule(model: Sketch) -> None:
    """Six jobs on a machine, with a switch for each pair. In a given order, each starts at once."""
    pick, jobs, M = model.random, range(6), _an_m(model.random, 100)
    takes, ready = ([_tenths(pick, low, 90) for _ in jobs] for low in (5, 0))
    weights = [pick.choice([0, pick.randint(1, 9)]) for _ in jobs]
    gains = {pair: _tenths(pick, 0, 3) for pair in itertools.combinations(jobs, 2)}
    for job in jobs:
        model.add(float(ready[job]), pick.choice([INF, INF, 1e9]))
    for i, j in gains:
        i_first = model.add(0, 1, whole=True)
        model.add_row({i: 1, j: -1, i_first: M}, "<=", float(as_typed(M) - takes[i]))
        model.add_row({j: 1, i: -1, i_first: -M}, "<=", float(-takes[j]))
    model.sense = "min"
    model.add_ratio([*weights, *[0] * len(gains)], 10, [*[0] * len(jobs), *gains.values()], 1)

    def ratio(order: tuple[int, ...]) -> Fraction:
        cost, now = Fraction(10), Fraction(0)
        for job in order:
            now = max(now, ready[job])
            cost, now = cost + weights[job] * now, now + takes[job]
        return cost / (1 + sum(gains.get(pair, 0) for pair in itertools.combinations(order, 2)))

    model.planted = ExactAnswer(Status.OPTIMAL, min(map(ratio, itertools.permutations(jobs))))


def tour(model: Sketch) -> None:
    """Profit per hour of a round trip from stop 0, with arrival times that cost nothing."""
    pick, stops, M = model.random, range(model.random.randint(4, 5)), _an_m(model.random, 1000)
    legs = {leg: _tenths(pick, 50, 900) for leg in itertools.permutations(stops, 2)}
    opens = [Fraction(pick.randint(0, 200) * bool(stop)) for stop in stops]
    prizes = [pick.randint(100, 999) * bool(stop) for stop in stops]
    arrives, back = [model.add(float(time), INF) for time in opens], model.add(0, INF)
    visits = [model.add(stop == 0, 1, whole=True) for stop in stops]
    goes = {leg: model.add(0, 1, whole=True) for leg in legs}
    for stop, end in itertools.product(stops, (0, 1)):
        used = {column: 1 for leg, column in goes.items() if leg[end] == stop}
        model.add_row(used | {visits[stop]: -1}, "=", 0)
    for (i, j), takes in legs.items():
        terms = {arrives[i]: 1, arrives[j] if j else back: -1, goes[i, j]: M}
        model.add_row(terms, "<=", float(as_typed(M) - takes))
    model.sense = "max"
    top: list[float | Fraction] = [
        *[0] * (len(stops) + 1),
        *prizes,
        *(-takes / 2 for takes in legs.values()),
    ]
    model.add_ratio(top, 0, [column == back for column in model.columns], 30)

    def ratio(route: tuple[int, ...]) -> Fraction:
        profit = now = Fraction(0)
        for i, j in itertools.pairwise((0, *route, 0)):
            profit, now = profit + prizes[j] - legs[i, j] / 2, max(now + legs[i, j], opens[j])
        return profit / (now + 30)

    routes = (r for size in stops[1:] for r in itertools.permutations(stops[1:], size))
    model.planted = ExactAnswer(Status.OPTIMAL, max(map(ratio, routes)))


def bands(model: Sketch) -> None:
    """A reward for each band that holds a free x, less a price on |x|. The best x is at an end."""
    pick, count, M = model.random, model.random.randint(13, 20), _an_m(model.random, 1000)
    reach = pick.choice([100, 1e9, INF])
    x, distance = model.add(-reach, reach), model.add(0, INF)
    model.add_row({x: 1, distance: -1}, "<=", 0)
    model.add_row({x: -1, distance: -1}, "<=", 0)
    ends = [(low := _tenths(pick, -90, 90), low + _tenths(pick, 1, 60)) for _ in range(count)]
    rewards, price = [pick.randint(1, 9) for _ in ends], _tenths(pick, 1, 20)
    for low, high in ends:
        holds = model.add(0, 1, whole=True)
        model.add_row({x: 1, holds: M}, "<=", float(as_typed(M) + high))
        model.add_row({x: -1, holds: M}, "<=", float(as_typed(M) - low))
    model.sense = "min"
    model.add_ratio([0, price, *[0] * count], 1, [0, 0, *rewards], 1)
    best = min(
        (1 + price * abs(at))
        / (1 + sum(r for r, e in zip(rewards, ends, strict=True) if e[0] <= at <= e[1]))
        for at in (Fraction(0), *itertools.chain(*ends))
    )
    model.planted = ExactAnswer(Status.OPTIMAL, best)


_PLANTED: dict[str, Callable[[Sketch], None]] = {
    add.__name__: add for add in (plants, schedule, tour, bands)
}


def _padded(family: str, minimax: bool, seed: int) -> Exercise:
    """A small model with more binaries, of which the best point needs none."""
    model = draw(family, minimax, seed)
    small, pick = model.problem(), model.random
    extra = [model.add(0, 1, whole=True) for _ in range(pick.randint(13, 56))]
    model.add_row({column: pick.randint(1, 9) for column in extra}, "<=", 20)
    harm = [direction_of(model.sense) * pick.randint(0, 9) * (not minimax) for _ in extra]
    model.extend_ratios(harm)
    problem, size = model.problem(), len(small.region.lower)

    def judge_it(result: Result) -> None:
        if isinstance(small, Problem):
            return judge(problem, result, exact_answer(small))
        x, ray = (None if v is None else np.asarray(v)[:size] for v in (result.x, result.ray))
        return judge(small, attrs.evolve(result, x=x, ray=ray), None)

    return Exercise(functools.partial(solve, problem), judge_it)


def families(seed: int) -> list[str]:
    """Those that take longer come with every third seed."""
    padded = [family + _PADDED for family in _SMALL]
    if seed % 3:
        return padded
    return [*padded, *(family + _MINIMAX for family in padded), *_PLANTED]


def exercise(family: str, seed: int) -> Exercise:
    if family not in _PLANTED:
        return _padded(family.partition(_PADDED)[0], family.endswith(_MINIMAX), seed)
    model = Sketch(Random(f"{family} {seed}"), minimax=False)
    _PLANTED[family](model)
    return of_sketch(model)
