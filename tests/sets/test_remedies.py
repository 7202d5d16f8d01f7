"""Each of these remedies is seldom needed, so each has a test here that fails without it."""

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import Problem
from fracopt._objectives.minimax.levels import Levels
from fracopt._run.limits import Limits
from fracopt._sets.linear.scaling import scale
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
    result = fracopt.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(0.5))


# Each of these stress models needs the remedy that it is named for. The sum of the magnitudes of
# its rows' entries pins it, or of its numerators' if it has no rows, so that a change to a
# generator cannot swap it unnoticed.
NEEDED = {
    "a free variable is bounded by the better points": ("integers", "bands", 1, 38000000042.0),
    "a relaxation that is unbounded": ("integers", "big M, padded", 1125, 100000217.6),
    "a relaxation that ends far out": ("integers", "loose bounds, padded, minimax", 721005, 68.06),
    "large values in a careful solve":
        ("integers", "fixed charges, padded, minimax", 900321, 100319),
    "uneven weights prove no level": ("integers", "loose bounds, padded, minimax", 720213, 238.78),
    "HiGHS does not presolve a few integers": ("ratios", "balances", 902242, 30.8),
    "HiGHS does not restart on a small mixed model": ("integers", "schedule", 700143, 300000060.0),
    "loose limits are tightened": ("integers", "big M, padded", 1000010, 1010000226.6),
    "an answer may not break a loose limit": ("integers", "loose bounds, padded", 1000042, 219.9),
    "a relaxation with no point": ("integers", "loose bounds, padded, minimax", 1000032, 99.28),
    "a relaxation that the solver fails on": ("integers", "loose bounds, padded", 1000756, 233.5),
    "an LP is solved again in one large unit": ("ratios", "loose bounds", 1000971, 17.2),
    "the point from that unit is corrected": ("ratios", "balances, minimax", 1300896, 2000000006.9),
    "a ray of a node is the problem's": ("ratios", "big M", 1001647, 1010000006.46),
    "a node that the solver fails on is split":
        ("ratios", "fixed charges, minimax", 1001682, 10100228.0),
    "flows are measured without their M": ("integers", "bands", 1000389, 26000000030.0),
    "a step that gains nothing starts the proof": ("ratios", "zero denominators", 1001245, 1.0),
    "a relaxed level proves a bound":
        ("integers", "fixed charges, padded, minimax", 1000836, 300.0),
    "a bad point beside the answer is dropped":
        ("ratios", "unbounded integers, minimax", 1001103, 21.3),
    "a convex term in equal steps": ("sums", "sum, convex", 30225, 144.9557),
    "a probe keeps numerators positive too": ("logs", "logs, shares", 30105, 14.0),
    "no point is rebuilt from its ratios with integers": ("sums", "sum, means", 30137, 30.498),
    "a sum with no whole point": ("logs", "logs, integers", 30058, 4.01),
    "a box that tightening finds empty": ("sums", "sum, big costs", 30159, 3601000021.0),
    "a last descent before the search ends": ("sums", "sum, rays", 30002, 81.691703532),
}  # fmt: skip


@pytest.mark.parametrize("remedy", NEEDED)
def test_a_stress_model_that_needs_it(remedy):
    kind, family, seed, size = NEEDED[remedy]
    exercise = KINDS[kind].exercise(family, seed)
    result = exercise.solve(max_solves=2000)
    problem = result.problem
    numerators = problem.c if isinstance(problem, Problem) else problem.C
    assert (abs(problem.region.A).sum() or abs(numerators).sum()) == pytest.approx(size, rel=1e-12)
    assert result.status != "limit"
    exercise.judge(result)


def test_a_level_with_unbounded_integers_is_proven_by_its_relaxation():
    """Branching for the level's exact minimum takes seconds here, and only its sign is needed."""
    result = KINDS["ratios"].exercise("unbounded integers, minimax", 237).solve()
    purposes = [step.purpose for step in result.trace]
    assert result.status == "optimal"
    assert purposes.count("step") < purposes.count("relaxation")


def plants(count, M):
    """The flows pay, so nothing but the M limits them."""
    return Problem(
        np.r_[-np.ones(count), M / 2 + np.arange(count)], np.r_[np.zeros(count), np.ones(count)],
        beta=1, A_ub=np.c_[np.eye(count), -M * np.eye(count)], b_ub=np.zeros(count),
        bounds=[(0, None)] * count + [(0, 1)] * count, integrality=[0] * count + [1] * count,
    )  # fmt: skip


def test_with_very_few_integers_beside_a_big_m_the_solvers_search_is_not_asked():
    def opens_nothing(call, problem, subproblem, answer):
        is_whole = problem.region.is_integer
        return fracopt.Answer.solved(0 * problem.c) if is_whole else answer

    result = fracopt.solve(plants(3, 1e4), "dinkelbach", Tampered(opens_nothing))
    assert (result.status, result.value) == ("optimal", pytest.approx((3 - 1.5e4) / 4))


@pytest.mark.parametrize(("M", "is_careful"), [(1e4, False), (1e6, True)])
def test_an_m_that_would_leak_gets_the_tightest_tolerances_at_once(M, is_careful):
    asked = []

    def note(call, problem, subproblem, answer):
        asked.extend([subproblem.careful] * problem.region.is_integer)
        return answer

    problem = Problem(
        [-1, 3], [0, 1], beta=1, A_ub=[[1, -M], [1, 1]], b_ub=[0, 7], bounds=[(0, 9), (0, 1)],
        integrality=[0, 1],
    )  # fmt: skip
    with fracopt.SolveContext(Limits()) as context:
        oracle = fracopt.CheckedOracle(context, problem, AskedDirectly(note))
        oracle.solve(fracopt.WeightedSum(1, 0))
    assert asked[0] is is_careful


@pytest.mark.parametrize("by_user", [False, True])
@pytest.mark.parametrize(
    "problem", [plants(3, 1e4), KINDS["ratios"].exercise("loose bounds", 42).solve.args[0]]
)
def test_a_node_that_is_cut_short_ends_the_branching_with_a_true_bound(problem, by_user):
    honest = fracopt.solve(problem, "dinkelbach", "highs")
    direction, stopped = (
        1 if problem.sense == "min" else -1,
        fracopt.Answer.stopped(by_user=by_user),
    )
    for last in range(honest.solves):
        backend = Tampered(lambda call, *rest, last=last: stopped if call == last else rest[-1])
        try:
            result = fracopt.solve(problem, "dinkelbach", backend)
        except fracopt.Interrupted as interrupted:
            result = interrupted.result
        assert direction * result.bound <= direction * honest.value + 1e-6 * abs(honest.value)
        assert (result.status, backend.calls) == ("limit", last + 1)


def test_scaling_does_not_shrink_small_values_beside_large_ones_below_tolerance():
    """Most of the data is near 1e9, so a plain balance would make the side of 1e-3 about 1e-12."""
    problem = Problem(
        [1, 1, 1], [1, 1, 1], beta=1e9, A_ub=[[1, 1, 1], [1, -1, 0], [0, 1, 1], [-1, 0, 0]],
        b_ub=[3e9, 1e9, 2e9, -1e-3], bounds=(0, 1e9),
    )  # fmt: skip
    assert abs(scale(problem).problem.region.row_upper[-1]) > 1e-2


def test_the_solvers_search_is_not_shown_a_loose_limit():
    largest = []

    def note(call, problem, subproblem, answer):
        largest.extend([problem.region.upper[0]] * problem.region.is_integer)
        return answer

    problem = Problem(
        np.arange(1, 16), np.ones(15), alpha=9, beta=1, A_ub=[-np.ones(15)], b_ub=[-3.5],
        bounds=[(0, 1e12)] + [(0, 1)] * 14, integrality=[0] + [1] * 14,
    )  # fmt: skip
    fracopt.solve(problem.replace(c={0: 99}), "dinkelbach", Tampered(note))
    assert set(largest) == {np.inf}
