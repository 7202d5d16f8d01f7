import math

import attrs
import numpy as np
import pytest
from scipy.optimize import linprog

import fracopt
from fracopt._limits import Limits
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
        found, true = relaxation.minimise(costs), linprog(costs, A, b, bounds=(0, upper))
        bases.append(relaxation.basis)
        emptied += true.fun is None
        assert found.bound == (math.inf if true.fun is None else pytest.approx(true.fun))
        if true.fun is not None:
            assert found.reduced_costs == pytest.approx(true.lower.marginals + true.upper.marginals)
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
    assert relaxation.minimise(-np.ones(4)).bound <= -5
