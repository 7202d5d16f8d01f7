"""The quadratic transform for sum rates (Shen and Yu, 2018), which finds a local optimum."""

import numpy as np

from fracopt import LogRatioProblem

_ITERATIONS = 5000
_HALVINGS = 50


def quadratic_transform(problem: LogRatioProblem) -> float:
    """The sum rate that it reaches on a problem of `links`, from full and equal power."""
    gains, budgets = problem.C.toarray(), problem.region.row_upper
    own, budget = np.diag(gains), budgets[0] if len(budgets) else np.inf
    powers, rate = np.full(len(own), min(1.0, budget / len(own))), -np.inf
    for _ in range(_ITERATIONS):
        signal, received = own * powers, gains @ powers + 1
        gain = received / (received - signal)  # 1 + SINR
        before, rate = rate, np.log(gain).sum()
        if rate - before <= 1e-10 * rate:
            break
        y = np.sqrt(gain * signal) / received
        powers = _within(budget, y**2 * gain * own, y**2 @ gains)
    return float(rate)


def _within(budget: float, top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """The powers top / (bottom + price)², at the least price of power that keeps to the budget."""

    def powers(price: float) -> np.ndarray:
        return np.minimum(top / (bottom + price) ** 2, 1.0)

    if powers(0.0).sum() <= budget:
        return powers(0.0)
    low, high = 0.0, np.sqrt(top.sum() / budget)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if powers(middle).sum() > budget else (low, middle)
    return powers(high)
