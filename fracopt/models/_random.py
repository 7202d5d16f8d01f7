"""The random problems of Duarte (2019), §2.4 and §4.3."""

from __future__ import annotations

import numbers

import numpy as np

from fracopt._errors import ProblemError
from fracopt._problems.linear import Problem
from fracopt.models._knapsack import knapsack


def random_lp(n: int, rows: int, C: int, seed: int) -> Problem:
    """Minimise c·x / (d·x + beta) with A·x ≤ b and x ≥ 0: Algorithm 4.

    c, d and beta are drawn from 1..C and A from −C..C. b is A·x at a random x, rounded up so that
    this x is feasible. The region is often unbounded.
    """
    _require_whole(1, n=n, C=C)
    _require_whole(0, rows=rows, seed=seed)
    random = np.random.default_rng(seed)
    c, d = random.integers(1, C + 1, (2, n))
    while C > 1 and (c == d).all():
        d = random.integers(1, C + 1, n)
    beta = random.integers(1, C + 1)
    A = np.round(random.uniform(-C, C, (rows, n)))
    return Problem(c, d, beta=float(beta), A_ub=A, b_ub=np.ceil(A @ random.uniform(1, C, n)))


def random_knapsack(n: int, C: int, seed: int, *, relaxed: bool = False) -> Problem:
    """Maximise c·x / (d·x + beta) in a knapsack, with x in {0, 1}, or in [0, 1] if relaxed.

    c, d, the weights and beta are drawn from 1..C, and the capacity from 1..the total weight.
    """
    _require_whole(1, n=n, C=C)
    _require_whole(0, seed=seed)
    random = np.random.default_rng(seed)
    c, d, weights = random.integers(1, C + 1, (3, n))
    beta, capacity = float(random.integers(1, C + 1)), float(random.integers(1, weights.sum() + 1))
    return knapsack(c, d, weights, capacity, beta=beta, relaxed=relaxed)


def _require_whole(least: int, **arguments: object) -> None:
    for name, value in arguments.items():
        if not isinstance(value, numbers.Integral) or int(value) < least:
            raise ProblemError(f"{name} must be a whole number, at least {least}, not {value!r}.")
