"""Best rational fits whose least error is known, as the error of one fit alternates."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fracopt

cp = pytest.importorskip("cvxpy")


def pade_of_exp(degree, grid):
    terms = [math.comb(degree, k) / math.perm(2 * degree, k) for k in range(degree + 1)]
    return np.polyval(terms[::-1], grid) / np.polyval(terms[::-1], -grid)


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 8)
@given(
    degree=st.sampled_from([3, 2, 4]),
    error=st.sampled_from([1e-8, 1e-7, 1e-5, 1e-3]),
    start=st.sampled_from([0, -1]),
    spacing=st.integers(4, 8),
)
def test_the_fit_is_the_best_or_a_limit_with_a_good_point(degree, error, start, spacing):
    """The data is a rational function plus a ripple that peaks 2·degree + 2 times.

    By de la Vallée Poussin's theorem, no fit with a positive denominator has a smaller error.
    """
    angles = np.linspace(0, np.pi, spacing * (2 * degree + 1) + 1)
    grid = start + (1 - start) * (1 - np.cos(angles)) / 2
    data = pade_of_exp(degree, grid) + error * np.cos((2 * degree + 1) * angles)
    powers = np.vander(grid, degree + 1, increasing=True)
    p, q = cp.Variable(degree + 1), cp.Variable(degree + 1)
    worst = cp.max(cp.abs(powers @ p / (powers @ q) - data))
    model = cp.Problem(cp.Minimize(worst), [q[0] == 1, powers @ q >= 1e-3])
    result = fracopt.solve_model(model, time_limit=8)
    assert result.status in ("optimal", "limit")
    closeness = 1e-6 if result.status == "optimal" else 1e-3
    assert result.value == pytest.approx(error, rel=closeness, abs=0)
    assert worst.value == pytest.approx(result.value, rel=1e-6, abs=0)
    assert result.bound <= error * (1 + 1e-6)
