import numpy as np
import pytest

import fracopt
from fracopt import models

EDGES, COSTS = [(0, 1), (1, 0), (1, 2), (2, 0)], [3, 5, 1, 2]


@pytest.mark.parametrize("two", [2, np.float32(2), np.array(2)])
@pytest.mark.parametrize(
    ("model", "least_mean"),
    [
        (lambda d: models.cycle(EDGES, COSTS, d), 2),
        (lambda d: models.path(EDGES, COSTS, d, 1, 0), 1.5),
        (lambda d: models.spanning_tree(EDGES, COSTS, d), 1.5),
        (lambda d: models.assignment([[1, 5], [2, 9]], d), 3.5),
        (lambda d: models.knapsack(COSTS, d, [1, 1, 1, 1], 2, sense="min"), 1),
    ],
)
def test_a_single_number_is_every_item_s_d(model, least_mean, two):
    assert fracopt.solve(model(two)).value == least_mean / 2
    with pytest.raises(fracopt.ProblemError, match=r"[dD] is NaN"):
        model(np.nan)
    with pytest.raises(fracopt.ProblemError, match=r"d has 1|one shape"):
        model([2])
