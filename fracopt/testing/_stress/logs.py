"""Sums of logarithms of ratios, whose optima are found by enumeration or are planted."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import attrs
import numpy as np
from numpy.random import Generator

import fracopt
from fracopt.testing._stress.exercise import Exercise
from fracopt.testing._stress.sums import (
    MOST_SOLVES,
    Known,
    arguments,
    around_a_point,
    best_choice,
    boxed,
    count,
    decimals,
    enumerated,
    generator,
    positive_forms,
    with_idle_binaries,
    with_long_integers,
)
from fracopt.testing._stress.sums_exact import Model, Optimum, exact, judge


def _weighted(random: Generator, model: Model) -> Model:
    weights = decimals(random, 0.1, 5, len(model.N)) * random.choice([1, -1], len(model.N))
    return attrs.evolve(model, weights=weights * (random.random(len(weights)) > 0.05))


def _general(random: Generator, p: int, n: int, integers: int = 0, loose: float = 0.0) -> Model:
    N, D = positive_forms(random, p, n), positive_forms(random, p, n)
    return _weighted(random, boxed(random, N, D, integers, loose))


def _integers(random: Generator) -> Known:
    """An N or a D may be zero or negative at some points, which then do not count."""
    p, n = count(random, 1, 4), count(random, 1, 4)
    N, D = (decimals(random, random.choice([0, -2]), 5, p, n + 1) for _ in range(2))
    model = _weighted(random, boxed(random, N, D, n))
    return with_long_integers(model) if random.random() < 0.7 else enumerated(model)


def _two_terms(random: Generator, loose: float = 0.0) -> Known:
    return enumerated(_general(random, 2, count(random, 2, 3), loose=loose))


def _mixed(random: Generator) -> Known:
    k = count(random, 0, 2)
    known = enumerated(_general(random, count(random, 1, 5), k + 1, k, loose=0.3))
    return with_idle_binaries(known) if random.random() < 0.3 else known


def _choices(random: Generator) -> Known:
    model = _general(random, count(random, 1, 4), count(random, 14, 20))
    return best_choice(random, model.N, model.D, model.weights)


def _links(random: Generator) -> Known:
    """The rates of two radio links, or of more if all but one have three levels of power."""
    n = count(random, 2, 4)
    gains = exact((random.exponential(1, (n, n)) * 10.0 ** random.integers(-1, 4, (n, n))).round(3))
    N = np.c_[gains, exact(np.ones(n))]
    D, budget = N * (1 - np.eye(n, n + 1, dtype=int)), exact([[1] * n + [-count(random, 1, 6)]])
    weights = -decimals(random, 0.1, 3, n)
    return enumerated(Model(N, D, budget, [2] * n, 0 if n == 2 else n - 1, weights))


def _shares(random: Generator) -> Known:
    """By Gibbs's inequality, Σ w·log(U/ΣU) is greatest where the U are in proportion to the w."""
    n = count(random, 1, 3)
    model, x, rising = around_a_point(random, n)
    U = positive_forms(random, count(random, 2, 3), n)
    U[:, -1] *= (U[:, :-1] @ x[:-1] == 0) | (random.random(len(U)) < 0.7)
    D = np.array([U.sum(axis=0) + rising] * len(U))
    model = attrs.evolve(model, N=U, D=D, weights=-(U @ x))
    return model, model.at(x)


def _concave(random: Generator) -> Known:
    """Σ w·log N, under a row to which its gradient at a chosen point is normal."""
    p, n = count(random, 1, 6), count(random, 1, 5)
    model, x, rising = around_a_point(random, n)
    N, slopes = positive_forms(random, p, n), decimals(random, 0.1, 3, p)
    budget = slopes @ N + rising
    budget[-1] -= budget @ x
    rows, D = np.r_[model.rows, [budget]], exact([[0] * n + [1]] * p)
    model = attrs.evolve(model, N=N, D=D, rows=rows, weights=-slopes * (N @ x))
    return model, model.at(x)


def _unbounded(random: Generator) -> Known:
    """One numerator grows along the first variable, or is zero at the origin."""
    n = count(random, 1, 3)
    model = _general(random, count(random, 1, 3), n)
    model.N[:, 0] = model.D[:, 0] = 0
    model.N[0, 0], upper = 1, random.choice([5, math.inf])
    model.N[0, -1] *= int(upper == math.inf)
    model.weights[0] = 2 if upper < math.inf else -2
    return attrs.evolve(model, rows=model.rows[:0], upper=[upper] * n), Optimum(-math.inf)


_FAMILIES: dict[str, Callable[[Generator], Known]] = {
    "logs, integers": _integers,
    "logs, two terms": _two_terms,
    "logs, loose bounds": functools.partial(_two_terms, loose=0.7),
    "logs, mixed": _mixed,
    "logs, choices": _choices,
    "logs, links": _links,
    "logs, shares": _shares,
    "logs, concave": _concave,
    "logs, unbounded": _unbounded,
}


def families(seed: int) -> list[str]:
    return list(_FAMILIES)


def exercise(family: str, seed: int) -> Exercise:
    """It is stated in either sense, and each ratio in any unit."""
    model, optimum = _FAMILIES[family](random := generator(family, seed))
    direction = int(random.choice([1, -1]))
    units = exact(random.choice([1, 1, 1e-13, 1e4, 0.3], (len(model.N), 1)))
    stated = arguments(attrs.evolve(model, N=units * model.N, D=units * model.D), direction)
    problem = fracopt.LogRatioProblem(**stated, weights=direction * model.weights.astype(float))
    return Exercise(
        functools.partial(fracopt.solve, problem, max_solves=MOST_SOLVES),
        functools.partial(judge, model, optimum, direction),
    )
