import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt.testing import exact_answer, problems
from tests.support import GENERAL_BACKENDS

backends = st.sampled_from(GENERAL_BACKENDS)


def rows(low):
    return st.lists(
        st.lists(st.integers(low, 7), min_size=4, max_size=4), min_size=3, max_size=3
    ).map(np.array)


@given(
    rows(-7),
    rows(0),
    st.lists(st.sampled_from([1, -1]), min_size=3, max_size=3),
    st.booleans(),
    backends,
)
def test_integer_problems_agree_with_enumeration(C, D, sides, is_min, backend):
    D = D * np.array(sides)[:, None]
    best, worst = (min, max) if is_min else (max, min)
    points = [(*x, 1) for x in itertools.product(range(3), repeat=3) if sum(x) <= 4]
    values = [
        worst(map(Fraction, (C @ x).tolist(), (D @ x).tolist())) for x in points if (D @ x).all()
    ]
    problem = fracopt.MinimaxProblem(
        C[:, :3],
        D[:, :3],
        alpha=C[:, 3],
        beta=D[:, 3],
        A_ub=[[1, 1, 1]],
        b_ub=[4],
        bounds=(0, 2),
        integrality=1,
        sense="min" if is_min else "max",
    )
    result = fracopt.solve(problem, backend=backend)
    assert result.status == ("optimal" if values else "infeasible")
    assert not values or result.value == pytest.approx(float(best(values)))


@given(problems(any_denominator=False), backends)
def test_one_ratio_and_a_copy_in_other_units_give_its_exact_answer(problem, backend):
    units = np.array([1, -1e6])
    twice = fracopt.MinimaxProblem(
        np.outer(units, problem.c),
        np.outer(units, problem.d),
        alpha=units * problem.alpha,
        beta=units * problem.beta,
        region=problem.region,
        sense=problem.sense,
    )
    result, expected = fracopt.solve(twice, backend=backend), exact_answer(problem)
    assert (result.status, result.value) == (
        expected.status,
        pytest.approx(float(expected.value), nan_ok=True),
    )


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_an_irrational_optimum_where_two_ratios_cross(backend):
    problem = fracopt.MinimaxProblem([[1], [0]], [[0], [1]], alpha=[0, 1], beta=1, bounds=(0, 9))
    result = fracopt.solve(problem, backend=backend)
    assert (result.status, result.value) == ("optimal", pytest.approx((5**0.5 - 1) / 2, rel=1e-7))
    assert result.solves <= 10


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_an_optimum_of_exactly_zero(backend):
    rows = {"A_ub": [[0, -1, -2], [3, -2, 3]], "b_ub": [4, 11], "bounds": (0, 4), "integrality": 1}
    C, D = [[4, -8, 0], [2, 6, -2]], [[6, 6, 0], [2, 7, 6]]
    problem = fracopt.MinimaxProblem(C, D, alpha=[8, -3], beta=5, **rows)
    result = fracopt.solve(problem, backend=backend)
    assert (result.status, result.value) == ("optimal", 0)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_a_whole_point_that_does_not_count_does_not_hold_up_the_search(backend):
    C, D = [[0, 0, 0], [0, 0, 0], [0, 0, -1]], [[0, 0, 0], [0, 0, 0], [0, 0, 1]]
    rows = {"A_ub": [[1, 1, 1]], "b_ub": [4], "bounds": (0, 2), "integrality": 1, "sense": "max"}
    problem = fracopt.MinimaxProblem(C, D, alpha=[0, 0, 1], beta=[1, 1, 0], **rows)
    result = fracopt.solve(problem, backend=backend)
    assert (result.status, result.value) == ("optimal", 0)
