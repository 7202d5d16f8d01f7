import math

import numpy as np
import pytest

import fracopt
from fracopt import Problem, frontier
from tests.support import GENERAL_BACKENDS, is_feasible, thesis_example


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_the_example_of_the_thesis(backend):
    found = frontier(thesis_example(), backend=backend)
    assert found.points == pytest.approx(np.array([[1, 1], [3, 9], [11, 19]]))
    assert found.x == pytest.approx(np.array([[0, 0], [0, 2], [2, 4]]))
    assert (found.success, found.backend, found.rays.shape) == (True, backend, (0, 2))


def test_maximising_trades_high_n_against_low_d():
    assert frontier(thesis_example(sense="max")).points.tolist() == [[1, 1], [22, 8]]


def test_the_ends_are_lexicographic():
    square = Problem([1, 0, 1], [0, 1, 2], bounds=(0, 1))
    assert frontier(square).points.tolist() == [[0, 1], [1, 3]]


def test_rays_where_it_runs_to_infinity():
    problem = Problem([1, 3, -1], [1, 1, -3], bounds=[(0, 2), (0, None), (0, None)])
    found = frontier(problem)
    assert found.points.tolist() == [[0, 0], [2, 2]]
    assert found.rays[:, 0] / found.rays[:, 1] == pytest.approx([1 / 3, 3])
    assert np.sign(found.rays[:, 1]).tolist() == [-1, 1]
    assert found.x_rays @ problem.c == pytest.approx(found.rays[:, 0])


@pytest.mark.parametrize(
    ("problem", "status"),
    [(thesis_example(b_ub=[2, -1, 10]), "infeasible"), (Problem([0], [1]), "unbounded")],
)
def test_no_frontier(problem, status):
    found = frontier(problem)
    assert (found.status, found.points.shape, found.success) == (status, (0, 2), False)


def test_a_step_samples_a_continuous_frontier():
    points = frontier(thesis_example(), complete=True, step=4).points
    assert points == pytest.approx(
        np.array([[1, 1], [2, 5], [3, 9], [6.2, 13], [9.4, 17], [11, 19]])
    )


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (thesis_example(), {"complete": True}, "Give step"),
        (
            Problem([1, math.pi], [math.e, 1], bounds=(0, 1), integrality=1),
            {"complete": True},
            "Give step",
        ),
        (thesis_example(), {"step": 1}, "goes with complete=True"),
        (thesis_example(), {"complete": True, "step": 0}, "must be positive"),
        (thesis_example(), {"compleet": True}, "Did you mean 'complete'"),
        ("model.lp", {}, "needs a problem"),
    ],
)
def test_bad_requests_are_named(problem, options, words):
    with pytest.raises(fracopt.ProblemError, match=words):
        frontier(problem, **options)


@pytest.mark.parametrize("complete", [False, True])
def test_stopped_early_it_keeps_what_it_has_and_says_so(complete):
    problem = fracopt.models.random_knapsack(15, 100, 2)
    found = frontier(problem, complete=complete, max_solves=4)
    assert (found.status, found.solves) == ("limit", 4)
    assert "points may be missing" in found.message
    assert len(found.points) >= 3
    assert all(is_feasible(problem, x) for x in found.x)


def test_a_complete_frontier_with_a_ray_is_not_called_whole():
    found = frontier(Problem([2], [1], integrality=1), complete=True)
    assert (found.status, len(found.rays)) == ("limit", 1)


def corners(points):
    """Of a staircase sorted by D whose N is to be high: those above every chord across them."""
    return [
        [n, d]
        for k, (n, d) in enumerate(points)
        if all(
            (n - n0) * (d1 - d0) > (n1 - n0) * (d - d0)
            for n0, d0 in points[:k]
            for n1, d1 in points[k + 1 :]
        )
    ]


@pytest.mark.parametrize(
    ("name", "supported"),
    [("2KP50-11", 10), ("2KP50-50", 12), ("2KP50-92", 2), ("2KP100-50", 27), ("2KP100-1A", None)],
)
def test_published_knapsack_frontiers(reference, name, supported):
    first, second, weights, capacity, published = reference.instances.biobjective_knapsack(name)
    top = second.sum() + 1
    problem = Problem(
        first,
        -second,
        beta=top,
        A_ub=[weights],
        b_ub=[capacity],
        bounds=(0, 1),
        integrality=1,
        sense="max",
    )
    expected = sorted([f1, top - f2] for f1, f2 in published.tolist())
    assert frontier(problem, complete=True).points.tolist() == expected
    assert frontier(problem).points.tolist() == corners(expected)
    assert supported in (None, len(corners(expected)))
