"""Loose bounds, big Ms and large values, on which solvers alone go wrong."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import fracopt
from benchmarks import baselines
from benchmarks.cases import as_model
from fracopt import Problem
from tests.support import GENERAL_BACKENDS, is_feasible

MODELS = {
    "an equation and a loose bound": (
        Problem(
            [0.8, 0.4, -0.9], [0.6, 0.2, 0.7], alpha=-0.5, beta=0.2, sense="max",
            A_eq=[[0.3, -0.4, 0.8]], b_eq=[0.78], A_ub=[[0.2, 0, -0.2]], b_ub=[1.7],
            bounds=[(0, 2), (0, 2), (0, 1e9)], integrality=[1, 1, 0],
        ),
        359 / 623,
    ),
    "the same, which solvers call infeasible": (
        Problem(
            [0.1, -0.6, -0.5], [0.1, 0, 0.1], alpha=-0.9, beta=0.3,
            A_eq=[[0.2, -0.5, 0.2]], b_eq=[0.44], A_ub=[[0.1, 0.3, 0.8]], b_ub=[0.8],
            bounds=[(0, 2), (0, 2), (0, 1e9)], integrality=[1, 1, 0],
        ),
        -20 / 13,
    ),
    "an equation and a big M": (
        Problem(
            [-0.8, 0.9, -0.8, 0.2], [0, 0.7, 0.4, 0.2], beta=0.6,
            A_eq=[[0.9, -0.9, 0.6, 0]], b_eq=[0.06],
            A_ub=[[0.5, 0.3, 0, 0], [0, 0, 1, -1e7]], b_ub=[2, 0],
            bounds=[(0, 2), (0, 2), (0, None), (0, 1)], integrality=[1, 1, 0, 1],
        ),
        -6 / 43,
    ),
    "a shut plant that leaks": (
        Problem(
            [0, 0, 0], [1, 0, 1], alpha=-12, A_ub=[[1, -1e5, 0], [-1, 890, 0]], b_ub=[0, 0],
            bounds=[(0, None), (0, 1), (0, 1)], integrality=[0, 1, 1],
        ),
        -12,
    ),
    "fixed charges with a pole": (
        Problem(
            [0, 0, 0, -6400], [0.19, 0.14, 65000, 0], alpha=23, sense="max",
            A_ub=[[1, 0, -1e5, 0], [0, 1, 0, -1e5]], b_ub=[0, 0],
            bounds=[(0, None), (0, None), (0, 1), (0, 1)], integrality=[0, 0, 1, 1],
        ),
        23 / 65000,
    ),
    "a loose bound that is active": (
        Problem(
            [-0.8, 0.3], [0.2, 0], alpha=-0.2, beta=0.7, A_ub=[[-0.5, -0.4], [0, 0.4], [0, 0]],
            b_ub=[0.4, 2, 1.4], bounds=[(-1, 1e8), (0, 1e8)],
        ),
        (-0.8e8 - 0.2) / (0.2e8 + 0.7),
    ),
}  # fmt: skip


def with_idle_integers(problem, count=15):
    """So many that the solver's own search is used, and not the core's."""
    region = problem.region
    padded = fracopt.Region(
        np.c_[region.A.toarray(), np.zeros((region.A.shape[0], count))],
        region.row_lower,
        region.row_upper,
        np.r_[region.lower, np.zeros(count)],
        np.r_[region.upper, np.ones(count)],
        np.r_[region.integrality, np.ones(count)],
    )
    c, d = (np.r_[row, np.zeros(count)] for row in (problem.c, problem.d))
    return Problem(c, d, alpha=problem.alpha, beta=problem.beta, region=padded, sense=problem.sense)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize("name", MODELS)
def test_the_optimum(name, backend):
    small, optimum = MODELS[name]
    for problem in (small, with_idle_integers(small)):
        result = fracopt.solve(problem, backend=backend)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum, rel=2e-7))
        assert fracopt.verify(problem, result).status == "optimal"


@pytest.mark.parametrize("seed", range(3))
def test_many_plants_behind_big_ms(seed):
    """Any two may open, each with a least flow; the expected value is the best of their LPs."""
    random, n = np.random.default_rng(seed), 14
    c = np.r_[random.integers(10, 99, n) / 100, random.integers(10, 999, n)]
    d = np.r_[random.integers(10, 99, n) / 100, np.zeros(n)]
    least = random.integers(1, 99, n)
    A = np.block(
        [[np.eye(n), -1e8 * np.eye(n)], [-np.eye(n), np.diag(least)], [np.zeros(n), np.ones(n)]]
    )
    problem = Problem(
        -c, d, alpha=-12, A_ub=A, b_ub=np.r_[np.zeros(2 * n), 2],
        bounds=[(0, None)] * n + [(0, 1)] * n, integrality=[0] * n + [1] * n,
    )  # fmt: skip
    best = 0.0
    for plants in itertools.combinations_with_replacement(range(n), 2):
        k = sorted(set(plants))
        rows = np.r_[np.c_[np.eye(len(k)), np.full(len(k), -1e8)], np.c_[-np.eye(len(k)), least[k]]]
        costs = -np.r_[c[k], 12 + c[n:][k].sum()]
        best = min(best, linprog(costs, rows, np.zeros(len(rows)), [np.r_[d[k], 0]], [1]).fun)
    result = fracopt.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(best))


def test_netlib_with_large_values(reference):
    models = reference.models
    model = models.read_model(reference.data / "netlib/share1b.mps.gz")
    per_activity = model | {"d": 1.0 * (model["lower"] >= 0), "beta": 0.0}
    result = fracopt.solve(models.to_problem(per_activity, "max"))
    assert (result.status, result.value) == ("optimal", pytest.approx(0.186324479191772))

    model, random = (
        models.read_model(reference.data / "netlib/grow15.mps.gz"),
        np.random.RandomState(100108),
    )
    random.choice(4)
    d = random.randint(1, 11, len(model["c"])) * (random.rand(len(model["c"])) < 0.1) * 1.0
    problem = models.to_problem(model | {"d": d, "beta": 0.0})
    assert is_feasible(problem, fracopt.solve(problem).x)


def test_rounding_in_far_rows_that_cancel_counts_against_the_bound():
    """The rows differ by 0.3·y ≥ 0.53, and their terms reach 4e9."""
    problem = fracopt.Problem(
        [0.3, -0.4, 0.3], [0, 0.6, 0], alpha=0.8, beta=0.1,
        A_eq=[[-0.9, 0.4, -0.8]], b_eq=[-0.46], A_ub=[[0.9, -0.7, 0.8]], b_ub=[-0.07],
        bounds=[(-5e11, 5e11), (0, 1e12), (-5e9, 5e9)],
    )  # fmt: skip
    optimum, result = -143678160.50383142, fracopt.solve(problem)
    assert result.bound <= optimum * (1 - 1e-7)
    assert result.value == pytest.approx(optimum, rel=1e-7 if result.success else 1e-5)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_a_small_model_is_not_infeasible_on_a_solvers_word(backend):
    """The equations leave one point, (3.2, 3.7), which CBC's integer search misses."""
    problem = fracopt.Problem(
        [0.4, -0.4, -0.6, 0.7], [0.1, 0.2, 0, 0.3], alpha=-3.22, beta=0.6, sense="max",
        A_eq=[[0.24, 0.6, 0, 0], [0.3, 0.8, 0, 0]], b_eq=[2.988, 3.92],
        A_ub=[[1, 0, -1e6, 0], [0, 1, 0, -1e9]], b_ub=[0, 0],
        bounds=[(0, None), (0, None), (0, 1), (0, 1)], integrality=[0, 0, 1, 1],
    )  # fmt: skip
    result = fracopt.solve(problem, backend=backend)
    assert (result.status, result.value) == ("optimal", pytest.approx(-3.32 / 1.96))


def test_an_integer_that_is_off_by_1e_12_moves_no_value():
    """With both integers at 1 the equations give (3.8, 2.9), and magnify an error by 1e8."""
    problem = Problem(
        [-1100, -0.058, 0.0031, -5.8], [0.0049, 0, 0, 0], sense="max",
        A_eq=[[2300, -190, 0.0041, 0], [1600, 0, 55, 0.058]], b_eq=[2110.01558, 1809.1682],
        A_ub=[[-740, -0.036, 6000, -3300]], b_ub=[12490.364],
        bounds=[(0, 3), (0, 1), (0, 1e15), (0, 1e10)], integrality=[1, 1, 0, 0],
    )  # fmt: skip
    result = fracopt.solve(problem)
    assert result.status == "optimal"
    assert result.value == pytest.approx(-1116.86622 / 0.0049, rel=1e-8)


def schedule(seed, M):
    """Six jobs on one machine, with a switch for the order of each pair; and the least ratio."""
    random, pairs = np.random.RandomState(seed), [(i, j) for i in range(6) for j in range(i)]
    takes, weights = (random.rand(6) * 9 + 0.5).round(1), random.randint(1, 9, 6)
    gains, earliest = (random.rand(15) * 0.3).round(2), (random.rand(6) * 9).round(1)
    A = np.zeros((30, 21))
    for k, (i, j) in enumerate(pairs):
        A[2 * k, [i, j, 6 + k]], A[2 * k + 1, [j, i, 6 + k]] = (1, -1, M), (1, -1, -M)
    problem = Problem(
        np.r_[weights, np.zeros(15)], np.r_[np.zeros(6), gains], alpha=10, beta=1,
        A_ub=A, b_ub=[side for i, j in pairs for side in (M - takes[i], -takes[j])],
        bounds=[(t, None) for t in earliest] + [(0, 1)] * 15, integrality=[0] * 6 + [1] * 15,
    )  # fmt: skip

    def ratio(order):
        starts, now = np.zeros(6), 0.0
        for job in order:
            starts[job] = max(now, earliest[job])
            now = starts[job] + takes[job]
        return (10 + weights @ starts) / (1 + gains @ [starts[i] < starts[j] for i, j in pairs])

    return problem, min(map(ratio, itertools.permutations(range(6))))


@pytest.mark.parametrize("seed", [167, 185, 212])
def test_a_schedule_whose_ms_no_row_limits(seed):
    problem, best = schedule(seed, 1e9)
    result = fracopt.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=1e-7))
    assert result.solves < 100


def fitting(seed, M, reach):
    """A reward for each of 13 bands that hold a free point, less a price on its distance from 0."""
    random = np.random.RandomState(seed)
    a, b = random.randint(-9, 10, (13, 2)) / 10, random.randint(-30, 30, 13) / 10
    switches, nothing = M * np.eye(13), np.zeros((13, 2))
    signs = np.r_[np.eye(2), -np.eye(2)]
    A = np.block(
        [[a, switches, nothing], [-a, switches, nothing], [signs, np.zeros((4, 13)), -abs(signs)]]
    )
    return Problem(
        np.r_[0, 0, -random.randint(1, 9, 13), 0.3, 0.7],
        np.r_[0, 0, random.randint(0, 9, 13) / 10, 0, 0],
        alpha=1, beta=1, A_ub=A, b_ub=np.r_[M + b + 0.5, M - b + 0.5, np.zeros(4)],
        bounds=[(-reach, reach)] * 2 + [(0, 1)] * 13 + [(0, None)] * 2,
        integrality=[0] * 2 + [1] * 13 + [0] * 2,
    )  # fmt: skip


@pytest.mark.parametrize(
    ("seed", "M", "reach"), [(36, 1e7, 1e12), (190, 1e7, 1e9), (52, 1e9, 1e20)]
)
def test_an_m_on_free_variables_is_not_taken_for_their_unit(seed, M, reach):
    """The price keeps the best point within 400 of 0, so an M of 1,000 gives the same optimum."""
    best = baselines.dinkelbach(as_model(fitting(seed, 1000, 400)))
    result = fracopt.solve(fitting(seed, M, reach))
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=1e-6))
