"""Terms k + c/D, whose optima are known in closed form or by enumeration."""

import heapq
import itertools
import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.sum_families import capture
from fracopt import SumProblem, solve
from fracopt._objectives.sums import improvement as _improvement
from fracopt._objectives.sums.kinds import classified
from fracopt._objectives.sums.presolve import merged
from fracopt_sums import BranchAndBound


def queues(n):
    """The sum of x/(mu − x) for a load of 70%, and its optimum by the square-root rule."""
    mu, each = np.linspace(15, 50, n), sp.eye_array(n)
    load = {"A_eq": [np.ones(n)], "b_eq": [0.7 * mu.sum()], "bounds": np.c_[0 * mu, 0.99 * mu]}
    return SumProblem(each, -each, beta=mu, **load), np.sqrt(mu).sum() ** 2 / (0.3 * mu.sum()) - n


def test_terms_are_recognised_however_they_are_typed():
    rows = [
        ([0.1 * 3, 0.2 * 3, 9], [0.1, 0.2, 1]),  # 3 + 6/D, with rounded products
        ([1, 0, 0], [1, 3, 1]),  # with the next, 1 − 1/D
        ([0, 6, 0], [2, 6, 2]),
        ([1, 2, 0], [0, 0, 4]),
        ([1, 2, 0], [2, 1, 1]),
        ([1, 0, 0], [1, 0, 1e9]),  # 1 − 1e9/D, which would cancel
    ]
    N, D = np.swapaxes(rows, 0, 1)
    terms = merged(SumProblem(N[:, :2], D[:, :2], alpha=N[:, 2], beta=D[:, 2], bounds=(0, 9)))
    found = {k.__name__: [terms.labels[i] for i in own] for k, own in classified(terms).items()}
    assert found == {"Convex": [0], "Concave": [1], "Linear": [3], "General": [4, 5]}


@pytest.mark.parametrize("n", [10, 200])
def test_a_convex_sum_needs_no_split(n):
    problem, best = queues(n)
    result = solve(problem, "branch-and-bound", max_solves=100)
    assert (result.status, result.iterations) == ("optimal", 1)
    assert result.bound <= best == pytest.approx(result.value, rel=1e-7)


@pytest.mark.parametrize(("backend", "used"), [(None, "clarabel"), ("highs", "highs")])
def test_a_long_convex_sum_needs_no_tree(backend, used):
    problem, best = queues(70)
    result = solve(problem, backend=backend, max_solves=100)
    assert (result.status, result.backend) == ("optimal", used)
    assert result.bound <= best == pytest.approx(result.value, rel=1e-7)


def test_tangents_alone_close_a_convex_sum(monkeypatch):
    monkeypatch.setattr(_improvement.Improver, "polish", lambda self: None)
    problem, best = queues(30)
    result = solve(problem, max_solves=60)
    assert (result.status, result.iterations) == ("optimal", 1)
    assert result.bound <= best == pytest.approx(result.value, rel=1e-7)


def test_a_run_that_is_stopped_before_the_search_has_a_local_optimum():
    problem, best = queues(50)
    result = solve(problem, callback=lambda step: step.purpose == "step")
    assert [step.value for step in result.trace if step.purpose == "point"][-1] <= best * (1 + 1e-6)


def test_a_concave_sum_is_least_at_a_vertex():
    """Twelve activities with economies of scale share a demand that fills three and a half."""
    random = np.random.default_rng(0)
    cost, half = random.uniform(1, 9, (2, 12))
    demand = {"A_eq": [np.ones(12)], "b_eq": [35], "bounds": (0, 10)}
    result = solve(SumProblem(np.diag(cost), np.eye(12), beta=half, **demand), max_solves=200)
    full, part = cost * 10 / (10 + half), cost * 5 / (5 + half)
    best = min(part[j] + np.sort(np.delete(full, j))[:3].sum() for j in range(12))
    assert (result.status, result.value) == ("optimal", pytest.approx(best))


def test_whole_machines_are_shared_as_by_the_greedy_rule():
    work = np.random.default_rng(0).uniform(1, 99, 40)
    gains = (w / k - w / (k + 1) for w in work for k in range(1, 200))
    best = work.sum() - sum(heapq.nlargest(200 - 40, gains))
    machines = {"A_ub": [np.ones(40)], "b_ub": [200], "integrality": 1}
    result = solve(
        SumProblem(np.zeros((40, 40)), np.eye(40), alpha=work, **machines), max_solves=30
    )
    assert (result.status, result.value) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("flipped", [False, True])
def test_market_capture_agrees_with_enumeration(flipped, monkeypatch):
    """If `flipped`, a variable is 1 where its site is shut. Only the search finds the best."""
    monkeypatch.setattr(_improvement.Improver, "take_steps", lambda self: None)
    problem = capture(60, 1, 25, 3)
    points = np.eye(25)[list(itertools.combinations(range(25), 4))].sum(axis=1)
    best = ((points @ problem.C.T) / (points @ problem.D.T + problem.beta)).sum(axis=1).max()
    if flipped:
        C, D, shut = problem.C, problem.D, {"A_ub": [-np.ones(25)], "b_ub": [-21]}
        constants = {"alpha": C.sum(axis=1), "beta": problem.beta + D.sum(axis=1)}
        problem = SumProblem(-C, -D, **constants, **shut, bounds=(0, 1), integrality=1, sense="max")
    result = solve(problem, max_solves=40)
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
    assert min(step.bound for step in result.trace) >= best * (1 - 1e-12)


def test_submodular_cuts_beat_the_continuous_relaxation():
    problem = capture(100, 1, 50, 1)
    root = solve(problem, max_solves=3)
    assert root.iterations == 1
    assert 3036.28 <= root.bound < solve(problem.replace(integrality=0), rtol=1e-3).value - 10


def test_many_ratios_stay_sparse():
    class UpToTheFirstLp(BranchAndBound):
        def run(self, search):
            assert search.next_node()

    problem, _ = queues(3000)
    tracemalloc.start()
    try:
        solve(problem, UpToTheFirstLp())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 3000**2  # one dense matrix
