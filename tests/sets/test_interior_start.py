"""A large LP with a few long columns begins from a guess, which proves nothing."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import minimize_scalar

import fracopt
from fracopt._sets.linear import oracle

HOURS = 6000
SUN = np.random.default_rng(0).uniform(0, 1, HOURS)


def farm():
    """Each hour sells at most 1, and at most the capacity times that hour's sun."""
    A = sp.hstack([sp.eye_array(HOURS), sp.csr_array(-SUN[:, None])])
    return fracopt.Problem(
        np.append(np.zeros(HOURS), 100), np.append(np.ones(HOURS), 0), alpha=300,
        A_ub=A, b_ub=np.zeros(HOURS), bounds=[(0, 1)] * HOURS + [(0.1, 50)],
    )  # fmt: skip


def least_cost():
    def cost(capacity):
        return (300 + 100 * capacity) / np.minimum(capacity * SUN, 1).sum()

    return minimize_scalar(cost, bounds=(0.1, 50), options={"xatol": 1e-10}).fun


def test_the_simplex_method_finishes_from_the_guess():
    result = fracopt.solve(farm())
    assert (result.trace[0].backend, result.trace[-1].backend) == ("clarabel", "highs")
    assert result.status == "optimal"
    assert result.value == pytest.approx(least_cost(), rel=1e-7)


@pytest.mark.parametrize("level", [None, 0.0, 0.3, 40.0])
def test_a_poor_guess_changes_no_answer(level, monkeypatch):
    guess = None if level is None else np.full(HOURS + 1, level)
    monkeypatch.setattr(oracle, "interior_guess", lambda *_: guess)
    result = fracopt.solve(farm())
    assert result.status == "optimal"
    assert result.value == pytest.approx(least_cost(), rel=1e-7)
