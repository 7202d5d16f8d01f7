"""Numbers so large or so small that a solver would take them for no limit, or for nothing."""

import pyomo.environ as pyo
import pytest

from fracopt import Problem, solve, solve_model


def linear(c, **data):
    return Problem(c, [0, 0], beta=1, sense="max", **data)


@pytest.mark.parametrize(
    ("problem", "best"),
    [
        (linear([0, 1], A_ub=[[-1, 6e18]], b_ub=[0], bounds=[(0, 3e20), (0, 100)]), 50),
        (linear([5e-21, 1e-21], A_ub=[[1, 1]], b_ub=[3e20]), 1.5),
        (Problem([1], [1], beta=1e20, sense="max", bounds=(0, 3e20)), 0.75),
        (Problem([1], [1], beta=1e20, sense="max", A_ub=[[1]], b_ub=[3e20]), 0.75),
    ],
)
def test_a_limit_of_3e20_is_data(problem, best):
    result = solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=2e-7))


@pytest.mark.parametrize("limit", [1e20, 1e25, 3e30])
def test_a_power_of_ten_from_1e20_and_anything_from_1e30_is_no_limit(limit):
    assert solve(linear([1, 1], bounds=(0, limit))).status == "unbounded"


@pytest.mark.parametrize("gain", [1 + 1e-10, 1 + 1e-11])
def test_an_integer_ray_that_gains_in_the_eleventh_digit(gain):
    assert solve(linear([gain, -1], A_ub=[[1, -1]], b_ub=[0], integrality=1)).status == "unbounded"


def test_a_cap_s_tolerance_does_not_move_a_value_whose_terms_cancel():
    """The least a + b is (1 + 2)²/3."""
    model = pyo.ConcreteModel()
    model.a, model.b = pyo.Var(bounds=(1, None)), pyo.Var(bounds=(1, None))
    model.cap = pyo.Constraint(expr=1 / model.a + 4 / model.b <= 3)
    model.goal = pyo.Objective(expr=model.a + model.b - 2.9999)
    result = solve_model(model)
    assert result.bound <= 1e-4 * (1 + 1e-9)
    assert result.status == "limit" or result.value == pytest.approx(1e-4, rel=2e-7, abs=0)
