"""Sums of ratios, whose optima are found by enumeration or are planted."""

from __future__ import annotations

import functools
import math
import zlib
from collections.abc import Callable
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.random import Generator

import fracopt
from fracopt.testing._stress.exercise import Exercise
from fracopt.testing._stress.sums_exact import Exact, Model, Optimum, exact, judge, least_on_edges

Known: TypeAlias = tuple[Model, Optimum]

MOST_SOLVES = 2000  # fifty times a usual solve; a run that needs more counts as `limit`
_LOOSE = [1e6, 1e9, 1e9]


def count(random: Generator, least: int, most: int) -> int:
    return int(random.integers(least, most + 1))


def decimals(random: Generator, low: float, high: float, *shape: int) -> Exact:
    """With up to two places, and a fifth of them 0 if the range holds that."""
    numbers = random.uniform(low, high, shape).round(random.integers(0 if low <= 0 else 1, 3))
    return exact(numbers * (random.random(shape) > 0.2 * (low <= 0)))


def positive_forms(random: Generator, rows: int, n: int) -> Exact:
    return np.c_[decimals(random, 0, 5, rows, n), decimals(random, 0.1, 9, rows)]


def rows_around(random: Generator, x: Exact, rows: int, slack: int = 3) -> Exact:
    """Rows that the point x holds."""
    A = decimals(random, -5, 5, rows, len(x))
    return np.c_[A, -A @ x - decimals(random, 0, slack, rows)]


def boxed(random: Generator, N: Exact, D: Exact, integers: int = 0, loose: float = 0.0) -> Model:
    """Up to two rows, and integers up to 2. `loose` is the chance of a loose bound on any other."""
    n = N.shape[1] - 1
    upper = np.where(random.random(n) < loose, random.choice(_LOOSE), random.integers(2, 12, n))
    upper[:integers] = 2
    rows = rows_around(random, exact(random.integers(0, 3, n)), count(random, 0, 2))
    return Model(N, D, rows, upper.tolist(), integers)


def enumerated(model: Model) -> Known:
    return model, least_on_edges(model, 2)


def with_long_integers(model: Model) -> Known:
    """The integers get a bound of 1e9, and rows hold them to 2 in its place."""
    k, n = model.integers, len(model.upper)
    rows = np.r_[model.rows, exact(np.c_[np.eye(k, n), np.full(k, -2)])]
    return enumerated(attrs.evolve(model, rows=rows, upper=[1e9] * k + model.upper[k:]))


def _general(random: Generator, p: int, n: int) -> tuple[Exact, Exact]:
    return decimals(random, -9, 9, p, n + 1), positive_forms(random, p, n)


def _with_reciprocals(random: Generator, N: Exact, D: Exact, low: int, share: float = 1) -> Exact:
    """Numerators that make this share of the terms k + c/D, with c from `low` to `low` + 40."""
    changed = decimals(random, -3, 3, len(N), 1) * D
    changed[:, -1] += decimals(random, low, low + 40, len(N))
    return np.where(random.random((len(N), 1)) < share, changed, N)


def _integers(random: Generator) -> Known:
    n = count(random, 2, 4)
    N, D = _general(random, count(random, 2, 5), n)
    model = boxed(random, _with_reciprocals(random, N, D, -20, 0.3), D, n)
    return with_long_integers(model) if random.random() < 0.7 else enumerated(model)


def _zero_denominators(random: Generator) -> Known:
    """Each D is 0 at a corner of the box, and some problems have no point that counts."""
    n, p = count(random, 1, 3), count(random, 2, 3)
    N, D = decimals(random, -9, 9, p, n + 1), decimals(random, -2, 3, p, n + 1)
    D[:, -1] = -2 * np.minimum(D[:, :-1], 0).sum(axis=1)
    model = boxed(random, _with_reciprocals(random, N, D, -20, 0.3), D, n)
    return with_long_integers(model) if random.random() < 0.5 else enumerated(model)


def _two_ratios(random: Generator, loose: float = 0.0) -> Known:
    return enumerated(boxed(random, *_general(random, 2, count(random, 2, 3)), loose=loose))


def _ratio_and_costs(random: Generator) -> Known:
    """A linear term with costs of up to a million, on variables with loose bounds."""
    n = count(random, 2, 3)
    N, D = _general(random, 2, n)
    D[1, :-1] = 0
    N[1] = decimals(random, -1, 9, n + 1) * exact(10 ** random.choice([0, 0, 3, 5], n + 1))
    return enumerated(boxed(random, N, D, int(n == 3 and count(random, 0, 1)), loose=0.6))


def _mixed(random: Generator) -> Known:
    """Terms of every kind in one continuous variable, which an integer may switch off."""
    k = count(random, 0, 2)
    N, D = _general(random, count(random, 2, 4), k + 1)
    N = _with_reciprocals(random, N, D, -20, 0.5)
    D[0, :-1] *= count(random, 0, 1)
    model = boxed(random, N, D, k, loose=0.3)
    if k and random.random() < 0.4:
        switch = exact([[-random.choice([10, 1e4, 1e7]), *[0] * (k - 1), 1, 0]])
        model = attrs.evolve(model, rows=np.r_[model.rows, switch])
    return with_idle_binaries(enumerated(model)) if random.random() < 0.3 else enumerated(model)


def _concave(random: Generator) -> Known:
    N, D = _general(random, count(random, 2, 5), count(random, 2, 3))
    N[1:] = _with_reciprocals(random, N[1:], D[1:], -40)
    D[0, :-1] = 0
    return enumerated(boxed(random, N, D, loose=0.3))


def around_a_point(random: Generator, n: int) -> tuple[Model, Exact, Exact]:
    """A region with no terms yet, a point in it, and a form that is least there, at 0."""
    k = count(random, 0, n) * count(random, 0, 1)
    x = np.r_[exact(random.integers(0, 4, k)), decimals(random, 0, 6, n - k)]
    rows = rows_around(random, x, count(random, 0, 3), slack=1)
    point = np.r_[x, exact([1])]
    binding = np.r_[rows[rows @ point == 0], -exact(np.eye(n, n + 1))[x == 0]]
    rising = -decimals(random, 0, 3, len(binding)) @ binding + 0 * point
    upper = random.choice([7, 20, 1e9, math.inf], n if count(random, 0, 1) else 1) * np.ones(n)
    return Model(None, None, rows, upper.tolist(), k), point, rising


def _convex(random: Generator) -> Known:
    """Terms k + c/D, and a linear one that makes a chosen point meet the KKT conditions."""
    p, n = count(random, 1, 8), count(random, 1, 6)
    model, x, rising = around_a_point(random, n)
    D = positive_forms(random, p, n)
    D[:, -1] *= (D[:, :-1] @ x[:-1] == 0) | (random.random(p) < 0.7)  # or else D reaches zero
    slopes, N = decimals(random, 0.1, 3, p), decimals(random, -3, 3, p, 1) * D
    N[:, -1] += slopes * (D @ x) ** 2
    N, D = np.r_[N, [slopes @ D + rising]], np.r_[D, exact([[0] * n + [1]])]
    model = attrs.evolve(model, N=N, D=D)
    return model, model.at(x)


def best_choice(random: Generator, N: Exact, D: Exact, weights: Exact = None) -> Known:
    """Up to two or three of many binaries, with too many choices for the search to list."""
    n, most = N.shape[1] - 1, count(random, 2, 3)
    model = Model(N, D, exact([[1] * n + [-most]]), [1] * n, n, weights)
    choices = np.eye(n + 1)[np.indices([n + 1] * most).reshape(most, -1)].max(axis=0)
    choices[:, -1] = 1
    ratios = (choices @ N.T.astype(float)) / (choices @ D.T.astype(float))
    values = ratios.sum(axis=1) if weights is None else np.log(ratios) @ weights.astype(float)
    return model, model.at(exact(choices[values.argmin()]))


def _choices(random: Generator) -> Known:
    """Logit shares of a market, some of them weighted by prices."""
    p, n = count(random, 3, 8), count(random, 14, 20)
    D = exact((np.exp(random.normal(0, 2, (p, n + 1))) + np.eye(n + 1)[-1]).round(2))
    is_priced = random.random((p, 1)) < random.choice([0, 0.3])
    prices = np.where(is_priced, decimals(random, 1, 9, n + 1), 1) * np.r_[np.ones(n, int), 0]
    N = -decimals(random, -20, 99, p, 1) * prices * D
    return best_choice(random, N, D)


def with_idle_binaries(known: Known) -> Known:
    """Twelve more, which change nothing but the way that the search takes."""
    model, optimum = known
    N, D, rows = (np.c_[exact(np.zeros((len(M), 12))), M] for M in (model.N, model.D, model.rows))
    return Model(N, D, rows, [1] * 12 + model.upper, model.integers + 12, model.weights), optimum


def _means(random: Generator) -> Known:
    """U/V + V/U is at least 2, by the inequality of the means, and U = V at a chosen point."""
    n = count(random, 1, 3)
    model, x, rising = around_a_point(random, n)
    U, V, W = positive_forms(random, 3, n)
    if U[:-1] @ x[:-1] and random.random() < 0.3:
        U[-1] = 0
    N, D = np.array([U * (V @ x) ** 2 + rising, V * (U @ x) ** 2, rising]), np.array([V, U, W])
    model = attrs.evolve(model, N=N[: 2 + (n == 1)], D=D[: 2 + (n == 1)])
    return model, model.at(x)


def _far(random: Generator) -> Known:
    """Terms that fall towards constants as x grows, with or without a cost that falls for ever."""
    p, n = count(random, 2, 3), count(random, 1, 3)
    D = np.c_[decimals(random, 0.1, 5, p, n), decimals(random, 0.1, 9, p)]
    limits = decimals(random, 1, 9, p, 1)
    N = limits * D
    N[:, -1] += decimals(random, 0.1, 9, p)
    N[:, :-1] += decimals(random, 0, 3, p, n) * (np.arange(n) > 0) * count(random, 0, 1)
    optimum = Optimum(float(limits.sum()), is_attained=False)
    if random.random() < 0.3:
        D[0, 0], N[0, 0], optimum = 0, -limits[0, 0], Optimum(-math.inf)
    return Model(N, D, exact(np.zeros((0, n + 1))), [math.inf] * n, count(random, 0, 1)), optimum


_FAMILIES: dict[str, Callable[[Generator], Known]] = {
    "sum, integers": _integers,
    "sum, zero denominators": _zero_denominators,
    "sum, two ratios": _two_ratios,
    "sum, loose bounds": functools.partial(_two_ratios, loose=0.7),
    "sum, big costs": _ratio_and_costs,
    "sum, mixed": _mixed,
    "sum, concave": _concave,
    "sum, convex": _convex,
    "sum, choices": _choices,
    "sum, means": _means,
    "sum, rays": _far,
}


def families(seed: int) -> list[str]:
    return list(_FAMILIES)


def generator(family: str, seed: int) -> Generator:
    return np.random.default_rng([zlib.crc32(family.encode()), seed])


def arguments(model: Model, direction: int) -> dict[str, Any]:
    """Those of the problem, for a model whose value has been multiplied by `direction`."""
    N, D, rows = (M.astype(float) for M in (model.N, model.D, model.rows))
    return {
        "C": N[:, :-1],
        "alpha": N[:, -1],
        "D": D[:, :-1],
        "beta": D[:, -1],
        **({"A_ub": rows[:, :-1], "b_ub": -rows[:, -1]} if len(rows) else {}),
        "bounds": [(0, upper) for upper in model.upper],
        "integrality": np.arange(len(model.upper)) < model.integers,
        "sense": "min" if direction > 0 else "max",
    }


def exercise(family: str, seed: int) -> Exercise:
    """It is stated in either sense, and each ratio with either sign of D and in any unit."""
    model, optimum = _FAMILIES[family](random := generator(family, seed))
    direction = int(random.choice([1, -1]))
    units = exact(random.choice([1, 1, 1, -1, 1e-5, 1e4, -0.3], (len(model.N), 1)))
    stated = attrs.evolve(model, N=direction * units * model.N, D=units * model.D)
    problem = fracopt.SumProblem(**arguments(stated, direction))
    return Exercise(
        functools.partial(fracopt.solve, problem, max_solves=MOST_SOLVES),
        functools.partial(judge, model, optimum, direction),
    )
