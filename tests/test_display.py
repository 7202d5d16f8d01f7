import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import fracopt
from fracopt import Problem, RatioConstraint
from fracopt._display.report import tables


def drawn_frontier(problem):
    [ax] = fracopt.solve(problem).plot("plane").axes
    [line] = [line for line in ax.lines if line.get_label() == "frontier"]
    return line.get_xydata()[:, ::-1].tolist()


@pytest.mark.parametrize(("top", "bottom"), list(itertools.product((1, -1), repeat=2)))
@pytest.mark.parametrize("best", [min, max])
def test_the_frontier_drawn_holds_the_optimum_whatever_the_signs(best, top, bottom):
    c, d = top * np.array([1, 9, 4, -2]), bottom * np.array([5, 1, 3, -1])
    images = [[c @ x + 4 * top, d @ x + 3 * bottom] for x in itertools.product((0, 1), repeat=4)]
    problem = Problem(c, d, alpha=4 * top, beta=3 * bottom, bounds=(0, 1), sense=best.__name__)
    assert best(images, key=lambda image: image[0] / image[1]) in drawn_frontier(problem)


def test_the_frontier_drawn_is_that_of_the_optimum_s_side_of_zero():
    problem = Problem(
        [1], [2], alpha=1, beta=-3, bounds=(0, 3), integrality=1, denominator_sign="both"
    )
    assert [2, -1] in drawn_frontier(problem)


def test_binding_rows_are_listed_among_ratio_constraints():
    rows = [
        RatioConstraint([1, 0], [0, 1], beta=1, lb=0.5),
        LinearConstraint([0, 1], ub=3),
        RatioConstraint([1, 0], [0, 1], beta=1, ub=2),
        LinearConstraint([1, 1], ub=20),
    ]
    result = fracopt.solve(Problem([1, 0], [0, 0], beta=1, constraints=rows, sense="max"))
    assert list(tables(result))[-1].rows == [["row 1", "3", "2"], ["row 2", "2", "4"]]
