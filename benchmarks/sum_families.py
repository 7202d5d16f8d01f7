"""Random sums of ratios, each drawn from (ratios, rows, variables, seed).

Every region is bounded and has a point, and every denominator is positive on it. The known optima
of the reference problems depend on the order of the draws.
"""

import numpy as np
import scipy.sparse as sp

from fracopt import LogRatioProblem, SumProblem


def positive(p: int, rows: int, n: int, seed: int) -> SumProblem:
    """Continuous, with positive data and dense packing rows."""
    random = np.random.RandomState(seed)
    C, D = random.uniform(0, 10, (2, p, n))
    alpha, beta = random.uniform(0, 1, p), random.uniform(0.1, 1, p)
    A = random.uniform(0, 10, (rows, n))
    return SumProblem(C, D, alpha=alpha, beta=beta, A_ub=A, b_ub=np.full(rows, 10))


def mixed(p: int, rows: int, n: int, seed: int) -> SumProblem:
    """Continuous, with numerators of both signs and small constants, so local optima differ."""
    random = np.random.RandomState(seed)
    C, D = random.uniform(-1, 1, (p, n)), random.uniform(0, 1, (p, n))
    alpha, beta = random.uniform(-0.1, 0.1, p), random.uniform(0.01, 0.1, p)
    A = random.uniform(0, 1, (rows, n))
    return SumProblem(C, D, alpha=alpha, beta=beta, A_ub=A, b_ub=np.ones(rows), sense="max")


def boxint(p: int, rows: int, n: int, seed: int) -> SumProblem:
    """In the unit box, with half of the variables binary and data of both signs."""
    random = np.random.RandomState(seed)
    C, D = random.uniform(-1, 1, (2, p, n))
    alpha = random.uniform(-1, 1, p)
    beta = np.maximum(-D, 0).sum(axis=1) + random.uniform(0.1, 1, p)
    A, inside = random.uniform(-1, 1, (rows, n)), random.uniform(0, 1, n)
    whole = np.arange(n) < n // 2
    b = A @ np.where(whole, inside.round(), inside) + random.uniform(0.5, 1.5, rows)
    region = {"A_ub": A, "b_ub": b, "bounds": (0, 1), "integrality": whole}
    return SumProblem(C, D, alpha=alpha, beta=beta, **region, sense="max")


def assortment(p: int, rows: int, n: int, seed: int) -> SumProblem:
    """Mixed-logit revenue from a fifth of the products. Rows after the first are shelf space."""
    random = np.random.RandomState(seed)
    appeal = np.exp(1.5 * random.standard_normal((p, n))) / 3
    price, share = random.uniform(1, 3, n), random.uniform(0.5, 1.5, p)
    offered = max(1, n // 5)
    A = np.vstack([np.ones(n), random.uniform(0, 1, (rows - 1, n))])
    b = np.r_[offered, np.full(rows - 1, 0.4 * offered)]
    revenue = (share / share.sum())[:, None] * appeal * price
    return SumProblem(
        revenue, appeal, beta=5, A_ub=A, b_ub=b, bounds=(0, 1), integrality=1, sense="max"
    )


def capture(p: int, rows: int, n: int, seed: int) -> SumProblem:
    """The demand of p zones that is won under logit choice, if a tenth of n sites open, or four."""
    random = np.random.RandomState(seed)
    zones, opened = random.uniform(0, 30, (p, 1, 2)), max(4, n // 10)
    ours, rivals = (
        np.exp(-0.3 * np.linalg.norm(zones - random.uniform(0, 30, (sites, 2)), axis=2))
        for sites in (n, opened)
    )
    demand = random.randint(10, 100, (p, 1))
    choices = {"A_ub": np.ones((1, n)), "b_ub": [opened], "bounds": (0, 1), "integrality": 1}
    return SumProblem(demand * ours, ours, beta=rivals.sum(axis=1), **choices, sense="max")


def queues(p: int, rows: int, n: int, seed: int) -> SumProblem:
    """The requests held by p = n servers that share a load of 70% of their capacity."""
    rates, each = np.random.RandomState(seed).uniform(5, 50, n).round(1), sp.eye_array(n)
    load = {"A_ub": -np.ones((1, n)), "b_ub": [-round(0.7 * rates.sum(), 1)]}
    return SumProblem(each, -each, beta=rates, **load, bounds=np.c_[0 * rates, 0.99 * rates])


def links(p: int, rows: int, n: int, seed: int) -> LogRatioProblem:
    """The sum rate of p = n radio links, in units of the noise and of the greatest power.

    With no row all gains are alike. With one, the links are spread over a field and share a budget.
    """
    random = np.random.RandomState(seed)
    gains = random.exponential(1, (n, n))
    if rows:
        senders, angle = random.uniform(0, 500, (n, 2)), random.uniform(0, 2 * np.pi, n)
        receivers = senders + random.uniform(10, 65, (n, 1)) * np.c_[np.cos(angle), np.sin(angle)]
        gains *= 1e8 * np.linalg.norm(receivers[:, None] - senders, axis=2).clip(5) ** -3.5
    else:
        gains *= 100
    powers = {"A_ub": np.ones((rows, n)), "b_ub": np.full(rows, n / 2), "bounds": (0, 1)}
    interference = gains - np.diag(np.diag(gains))
    return LogRatioProblem(gains, interference, alpha=1, beta=1, **powers, sense="max")


# The sizes and seeds of the generated reference problems.
CASES = {
    assortment: [
        *[(3, 1, 30, 0), (3, 1, 50, 2), (3, 3, 30, 0), (5, 1, 50, 1)],
        *[(5, 1, 100, 0), (10, 1, 30, 0), (10, 1, 100, 0)],
    ],
    boxint: [
        *[(2, 10, 20, 0), (2, 10, 20, 1), (3, 10, 20, 1)],
        *[(3, 20, 50, 0), (5, 10, 20, 0), (5, 20, 50, 0)],
    ],
    mixed: [
        *[(2, 20, 50, 0), (2, 20, 50, 1), (3, 20, 50, 0), (3, 20, 50, 1)],
        *[(3, 100, 300, 1), (5, 20, 50, 0), (5, 20, 50, 2), (5, 20, 50, 3)],
    ],
    positive: [
        *[(2, 20, 50, 1), (2, 20, 50, 2), (3, 20, 50, 0), (3, 20, 50, 1)],
        *[(3, 100, 300, 0), (3, 100, 300, 1), (5, 20, 50, 1)],
    ],
}
CONVEX_CASES = {
    capture: [
        (p, 1, n, seed)
        for p, n in [(50, 25), (50, 50), (100, 50), (200, 25), (200, 50)]
        for seed in (1, 2)
    ],
    queues: [(n, 1, n, 1) for n in (10, 50, 200, 1000)],
}
LOG_CASES = {links: [(n, rows, n, seed) for n in (4, 6, 8) for rows in (0, 1) for seed in (1, 2)]}
