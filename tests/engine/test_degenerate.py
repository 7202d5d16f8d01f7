"""Degenerate LPs of up to 260 rows, on which solvers cycle and leave noise where zeros belong."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint

import fracopt
from tests.support import is_feasible


def planted(seed):
    """A problem and its optimum q: x and the multipliers y and s satisfy N − q·D's conditions."""
    draw = np.random.default_rng(seed)
    m, n = draw.choice([10, 40, 120, 260]), draw.choice([10, 40, 120])
    density = draw.choice([0.05, 0.4, 1])
    A = np.round(draw.uniform(-100, 100, (m, n))) * (draw.random((m, n)) < density)
    x = draw.integers(0, 20, n) * (draw.random(n) < draw.choice([0, 0.05, 0.5])) * 1.0
    tight = draw.random(m) < draw.choice([0.3, 1])
    equal = tight & (draw.random(m) < draw.choice([0, 0.2]))
    b = A @ x + ~tight * draw.integers(1, 1000, m)
    y, s = draw.integers(0, 4, m) * tight, draw.integers(0, 3, n) * (x == 0)
    d = draw.integers(0 if draw.random() < 0.5 else 1, 11, n) * 1.0
    beta = float(draw.choice([0, 1, 100, 17000, 1e6])) or float(d @ x == 0)
    q = draw.choice([0, 0, 0.375, -2, 1000])
    c = -A.T @ y + s + q * d
    upper, spread = [np.inf, 1e3, 1e6][draw.integers(3)], draw.choice([0, 0, 2, 4])
    rows, units = (10.0 ** draw.integers(-spread, spread + 1, size) for size in (m, n))
    sign = draw.choice([1, -1])
    problem = fracopt.Problem(
        sign * c * units,
        d * units,
        alpha=sign * (q * (d @ x + beta) - c @ x),
        beta=beta,
        constraints=LinearConstraint(
            A * units * rows[:, None], np.where(equal, b, -np.inf) * rows, b * rows
        ),
        bounds=Bounds(0, upper / units),
        sense="min" if sign > 0 else "max",
    )
    return problem, sign * q


HARD = {
    "noise in the duals": (23, "dinkelbach"),
    "a ray of slope zero beside a point that misses zero": (3132, "auto"),
    "an unperturbed simplex cycles": (372, "modified-weighted-sum"),
    "the chord ends at a far point": (325, "modified-weighted-sum"),
}
USUAL = [(seed, strategy) for seed in range(30, 70) for strategy in ("auto", "dinkelbach")]


@pytest.mark.parametrize(("seed", "strategy"), [*HARD.values(), *USUAL])
def test_a_planted_optimum_is_found_and_proven(seed, strategy):
    problem, q = planted(seed)
    result = fracopt.solve(problem, strategy, time_limit=60)
    assert result.status == "optimal"
    assert is_feasible(problem, result.x)
    rounding = 1e-9 * problem.term_sizes(result.x)[0] / result.denominator
    assert result.value == pytest.approx(q, rel=1e-7, abs=0 if q else rounding)


@pytest.mark.parametrize("seed", [9, 13, 18])
def test_noise_at_the_tip_of_a_cone_does_not_beat_an_optimum_of_zero(seed):
    draw = np.random.default_rng(seed)
    A = np.round(draw.uniform(-100, 100, (40, 40))) * (draw.random((40, 40)) < 0.4)
    c = -A.T @ draw.integers(0, 4, 40) + draw.integers(0, 2, 40)  # so N ≥ 0 where A·x ≤ 0
    rows = {"A_ub": [*A, [1] * 40], "b_ub": [0] * 40 + [1e5]}
    result = fracopt.solve(fracopt.Problem(c, draw.integers(1, 11, 40), beta=17000, **rows))
    assert (result.status, result.value) == ("optimal", 0)
