"""Degenerate LPs of up to 260 rows, on which solvers cycle and leave noise where zeros belong."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint

import fracopt
from fracopt import Answer
from tests.support import Tampered, is_feasible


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


def planted_ending(seed):
    """An unbounded region with a ray, and the status that its problem was built to have."""
    draw = np.random.default_rng(seed)
    m, n = draw.choice([10, 40, 120]), draw.choice([10, 40, 120])
    status = ["not_attained", "infeasible", "a ray", "a pole"][seed % 4]
    A = np.round(draw.uniform(-100, 100, (m, n))) * (draw.random((m, n)) < draw.choice([0.4, 1]))
    x, ray = draw.integers(0, [[20], [4]], (2, n)) * (draw.random((2, n)) < 0.5)
    x[0], ray[0] = 0, 1
    A[:, 0] -= A @ ray
    b, d = A @ x, draw.integers(1, 11, n)
    d[(status == "a ray") & (ray > 0) | (status == "a pole") & (x > 0)] = 0
    beta = 0 if status == "a pole" else 17000
    c = -A.T @ draw.integers(0, 4, m) + draw.integers(0, 3, n) * (x + ray == 0) - 2 * d
    alpha = -2 * (d @ x + beta) - c @ x + (-1 if status == "a pole" else 1)  # F(−2) = ∓1
    c[0] -= status == "a ray"
    if status == "infeasible":
        mix = draw.integers(0, 3, m)
        A, b = [*A, -mix @ A], [*b, -mix @ b - 1]
    problem = fracopt.Problem(c, d, alpha=alpha, beta=beta, A_ub=A, b_ub=b)
    return problem, "unbounded" if status.startswith("a ") else status


@pytest.mark.parametrize("backend", ["highs", "scipy"])
@pytest.mark.parametrize("strategy", ["charnes-cooper", "dinkelbach"])
@pytest.mark.parametrize("seed", range(60))
def test_a_planted_status_is_found(seed, strategy, backend):
    problem, status = planted_ending(seed)
    result = fracopt.solve(problem, strategy, backend)
    assert result.status == status
    assert status != "not_attained" or result.value == pytest.approx(-2)


def tampered_once(answer):
    return Tampered(lambda call, problem, subproblem, real: real if call else answer)


def test_a_ray_whose_tiny_entries_break_a_row_is_not_believed():
    rows = {"A_ub": [[0.01, 0, 0], [-2500, 1, 0], [0, -2e5, 0.01]], "b_ub": [1, 0, 0]}
    problem = fracopt.Problem([0, 0, -1], [0, 0, 0], beta=1, **rows)
    backend = tampered_once(Answer.unbounded([2e-11, 5e-8, 1], [0, 0, 0]))
    assert fracopt.solve(problem, "dinkelbach", backend).value == pytest.approx(-5e12)


@pytest.mark.parametrize(
    ("beta", "noisy"),
    [(0, Answer.solved([1, 1e-11])), (1, Answer.unbounded([1, 1e-11], [0, 1]))],
    ids=["at a pole", "along a ray"],
)
def test_noise_in_the_denominator_does_not_make_the_ratio_finite(beta, noisy):
    bounds = [(0, None if beta else 1), (0, None)]
    problem = fracopt.Problem([-1, 0], [0, 1], beta=beta, bounds=bounds)
    result = fracopt.solve(problem, "dinkelbach", tampered_once(noisy))
    assert (result.status, result.trace[0].denominator) == ("unbounded", 0)


class OffersAFarPoint:
    name = "far"

    def rejects(self, problem):
        return None

    def run(self, search):
        search.offer([1e17, 1e17])
        search.ask(fracopt.Parametric(0))


def test_a_point_so_far_out_that_the_sides_are_lost_does_not_fill_an_empty_region():
    rows = {"A_ub": [[1, -1], [-1, 1]], "b_ub": [1, -2]}
    problem = fracopt.Problem([1, 1], [1, 1], beta=1, **rows)
    assert fracopt.solve(problem, OffersAFarPoint()).status == "infeasible"


def test_noise_in_a_rays_slope_does_not_break_its_tie_with_a_point():
    problem = fracopt.Problem([1000, -999], [1, 0], alpha=1, beta=1, A_ub=[[-1, 1]], b_ub=[0])
    backend = tampered_once(Answer.unbounded([1, 1 + 5e-12]))
    result = fracopt.solve(problem, "newton", backend, q0=2)
    assert (result.status, result.value) == ("optimal", 1)
