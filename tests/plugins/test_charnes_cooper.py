import attrs
import pytest

import fracopt
from fracopt_charnes_cooper._transformation import transform
from tests.support import GENERAL_BACKENDS, thesis_example


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize("unit", [1, 1e9, 1e-9])
def test_one_lp_is_enough_in_any_units(backend, unit):
    problem = thesis_example(alpha=unit, beta=unit, b_ub=[2 * unit, 7 * unit, 10 * unit])
    result = fracopt.solve(problem, "charnes-cooper", backend)
    assert (result.status, result.solves) == ("optimal", 1)
    assert result.x / unit == pytest.approx([0, 2])


def test_a_ray_takes_one_more_solve():
    problem = fracopt.Problem([1, 2], [3, 1], alpha=2, beta=1, A_ub=[[-1, 1]], b_ub=[1])
    result = fracopt.solve(problem, "charnes-cooper")
    assert (result.status, result.value, result.solves) == ("not_attained", 1 / 3, 2)


def test_dinkelbach_steps_finish_what_a_wrong_lp_leaves(monkeypatch):
    def negated(problem):
        found = transform(problem)
        return attrs.evolve(found, costs=-found.costs)

    monkeypatch.setattr("fracopt_charnes_cooper.transform", negated)
    result = fracopt.solve(thesis_example(), "charnes-cooper")
    assert (result.status, result.value, result.solves > 1) == ("optimal", 1 / 3, True)
