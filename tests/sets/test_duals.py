import attrs
import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import fracopt
from tests.support import GENERAL_BACKENDS, LINEAR_STRATEGIES, small_knapsack


def generic_problem(seed, sense, side, unit):
    """Real data, so the optimum is not degenerate; rows of every kind, in different units."""
    random = np.random.default_rng(seed)
    A, x = random.uniform(-1, 2, (6, 5)) * unit ** np.arange(6)[:, None], random.uniform(1, 2, 5)
    level, room = A @ x, random.uniform(0.1, 0.5, 6) * unit ** np.arange(6)
    return fracopt.Problem(
        random.uniform(-2, 4, 5),
        side * random.uniform(1, 3, 5),
        alpha=1.5,
        beta=side * 2.0,
        A_ub=A[:3],
        b_ub=(level + room)[:3],
        A_eq=A[3:4],
        b_eq=level[3:4],
        constraints=LinearConstraint(A[4:], (level - room)[4:], (level + room)[4:]),
        bounds=(0, 4),
        sense=sense,
    )


def finite_differences(problem):
    region, slopes = problem.region, []
    for i, size in enumerate(abs(region.A).sum(axis=1)):
        shift = 1e-6 * size * np.eye(len(region.row_lower))[i]
        up, down = (
            attrs.evolve(region, row_lower=region.row_lower + s, row_upper=region.row_upper + s)
            for s in (shift, -shift)
        )
        high, low = (fracopt.solve(attrs.evolve(problem, region=r)).value for r in (up, down))
        slopes.append((high - low) / (2 * shift[i]))
    return np.array(slopes)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize(
    "arguments", [(0, "min", 1, 1), (1, "max", 1, 1), (2, "min", -1, 1), (3, "max", -1, 50.0)]
)
def test_duals_are_the_slopes_of_the_value(arguments, backend):
    problem = generic_problem(*arguments)
    sizes = abs(problem.region.A).sum(axis=1)
    expected = finite_differences(problem) * sizes
    assert np.count_nonzero(abs(expected) > 1e-3) >= 2
    for strategy in LINEAR_STRATEGIES:
        duals = fracopt.solve(problem, strategy, backend).duals
        assert duals * sizes == pytest.approx(expected, rel=1e-4, abs=1e-6), strategy


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize(("side", "own_side"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_duals_of_ratio_constraints_are_the_slopes_of_the_value(side, own_side, sense, backend):
    random = np.random.default_rng(0)
    (c, d, *rows), x = random.uniform(1, 3, (7, 6)), random.uniform(1, 2, 6)

    def shifted(shifts):
        def ratio(top, bottom, shift):
            level = own_side * (top @ x + 1) / (bottom @ x + 2) + shift
            return fracopt.RatioConstraint(
                top, own_side * bottom, alpha=1, beta=own_side * 2, lb=level - 0.01, ub=level + 0.01
            )

        constraints = [
            ratio(*rows[:2], shifts[0]),
            LinearConstraint(rows[2], rows[2] @ x + shifts[1], rows[2] @ x + shifts[1]),
            ratio(*rows[3:], shifts[2]),
        ]
        return fracopt.Problem(
            c, side * d, beta=side, constraints=constraints, bounds=(0, 9), sense=sense
        )

    expected = [
        (fracopt.solve(shifted(step)).value - fracopt.solve(shifted(-step)).value) / 2e-6
        for step in 1e-6 * np.eye(3)
    ]
    assert min(map(abs, expected)) > 1e-4
    for strategy in LINEAR_STRATEGIES:
        duals = fracopt.solve(shifted(np.zeros(3)), strategy, backend).duals
        assert duals == pytest.approx(expected, rel=1e-4), strategy


def test_the_row_that_the_core_adds_for_a_sign_is_not_listed():
    problem = fracopt.Problem(
        [1], [1], alpha=1, beta=-2, A_ub=[[1]], b_ub=[5], denominator_sign="positive"
    )
    assert fracopt.solve(problem).duals == pytest.approx([-3 / 9])


def test_integer_problems_have_none():
    assert fracopt.solve(small_knapsack()).duals is None


def far_reaching(e):
    """In each, a reduced cost of about e is worth 3, as its variable can run to 3/e."""
    for c, A, b in [
        ([0, 1], [[-e, 1], [1, e]], [0, 3 / e]),
        ([1, e - 1], [[1, -1], [0, 1]], [0, 3 / e]),
        ([0, 0, 1], [[1, -1, 0], [0, 1, 0], [-1, 1 - e, 1]], [0, 3 / e, 0]),
    ]:
        yield fracopt.Problem(c, np.zeros(len(c)), beta=1, A_ub=A, b_ub=b, sense="max")


@pytest.mark.parametrize("backend", ["highs", "scip", "scipy"])
@pytest.mark.parametrize("e", [1e-9, 1e-10, 1e-11])
def test_a_reduced_cost_within_the_solvers_tolerance_proves_nothing(backend, e):
    for problem in far_reaching(e):
        result = fracopt.solve(problem, backend=backend)
        assert result.bound >= 3 - 1e-4  # 1 − e is rounded in its fifth digit of e
        assert result.status == "limit" or result.value == pytest.approx(3, rel=1e-4)
