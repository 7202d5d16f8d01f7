import itertools
import math
from fractions import Fraction

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import MinimaxProblem
from fracopt.testing._families import draw
from fracopt.testing._judge import judge
from fracopt.testing._stress.run import Trial, run_trial
from tests.support import GENERAL_BACKENDS

MODELS = {
    "unbounded integers": (
        MinimaxProblem(
            [[-16, 4, 6], [1, -1, -2], [-33, -9, 8], [6, -6, -12]],
            [[5, 0, 0], [0, 0, 0], [9, 2, 0], [0, 2, 0]],
            alpha=[-37, 6, -35, 36], beta=[2, 1, 5, 2], integrality=1,
        ),
        "optimal", -3,
    ),
    "unbounded integers, all ratios equal": (
        MinimaxProblem(
            [[9, 13], [-8, -9], [-1, 1]], [[0, 5], [0, 0], [0, 0]],
            alpha=[-45, 56, 12], beta=[8, 7, 8], integrality=1,
        ),
        "optimal", 1,
    ),
    "money, with no constant in D": (
        MinimaxProblem(
            [[4.5e6, 4.8e6, 6.5e6], [6.8e6, 6.8e6, 1e6]],
            [[5407020.35, 6366104.53, 5871650.42], [8156809.32, 2141595.75, 6189104.06]],
            alpha=8e5, A_ub=[[1, 1, 1]], b_ub=[2], bounds=(0, 1), integrality=1, sense="max",
        ),
        "optimal", 242000000 / 244755099,
    ),
    "a zero denominator far from the optimum": (
        MinimaxProblem(
            [[0, 9], [0, 0]], [[3, 0], [0, 3]], alpha=4, beta=[0, 6], bounds=[(0, 5), (0, 6)],
            sense="max",
        ),
        "optimal", 2 / 3,
    ),
    "a whole ray": (
        MinimaxProblem(
            [[1, 0]], [[0, 1]], beta=1, A_eq=[[2, -3]], b_eq=[0], integrality=1, sense="max"
        ),
        "not_attained", 1.5,
    ),
    "max(1/(x + 1), y − 1), where one ratio stays along the ray": (
        MinimaxProblem([[0, 0], [0, 1]], [[1, 0], [0, 0]], alpha=[1, -1], beta=1),
        "not_attained", 0,
    ),
    "max(1/(x + 1), 1/2), which a point reaches": (
        MinimaxProblem([[0], [0]], [[1], [0]], alpha=1, beta=[1, 2]), "optimal", 0.5,
    ),
    "max(−1/x, x), whose limit 0 is at a pole": (
        MinimaxProblem([[0], [1]], [[1], [0]], alpha=[-1, 0], beta=[0, 1], bounds=(0, 1)),
        "not_attained", 0,
    ),
    "max(−1/x, x + 1), within rtol of its limit at a pole": (
        MinimaxProblem([[0], [1]], [[1], [0]], alpha=[-1, 1], beta=[0, 1], bounds=(0, 1)),
        "optimal", 1,
    ),
    "max(−1/x, −y), by a pole and a ray together": (
        MinimaxProblem([[0, 0], [0, -1]], [[1, 0], [0, 0]], alpha=[-1, 0], beta=[0, 1]),
        "unbounded", -math.inf,
    ),
    "max(−x/(y + 1), −y), along no straight line": (
        MinimaxProblem([[-1, 0], [0, -1]], [[0, 1], [0, 0]], beta=1), "unbounded", -math.inf,
    ),
    "a ratio that is the same everywhere, and so the limit of a ray": (
        MinimaxProblem(
            [[140, 0], [7400, -0.0066], [1100, 0]], [[0.005, 0.073], [0, 0.0051], [0.77, 0]],
            beta=[0.15, 0.1, 0], A_ub=[[-60, -0.0015]], b_ub=[-234.00585],
            bounds=[(0, None), (0, 1e9)], sense="max",
        ),
        "optimal", 1100 / 0.77,
    ),
}  # fmt: skip


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize("name", MODELS)
def test_the_answer_holds_and_verify_agrees(name, backend):
    problem, status, value = MODELS[name]
    result = fracopt.solve(problem, backend=backend)
    assert (result.status, result.value) == (status, pytest.approx(value, rel=1e-7))
    assert result.solves < 40
    assert result.ray is None or not (result.ray % 1)[problem.region.integrality].any()
    assert fracopt.verify(problem, result).status == status


def wards(nurses=6.0, **more):
    """The worse of x/10 and y/(x + 20), which are equal at the optimum."""
    return MinimaxProblem(
        np.eye(2), [[0, 0], [1, 0]], beta=[10, 20], A_ub=[[1, 1], [1, 0]], b_ub=[nurses, 9],
        sense="max", **more,
    )  # fmt: skip


def test_duals_are_the_slopes_of_the_optimum():
    """With b nurses x² + 30x = 10b, so the value x/10 has the slope 1/√(900 + 40b)."""
    result = fracopt.solve(wards(row_names=["nurses", "room"]))
    assert result.shadow_prices == {"nurses": pytest.approx(1140**-0.5, rel=1e-6), "room": 0}
    assert fracopt.solve(wards(integrality=1)).duals is None


def test_delta_stops_it_early():
    result = fracopt.solve(wards(), delta=10)
    assert (result.status, result.iterations) == ("limit", 1)
    assert "delta" in result.message


def test_verify_rejects_a_worse_point_with_a_matching_bound():
    result = fracopt.solve(wards())
    with pytest.raises(fracopt.VerificationError, match="beats the bound"):
        fracopt.verify(wards(), attrs.evolve(result, x=np.array([1.0, 5]), value=0.1, bound=0.1))
    with pytest.raises(fracopt.VerificationError, match="value is given as"):
        fracopt.verify(wards(), attrs.evolve(result, x=np.array([1.0, 5])))


def test_an_optimum_of_zero_is_not_given_as_what_rounding_left_of_it():
    decimal = {"A_ub": [[0.8, -0.5], [0.1, 0.3]], "b_ub": [1.2, 0.64], "bounds": [(0, 3), (0, 7)]}
    worst = fracopt.MinimaxProblem(
        [[0.6, 0.6], [-0.9, 0], [0.7, -0.3]],
        [[0.5, 0.2], [7.84, 0.6], [0.7, 0.9]],
        alpha=[-0.2, 0.4, 0.1],
        beta=[0.2, 0.4, 0.8],
        integrality=[1, 0],
        sense="max",
        **decimal,
    )
    one = fracopt.Problem([0.1], [1], alpha=-0.3, beta=1, bounds=(3, 5))
    for result in map(fracopt.solve, (worst, one)):
        assert (result.status, result.value, result.bound) == ("optimal", 0, 0)


def test_a_ratio_whose_terms_cancel_does_not_pass_for_the_worst():
    problem = MinimaxProblem(
        [[0.4, 3.35], [-0.3, -0.8], [0.3, 0.9]],
        [[0.8, 0], [0.4, 0], [0, 0]],
        alpha=[-0.3, 0.6, 2.35],
        beta=[0.8, 0.9, 0.2],
        bounds=[(0, 1e8), (-1e10, 1e10)],
    )
    result = fracopt.solve(problem)
    x = [*map(Fraction, result.x), 1]
    top, bottom = (
        [
            sum(Fraction(a) * v for a, v in zip(row, x, strict=True))
            for row in np.c_[rows, constants]
        ]
        for rows, constants in (
            (problem.C.toarray(), problem.alpha),
            (problem.D.toarray(), problem.beta),
        )
    )
    worst = max(n / d for n, d in zip(top, bottom, strict=True))
    assert result.value == pytest.approx(float(worst), rel=1e-12)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_a_solvers_noise_on_the_cone_is_no_ray(backend):
    """The best ray is (-2, -1), along which the second ratio tends to 1.45 / 0.3."""
    problem = MinimaxProblem(
        [[-0.5, 0.8], [-0.2, -1.05]], [[0, 0], [0, -0.3]], alpha=[0.3, -0.4], beta=[0.8, 0.55],
        A_ub=[[-0.3, 0.6]], b_ub=[0.72], bounds=[(None, None), (None, 0.5)], sense="max",
    )  # fmt: skip
    result = fracopt.solve(problem, backend=backend)
    assert (result.status, result.value) == ("not_attained", pytest.approx(1.45 / 0.3, rel=1e-9))


def test_ratios_whose_terms_of_1e12_cancel_are_compared_exactly():
    assert run_trial(Trial("ratios", "loose bounds, minimax", 20184)) == ("right", "")


def test_a_solvers_slack_in_a_balance_gives_no_value_beyond_the_optimum():
    """At (1, 4.8, 2, 11.2, 0, 2.9) the first N is 0. HiGHS leaves the stocks 1e-10 short."""
    result = fracopt.solve(draw("balances", True, 20235).problem())
    assert (result.status, result.value) == ("optimal", 0)
    assert all(step.value >= 0 for step in result.trace)


def test_a_first_point_at_1e12_gives_no_false_bound():
    """The ratios cross at x = 7/23, where both are -25/23."""
    problem = MinimaxProblem(
        [[-0.2], [0.9]], [[0], [0]], alpha=[-0.7, -0.6], beta=[0.7, 0.3], bounds=(-1e12, 1e12)
    )
    result = fracopt.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(-25 / 23))
    assert max(step.bound for step in result.trace) < -25 / 23 + 1e-9


def test_no_trickle_through_a_shut_switch_makes_a_denominator_positive():
    """With z = 0 the second D is 0."""
    problem = MinimaxProblem(
        [[-56, 0, -0.12], [230, 0, -0.024]], [[6.3, 12, 0.04], [13, 0, 30]],
        alpha=[45, 0], beta=[100, 0], A_ub=[[-1, -1, 0], [1, 0, -1e10]], b_ub=[-25000, 0],
        bounds=[(0, None), (0, 1e12), (0, 1)], integrality=[0, 0, 1], sense="max",
    )  # fmt: skip
    result = fracopt.solve(problem)
    assert (result.status, result.x[2]) == ("optimal", 1)
    judge(problem, result, None)


def test_a_level_that_is_nearly_zero_proves_nothing_against_its_own_point():
    """With no trucks of the second kind, x → 0 takes the largest ratio to 0, at a tiny D."""
    problem = MinimaxProblem(
        [[-24, 0, -0.13, 70, 21000], [57000, 0, 0.019, -44, 0]],
        [[0.33, 0, 1400, 200, 0], [73, 0, 0.031, 0.051, 0]],
        alpha=[27, 0], beta=[0, 5], A_ub=[[9.7, -34500, 0, 0, 0]], b_ub=[0],
        A_eq=[[0, 0, 0.012, -18800, 0], [0.07, 0, 1, 0, -1]], b_eq=[0, 1.558],
        bounds=[(0, 1e9), (0, 4), (0, None), (0, 2), (-1e8, 1e8)], integrality=[0, 1, 0, 1, 0],
    )  # fmt: skip
    result = fracopt.solve(problem)
    assert (result.status, result.value) == ("not_attained", 0)
    assert max(step.bound for step in result.trace) <= 0


def test_a_slide_along_a_curve_to_two_poles_is_not_called_optimal():
    """As y → 0, and z faster, the least ratio tends to 19 / 0.0025."""
    problem = MinimaxProblem(
        [[5700, 0.02, 0.31], [-6.8, 150, -0.19]], [[0.17, 350, 0], [0.0051, 0, 220]],
        alpha=[19, 0], beta=[0.0025, 0], A_ub=[[0.0027, 0, 0]], b_ub=[0.2],
        bounds=[(0, 1), (0, 1e9), (0, 1e10)], integrality=[1, 0, 0], sense="max",
    )  # fmt: skip
    result = fracopt.solve(problem)
    assert result.value <= 7600 <= result.bound


@pytest.mark.parametrize("seed", [2376, 7587, 11541])
def test_a_flat_ray_that_is_found_only_roughly_is_no_error(seed):
    assert run_trial(Trial("ratios", "unbounded integers, minimax", seed)) == ("right", "")


@pytest.mark.parametrize("unit", [1, 1e-15])
def test_bounds_may_be_rows_and_a_ratio_may_have_a_tiny_unit(unit):
    """The first ratio nears 7229/490 as the third variable falls to 0, and the second runs off."""
    limits = [[0, 1, 0, 0], [0, 0, 0, 1], [1, -1e5, 0, 0], [-1, 6, 0, 0], [0, 0, 1, -1e6]]
    problem = MinimaxProblem(
        [[0.69, 65, 0, 7200], unit * np.array([-0.25, 8000, 0.02, 0])],
        [[0.95, 34, 0.09, 490], [0, 0, 0.95 * unit, 0]],
        alpha=[29, 94 * unit],
        A_ub=np.r_[-np.eye(4), limits],
        b_ub=[0, 0, 0, 0, 1, 1, 0, 0, 0],
        bounds=(None, None),
        integrality=[0, 1, 0, 1],
        sense="max",
    )
    assert fracopt.solve(problem).value == pytest.approx(7229 / 490, rel=2e-7)


@pytest.mark.parametrize("seed", range(8))
def test_a_few_binaries_in_sums_of_money_agree_with_a_plain_loop(seed):
    random = np.random.default_rng(seed)
    C, D = random.integers(1, 10, (2, 3, 9)) * 10 ** random.integers(0, 9, (2, 3, 9))
    D[:, ::2] = 0
    weights = random.integers(1, 9, 9)
    problem = fracopt.MinimaxProblem(
        C, D, alpha=1000, A_ub=[weights], b_ub=[20], bounds=(0, 1), integrality=1
    )
    points = [np.array(x) for x in itertools.product((0, 1), repeat=9)]
    best = min(((C @ x + 1000) / (D @ x)).max() for x in points if weights @ x <= 20 and all(D @ x))
    result = fracopt.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=1e-9))
