"""Power control of two to four links, against a grid that SLSQP refines.

The rows bind on purpose, as first-order conditions cut off points unless a row stops the move.
"""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize

import fracopt

OBJECTIVES = "sum-rate", "efficiency", "sum-efficiency"


def drawn(seed, objective):
    """In units of the noise and of the greatest powers."""
    random = np.random.default_rng(seed)
    n = random.integers(2, 5)
    gains = random.exponential(1, (n, n)) * 10 ** random.uniform(-1, 3, (n, 1))
    gains *= np.where(np.eye(n), 1, 10 ** random.uniform(-3, 0.5) * (random.random((n, n)) < 0.9))
    some = random.random(n) ** 2
    rates = np.log2(1 + gains.diagonal() * some / (gains @ some - gains.diagonal() * some + 1))
    return {
        "gains": gains,
        "objective": objective,
        "weights": np.where(random.random(n) < 0.1, 0, random.uniform(0.2, 3, n))
        ** random.integers(2),
        "budget": random.choice(
            [None, some.sum() * random.uniform(1, 1.5), random.uniform(0.05, n)]
        ),
        "min_rate": rates
        * random.uniform(0.5, 1.05)
        * (random.random(n) < random.choice([0, 0.5, 1])),
        "inefficiency": random.uniform(1, 8, n),
        "static_power": 10 ** random.uniform(-2, 1, n),
    }


def value_at(x, gains, objective, weights, inefficiency, static_power, **rows):
    own = gains.diagonal()
    rates = weights * np.log1p(own * x / (x @ (gains - np.diag(own)).T + 1)) / np.log(2)
    powers = inefficiency * x + static_power
    if objective == "sum-efficiency":
        return (rates / powers).sum(-1)
    return rates.sum(-1) / (powers.sum(-1) if objective == "efficiency" else 1)


def best_found(gains, objective, weights, budget, min_rate, inefficiency, static_power):
    """The best value of any feasible point that is found, or None if an LP finds no point."""
    n, own = len(gains), gains.diagonal()
    cross, floors = gains - np.diag(own), (2**min_rate - 1) / own
    A = np.vstack([floors[:, None] * cross - np.eye(n), np.ones(n)])
    b = np.append(-floors, n if budget is None else budget)

    def value(x):
        return value_at(x, gains, objective, weights, inefficiency, static_power)

    least = linprog(np.ones(n), A * 1e3, b * 1e3, bounds=(0, 1))
    if least.x is None:
        return None
    axis = np.linspace(0, 1, {2: 120, 3: 30, 4: 13}[n]) ** 2.5
    grid = np.array(list(itertools.product(axis, repeat=n)))
    grid = np.vstack([grid, least.x + grid * (1 - least.x), least.x * (1 + grid)]).clip(0, 1)
    grid = np.vstack([least.x, grid[(grid @ A.T <= b).all(axis=1)]])
    values, found = value(grid), []
    A, b = A[b != 0], b[b != 0]
    rows = {
        "type": "ineq",
        "fun": lambda x: (b - A @ x) / abs(b) - 1e-9,
        "jac": lambda x: -A / abs(b)[:, None],
    }
    spread = np.random.default_rng(0).integers(len(grid), size=3)
    for start in grid[np.r_[values.argsort()[-2:], spread]]:
        x = minimize(lambda x: -value(x), start, bounds=[(0, 1)] * n, constraints=rows, tol=1e-13).x
        found += [value(x)] if (A @ x - b <= 1e-12 * (abs(A) @ x)).all() else []
    return max(values.max(), *found, -np.inf)


def check(seed, objective, noise, watt):
    given = drawn(seed, objective)
    best, n = best_found(**given), len(given["gains"])
    noises, watts = noise * np.linspace(1, 2, n), watt * np.ones(n)
    changes = {
        "gains": given["gains"] * noises[:, None] / watt,
        "budget": given["budget"] and given["budget"] * watt,
        "inefficiency": given["inefficiency"] / watt,
    }
    problem = fracopt.models.power_control(noise=noises, max_power=watts, **given | changes)
    result = fracopt.solve(problem, time_limit=20)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert result.value >= best * (1 - 1e-7)
        assert result.bound >= best * (1 - 1e-10)
        x, own = result.x / watt, given["gains"].diagonal()
        rates = np.log2(1 + own * x / (given["gains"] @ x - own * x + 1))
        assert (rates >= given["min_rate"] * (1 - 1e-9)).all()
        assert x.sum() <= (given["budget"] or n) * (1 + 1e-9)
        assert result.value == pytest.approx(value_at(x, **given), rel=1e-12)


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(st.integers(0, 2**32), st.sampled_from([1, 1e-13, 1e5]), st.sampled_from([1, 1e-3, 1e9]))
def test_the_optimum_in_any_units(objective, seed, noise, watt):
    check(seed, objective, noise, watt)
