import math
from types import SimpleNamespace

import attrs
import numpy as np
import pytest
from scipy.optimize import linprog

import fracopt
from fracopt._run.limits import Limits
from tests.support import GENERAL_BACKENDS, Tampered


def relaxation_of(problem, backend):
    return fracopt.Relaxation(fracopt.SolveContext(Limits()), problem, backend)


def packing(A, b, upper=9):
    return fracopt.Problem(np.ones(4), np.zeros(4), A_ub=A, b_ub=b, bounds=(0, upper))


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_each_change_gives_the_minimum_of_a_new_lp(backend):
    random, units = np.random.default_rng(0), np.array([1e6, 1, 1e-4])
    A, b = random.uniform(-1, 3, (3, 4)) * units[:, None], 5 * units
    first = packing(A, b)
    relaxation, bases, emptied = relaxation_of(first, fracopt.backends()[backend]), [None], 0
    for step in range(12):
        if step % 2:
            A = A * random.uniform(0.5, 2, A.shape)
        b, upper = random.uniform(-3, 9, 3) * units, random.uniform(1, 9)
        region = packing(A, b, upper).region
        relaxation.update(region if step else attrs.evolve(region, A=first.region.A))
        relaxation.basis = bases[step // 2]
        costs = random.uniform(-1, 1, 4)
        found, true = relaxation.minimise(costs[None]), linprog(costs, A, b, bounds=(0, upper))
        bases.append(relaxation.basis)
        emptied += true.fun is None
        assert found.bounds[0] == (math.inf if true.fun is None else pytest.approx(true.fun))
        if true.fun is not None:
            marginals = true.lower.marginals + true.upper.marginals
            assert found.reduced_costs[0] == pytest.approx(marginals)
    assert 0 < emptied < 12


@pytest.mark.parametrize(
    "lie",
    [
        lambda answer: fracopt.Answer.infeasible(),
        lambda answer: fracopt.Answer.infeasible([-1.0]),
        lambda answer: fracopt.Answer.solved([0] * 4, duals=[0]),
    ],
)
def test_a_false_answer_gives_no_false_bound(lie):
    def tamper(call, problem, subproblem, answer):
        return lie(answer) if len(problem.c) == 4 else answer

    relaxation = relaxation_of(packing([[1, 1, 1, 1]], [5]), Tampered(tamper))
    assert relaxation.minimise(-np.ones((2, 4))).bounds.max() <= -5


def test_a_row_is_skipped_once_a_point_is_cheap_enough():
    relaxation = relaxation_of(packing([[1, 1, 1, 1]], [5]), fracopt.backends()["highs"])
    costs = -np.array([[2.0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]])
    found = relaxation.minimise(costs, enough=np.array([-4.0, -4, -4]))
    assert found.bounds == pytest.approx([-10, -math.inf, -5])
    assert np.isnan(found.points).all(axis=1).tolist() == [False, True, False]


def test_rounding_counts_against_a_bound_whose_terms_cancel():
    """The minimum of x − y is −1e-3, beside terms of 1e9."""
    problem = fracopt.Problem([1, -1], [0, 0], bounds=[(1e9, 2e9), (0, 1e9 + 1e-3)])
    found = relaxation_of(problem, fracopt.backends()["highs"]).minimise(problem.c[None])
    assert -2e-3 < found.bounds[0] <= 1e9 - problem.region.upper[1]


def test_a_cost_too_small_for_the_solver_to_see_gives_no_false_bound():
    relaxation = relaxation_of(packing([[1, 1, 1, 1]], [5], None), fracopt.backends()["highs"])
    relaxation.update(packing([[1, 1, 1, 1]], [1e15], None).region)
    assert relaxation.minimise(np.array([[1, 1, 1, -1e-13]])).bounds[0] <= -100


@pytest.mark.parametrize("backend", ["highs", "scipy"])
def test_a_wide_lp_is_solved_on_few_columns(backend):
    random, n, widths = np.random.default_rng(0), 800, []
    A, real = random.uniform(0, 1, (8, n)), fracopt.backends()[backend]
    counting = SimpleNamespace(
        general=True,
        rejects=lambda lp: None,
        name="",
        open=lambda lp: widths.append(len(lp.c)) or real.open(lp),
    )
    relaxation, basis, emptied = None, None, 0
    for step in range(9):
        # One row asks for columns that no cost has called for, and at times for too much of them.
        needed = np.arange(n) // 5 == step
        rows, b = np.r_[A, [-1.0 * needed]], np.r_[np.ones(8), -0.5 if step % 4 < 3 else -50]
        bounds = np.c_[0.01 * (np.arange(n) == n - step), np.ones(n)]
        problem = fracopt.Problem(np.ones(n), np.zeros(n), A_ub=rows, b_ub=b, bounds=bounds)
        relaxation = relaxation or relaxation_of(problem, counting)
        relaxation.update(problem.region)
        relaxation.basis, costs = basis, random.uniform(-1, 1, (2, n))
        found, basis = relaxation.minimise(costs), relaxation.basis
        true = [linprog(c, rows, b, bounds=bounds).fun for c in costs]
        emptied += true[0] is None
        assert found.bounds == pytest.approx([math.inf] * 2 if true[0] is None else true)
        assert true[0] is None or np.vecdot(found.points, costs) == pytest.approx(true)
    assert emptied
    assert np.median(widths) < n / 4
