import pytest

import fracopt
from tests.support import thesis_example


def asked(result):
    return [step.q for step in result.trace if step.purpose == "step"]


def test_the_modified_method_asks_what_the_thesis_does():
    result = fracopt.solve(thesis_example(), "modified-weighted-sum")
    assert asked(result) == pytest.approx([5 / 9, 1 / 4])
    assert result.iterations == 2


def test_the_full_method_also_closes_the_segment_without_the_optimum():
    assert asked(fracopt.solve(thesis_example(), "weighted-sum")) == pytest.approx(
        [5 / 9, 1 / 4, 4 / 5]
    )


def test_the_full_method_visits_the_whole_frontier():
    problem = fracopt.models.random_knapsack(25, 100, 1)
    visited = {(s.numerator, s.denominator) for s in fracopt.solve(problem, "weighted-sum").trace}
    corners = set(map(tuple, fracopt.frontier(problem).points.tolist()))
    assert len(corners) > 8
    assert corners <= visited
