import itertools
import math

import numpy as np
import pytest

import fracopt
from fracopt import Problem, frontier
from tests.support import GENERAL_BACKENDS, Tampered, is_feasible, thesis_example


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


def binary(c, d, **rest):
    return Problem(c, d, bounds=(0, 1), integrality=1, **rest)


def enumerated(c, d, alpha=0, beta=0):
    """The nondominated images of the 0/1 points, in whole numbers."""
    cube = itertools.product((0, 1), repeat=len(c))
    images = {(int(np.dot(c, x)) + alpha, int(np.dot(d, x)) + beta) for x in cube}
    return sorted([n, d] for n, d in images if sum(m <= n and e >= d for m, e in images) == 1)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize(
    ("c", "d"),
    [
        ([8, 6, 6, 5], [200000003, 300000000, 100000001, 300000004]),
        ([8, 6, 6, 5], [2000000003, 3000000000, 1000000001, 3000000004]),
        ([3000000004, 1000000001, 2000000002, 3000000000], [5, 2, 3, 5]),
    ],
)
def test_steps_too_fine_for_the_solver_end_and_are_not_called_whole(c, d, backend):
    found = frontier(binary(c, d, beta=1), complete=True, backend=backend, max_solves=1000)
    assert found.solves < 1000  # each limit on N or D holds exactly, which takes some branching
    assert found.points.tolist() == enumerated(c, d, beta=1) or "too fine" in found.message


def test_a_step_is_too_fine_only_if_it_is_itself_small():
    problem = binary([8, 6, 6, 5], [200000003, 300000000, 100000001, 300000004])
    assert frontier(problem, complete=True, step=1, max_solves=60).status == "limit"
    assert frontier(problem, complete=True, step=1e6, max_solves=60).status == "optimal"


def test_a_solver_that_ignores_the_floor_is_not_asked_for_ever():
    slack = Tampered(lambda call, problem, subproblem, answer: answer if call < 2 else stuck)
    stuck = fracopt.Answer.solved(np.array([1.0, 0.0]))
    problem = binary([1, 2], [10**10, 10**10 + 1])
    found = frontier(problem, complete=True, backend=slack, max_solves=60)
    assert (found.status, found.solves < 60) == ("limit", True)


def test_a_tiny_step_gives_every_whole_point_and_is_refused_on_a_continuum():
    found = frontier(binary([1, 2], [1, 1], beta=1), complete=True, step=1e-9, max_solves=60)
    assert (found.status, found.points.tolist()) == ("optimal", [[0, 1], [1, 2], [3, 3]])
    found = frontier(thesis_example(), complete=True, step=1e-9, max_solves=60)
    assert (found.status, "step=1e-09 is too small" in found.message) == ("limit", True)


@pytest.mark.parametrize(("alpha", "beta"), [(0, 10**9), (10**10, 0), (-(10**15), 10**15)])
def test_constants_only_move_the_frontier(alpha, beta):
    c, d = [1, 2, 4], [4, 3, 1]
    supported = [[n + alpha, d + beta] for n, d in [(0, 0), (1, 4), (3, 7), (7, 8)]]
    found = frontier(binary(c, c, alpha=alpha, beta=beta), complete=True)
    assert (found.status, found.points.tolist()) == ("optimal", enumerated(c, c, alpha, beta))
    assert {(s.numerator, s.denominator) for s in found.trace} == set(map(tuple, found.points))
    for problem in (
        binary(c, d, alpha=alpha, beta=beta),
        Problem(c, d, alpha=alpha, beta=beta, bounds=(0, 1)),
        Problem([*c, alpha], [*d, beta], bounds=[(0, 1)] * 3 + [(1, 1)]),
    ):
        assert frontier(problem).points.tolist() == supported
    edges = fracopt.models.spanning_tree([(0, 1)] * 3, c, [1, 4, 5], alpha=alpha, beta=beta)
    assert (frontier(edges).points - [alpha, beta]).tolist() == [[1, 1], [2, 4], [4, 5]]


def test_an_oracle_problem_far_from_the_origin_keeps_its_corners():
    images = [[1e10 + n, d] for n, d in [(0, 0), (1, 4), (3, 7), (7, 8)]]
    problem = fracopt.OracleProblem(
        lambda a, b: min(images, key=lambda x: a * x[0] + b * x[1]), lambda x: x[0], lambda x: x[1]
    )
    assert frontier(problem).points.tolist() == images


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
