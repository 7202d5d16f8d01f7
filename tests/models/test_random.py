import numpy as np
import pytest

import fracopt
from fracopt.models import random_knapsack, random_lp


def test_random_lp_is_algorithm_4():
    problem = random_lp(60, 40, 10, seed=1)
    assert problem == random_lp(60, 40, 10, seed=1) != random_lp(60, 40, 10, seed=2)
    assert set(np.r_[problem.c, problem.d, problem.beta]) == set(range(1, 11))
    assert set(problem.region.A.toarray().ravel()) == set(range(-10, 11))
    assert (problem.region.A.shape, problem.alpha, problem.sense) == ((40, 60), 0, "min")


def test_random_lps_are_feasible_even_with_many_rows():
    assert all(fracopt.solve(random_lp(2, 30, 3, seed)).x is not None for seed in range(40))


def test_random_knapsack_and_its_relaxation_share_their_data():
    whole, relaxed = (random_knapsack(50, 10, 3, relaxed=flag) for flag in (False, True))
    assert whole.region.integrality.all()
    assert whole.region.relaxed() == relaxed.region
    assert 1 <= whole.region.row_upper[0] <= whole.region.A.sum()
    assert (set(whole.c), whole.sense) == (set(range(1, 11)), "max")


@pytest.mark.parametrize("arguments", [(0, 1, 1, 0), (2, -1, 1, 0), (2, 1, 1.5, 0), (2, 1, 1, "a")])
def test_bad_sizes_are_named(arguments):
    with pytest.raises(fracopt.ProblemError, match="must be a whole number"):
        random_lp(*arguments)
