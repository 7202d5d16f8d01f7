"""Each of these remedies is seldom needed, so each has a test here that fails without it."""

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import Problem
from fracopt._minimax.levels import Levels
from fracopt._run.limits import Limits
from fracopt.testing._stress.run import KINDS
from tests.support import Tampered


class AskedDirectly(Tampered):
    """It gets the problem as it is, so that no route can go round it."""

    general = False


def moved(j, by):
    """Moves one variable in every answer to an integer problem."""

    def tamper(call, problem, subproblem, answer):
        if answer.x is None or not problem.region.is_integer:
            return answer
        return attrs.evolve(answer, x=answer.x + by * (np.arange(len(answer.x)) == j), others=())

    return AskedDirectly(tamper)


def test_a_point_that_misses_a_row_is_solved_for_again_with_its_integers_fixed():
    problem = Problem(
        [1, 1], [0, 1], beta=1, A_ub=[[1, -5]], b_ub=[0.5],
        bounds=[(0, 9), (0, 1)], integrality=[0, 1], sense="max",
    )  # fmt: skip
    assert fracopt.solve(problem, backend=moved(0, 1e-3)).x.tolist() == [5.5, 1]


def test_a_row_is_held_exactly_where_rounding_in_its_m_would_hide_a_break():
    """x ≤ y + 1e9·(1 − z), with z = 1. Beside that M, a small break looks like rounding."""
    problem = Problem(
        [1, 0, 0], [0, 0, 0], beta=1, A_ub=[[1, -1, 1e9]], b_ub=[1e9],
        bounds=[(0, 9), (0, 2), (1, 1)], integrality=[0, 0, 1],
    )  # fmt: skip

    def breaks_the_row(call, scaled, subproblem, answer):
        if not scaled.region.is_integer:
            return answer
        return fracopt.Answer.solved(np.array([2 + 1e-6, 2, 1]) * scaled.region.upper / [9, 2, 1])

    with fracopt.SolveContext(Limits()) as context:
        oracle = fracopt.CheckedOracle(context, problem, AskedDirectly(breaks_the_row))
        assert oracle.solve(fracopt.WeightedSum(-1, 0)).point.x.tolist() == [2, 2, 1]


def test_the_solvers_bound_is_not_believed_beside_an_m_that_cannot_be_lowered():
    """The flows cost nothing and share a row, so nothing limits them. The solver stops too soon."""

    def stops_at_the_start(call, problem, subproblem, answer):
        if not problem.region.is_integer or subproblem.start is None:
            return answer
        return fracopt.Answer.solved(subproblem.start)

    n = 14
    problem = Problem(
        np.r_[np.zeros(n), 100 + np.arange(n)], np.r_[np.zeros(n), np.arange(n) ** 2], beta=1,
        A_ub=np.block([[np.eye(n), -1e10 * np.eye(n)], [-np.ones(n), np.zeros(n)]]),
        b_ub=[0] * n + [-1], bounds=[(0, None)] * n + [(0, 1)] * n, integrality=[0] * n + [1] * n,
    )  # fmt: skip
    result = fracopt.solve(problem, "dinkelbach", Tampered(stops_at_the_start))
    assert (result.status, result.value) == ("optimal", pytest.approx(113 / 170))


def test_incumbents_that_slide_towards_a_pole_are_not_followed_all_the_way():
    """The corners are N = −10⁻ᵏ, D = 100⁻ᵏ, and each step of Dinkelbach's method gains only one."""
    k = np.arange(6.0)
    problem = Problem(np.r_[-(0.1**k), -1e-7], np.r_[0.01**k, 0], A_eq=[np.ones(7)], b_eq=[1])
    result = fracopt.solve(problem, "dinkelbach")
    assert (result.status, result.pole.argmax()) == ("unbounded", 6)
    assert result.iterations <= 4


def test_noise_does_not_pass_for_a_positive_denominator_in_a_minimax_problem(monkeypatch):
    """y/(x + y) is at least 1/2 where x ≤ y, but 0 at x = 1e-13 beside y = 0."""

    def with_noise(*arguments, minimise=Levels.minimise, **options):
        answer = minimise(*arguments, **options)
        if answer.point is not None and not answer.point.x[:2].any():
            answer.point.x[0] = 1e-13
        return answer

    monkeypatch.setattr(Levels, "minimise", with_noise)
    problem = fracopt.MinimaxProblem(
        [[0, 1], [0, 1]], [[1, 1], [2, 2]], A_ub=[[1, -1]], b_ub=[0], bounds=(0, 1)
    )
    result = fracopt.solve(
        problem,
    )
    assert (result.status, result.value) == ("optimal", pytest.approx(0.5))


# Each of these stress models needs the remedy that it is named for. The sum of the magnitudes of
# its rows' entries pins it, so that a change to a generator cannot swap it unnoticed.
NEEDED = {
    "a free variable is bounded by the better points": ("integers", "bands", 1, 38000000042.0),
    "a relaxation that is unbounded": ("integers", "big M, padded", 1125, 100000217.6),
    "a relaxation that ends far out": ("integers", "loose bounds, padded, minimax", 721005, 68.06),
    "large values in a careful solve": (
        "integers",
        "fixed charges, padded, minimax",
        900321,
        100319.0,
    ),
    "uneven weights prove no level": ("integers", "loose bounds, padded, minimax", 720213, 238.78),
    "HiGHS does not presolve a few integers": ("ratios", "balances", 902242, 30.8),
    "HiGHS does not restart on a small mixed model": ("integers", "schedule", 700143, 300000060.0),
}


@pytest.mark.parametrize("remedy", NEEDED)
def test_a_stress_model_that_needs_it(remedy):
    kind, family, seed, size = NEEDED[remedy]
    exercise = KINDS[kind].exercise(family, seed)
    result = exercise.solve(max_solves=300)
    assert abs(result.problem.region.A).sum() == pytest.approx(size, rel=1e-12)
    assert result.status != "limit"
    exercise.judge(result)


def test_a_level_with_unbounded_integers_is_proven_by_its_relaxation():
    """Branching for the level's exact minimum takes seconds here, and only its sign is needed."""
    result = KINDS["ratios"].exercise("unbounded integers, minimax", 237).solve()
    purposes = [step.purpose for step in result.trace]
    assert result.status == "optimal"
    assert purposes.count("step") < purposes.count("relaxation")
