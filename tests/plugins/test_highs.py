from concurrent.futures import ThreadPoolExecutor

import pytest

import fracopt
from fracopt import WeightedSum
from tests.support import thesis_example


def test_a_reused_instance_keeps_nothing_of_its_last_problem():
    problems = [fracopt.models.random_lp(12, 15, 10, seed) for seed in range(40)]
    expected = [fracopt.solve(problem, backend="scipy").value for problem in problems]
    with ThreadPoolExecutor(4) as pool:
        results = fracopt.solve_many(problems * 3, executor=pool)
    assert [result.value for result in results] == pytest.approx(expected * 3)


def test_an_oracle_closed_twice_is_not_handed_to_two_others():
    highs = fracopt.backends()["highs"]
    closed = highs.open(thesis_example())
    closed.solve(WeightedSum(1, 0, time_limit=0))
    closed.close()
    closed.close()
    wide, narrow = highs.open(thesis_example()), highs.open(thesis_example(bounds=(0, 1)))
    assert wide.solve(WeightedSum(0, -1)).x == pytest.approx([2, 4])
    assert narrow.solve(WeightedSum(0, -1)).x == pytest.approx([1, 1])


def test_a_warm_solve_that_stalls_starts_again_within_the_same_call(monkeypatch):
    oracle = fracopt.backends()["highs"].open(thesis_example())
    assert oracle.solve(WeightedSum(1, 0)).x == pytest.approx([0, 0])
    monkeypatch.setattr(oracle, "_warm_pivots", 1)
    assert oracle.solve(WeightedSum(0, -1)).x == pytest.approx([2, 4])
