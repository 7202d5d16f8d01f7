"""A backend that fails, lies or times out on its n-th call, for every n."""

import math

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import Answer, Problem
from tests.support import Tampered, is_feasible, small_knapsack, strategies_for, thesis_example


def crash(problem, subproblem, answer):
    raise MemoryError("injected")


def worst_point(problem, subproblem, answer):
    opposite = fracopt.WeightedSum(-subproblem.a, -subproblem.b)
    worst = fracopt.backends()["highs"].open(problem).solve(opposite)
    # Only duals can expose a feasible point that is not the best; `verify` is for the rest.
    if answer.duals is None or worst.outcome != "solved":
        return answer
    return attrs.evolve(answer, x=worst.x)


def moved(amount):
    def fault(problem, subproblem, answer):
        return answer if answer.x is None else attrs.evolve(answer, x=np.add(answer.x, amount))

    return fault


FAULTS = {
    "crash": crash,
    "not an answer": lambda *_: None,
    "times out": lambda *_: Answer.stopped(),
    "times out with a bad point": lambda problem, *_: Answer.stopped(np.full(len(problem.c), -9)),
    "infeasible": lambda *_: Answer.infeasible(),
    "unbounded": lambda *_: Answer.unbounded(),
    "false ray": lambda problem, *_: Answer.unbounded(-np.ones(len(problem.c))),
    "no point": lambda *_: Answer.solved(None),
    "short point": lambda *_: Answer.solved([0.0] * 17),
    "NaN point": moved(math.nan),
    "outside": moved(-1000.5),
    "worst point": worst_point,
    "high bound": lambda problem, sub, answer: attrs.evolve(answer, bound=1e30),
    "NaN bound": lambda problem, sub, answer: attrs.evolve(answer, bound=math.nan),
    "false duals": lambda problem, sub, answer: attrs.evolve(
        answer, duals=np.full(problem.region.A.shape[0], -77.0)
    ),
}
PROBLEMS = {
    "continuous": (thesis_example(), "optimal", 1 / 3),
    "integer": (small_knapsack(), "optimal", 21 / 8),
    "ray": (
        Problem([1, 2], [3, 1], alpha=2, beta=1, A_ub=[[-1, 1]], b_ub=[1]),
        "not_attained",
        1 / 3,
    ),
    "wide": (
        Problem(
            [-1, 5001],
            [0, 1],
            beta=1,
            A_ub=[[1, -1e4]],
            b_ub=[0],
            bounds=[(0, 1e12), (0, 1)],
            integrality=[0, 1],
        ),
        "optimal",
        -4999 / 2,
    ),
    "sign": (
        Problem([1, 0], [1, -1], alpha=1, A_ub=[[-1, 1], [1, 0]], b_ub=[-1, 5]),
        "optimal",
        1.2,
    ),
}
RUNS = [(name, s) for name, (p, *_) in PROBLEMS.items() for s in strategies_for(p) if s != "auto"]


def faulty(fault, at):
    return Tampered(lambda call, *rest: fault(*rest) if at(call) else rest[-1])


def assert_true(result, problem, status, optimum):
    direction = 1 if problem.sense == "min" else -1
    assert direction * result.bound <= direction * optimum + 1e-9
    assert result.x is None or is_feasible(problem, result.x)
    if result.status != "limit":
        assert (result.status, result.value) == (status, pytest.approx(optimum))


@pytest.mark.parametrize(
    ("name", "strategy"),
    [pytest.param(*run, marks=[pytest.mark.slow] * (run[1] == "bisection")) for run in RUNS],
)
def test_one_bad_call_is_mended_or_reported(name, strategy):
    problem, *answer = PROBLEMS[name]
    for n in range(fracopt.solve(problem, strategy, "highs").solves):
        for kind, fault in FAULTS.items():
            backend = faulty(fault, n.__eq__)
            result = fracopt.solve(problem, strategy, backend)
            assert_true(result, problem, *answer)
            assert result.solves == backend.calls
            assert result.status != "limit" or kind.startswith("times out"), (n, kind)


@pytest.mark.parametrize("kind", ["crash", "not an answer", "unbounded", "NaN point", "outside"])
@pytest.mark.parametrize("name", ["continuous", "integer"])
def test_a_lasting_fault_raises_with_the_best_so_far(name, kind):
    problem, *answer = PROBLEMS[name]
    honest = fracopt.solve(problem, "dinkelbach", "highs")
    for n in range(honest.solves):
        with pytest.raises(fracopt.BackendError, match="'tampered'") as error:
            fracopt.solve(problem, "dinkelbach", faulty(FAULTS[kind], n.__le__))
        best = error.value.result
        assert best.status == "limit"
        assert_true(best, problem, *answer)
        assert best.value == honest.trace[n - 1].value if n else best.x is None


def test_the_second_attempt_is_a_careful_one():
    asked = []

    def fail_once(call, problem, subproblem, answer):
        asked.append(subproblem.careful)
        return answer if call else None

    fracopt.solve(thesis_example(), "dinkelbach", Tampered(fail_once))
    assert asked[:3] == [False, True, False]


def test_a_backend_that_cannot_load_is_a_backend_error():
    class Unloadable(Tampered):
        def open(self, problem):
            raise OSError("no licence")

    with pytest.raises(fracopt.BackendError, match="no licence"):
        fracopt.solve(thesis_example(), backend=Unloadable(None))


def test_a_false_ray_is_refused_with_the_row_that_it_leaves():
    problem = Problem([-1, 0], [0, 0], beta=1, A_ub=[[0, 1], [1, 1]], b_ub=[1, 5], bounds=(0, None))

    def false_ray(call, asked, subproblem, answer):
        return Answer.unbounded([1, 0], [0, 0]) if asked.beta else answer

    with pytest.raises(fracopt.BackendError, match="unbounded, but its ray leaves row 1"):
        fracopt.solve(problem, "dinkelbach", Tampered(false_ray))


def test_a_missed_ray_is_found_from_the_duals():
    def call_it_solved(call, problem, subproblem, answer):
        return Answer.solved([0], duals=[]) if answer.outcome == "unbounded" else answer

    result = fracopt.solve(Problem([-1], [0], beta=1), "dinkelbach", Tampered(call_it_solved))
    assert result.status == "unbounded"


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_core_copes_with_an_oracle_that_gives_only_points(name):
    def bare(call, problem, subproblem, answer):
        return Answer.solved(answer.x) if answer.outcome == "solved" else Answer(answer.outcome)

    problem, status, value = PROBLEMS[name]
    for strategy in strategies_for(problem):
        result = fracopt.solve(problem, strategy, Tampered(bare))
        assert (result.status, result.value) == (status, pytest.approx(value))


def test_a_solver_that_sees_descent_along_a_flat_ray_is_asked_just_short_of_it():
    def exact_in_floats(call, problem, subproblem, answer):
        return (
            Answer.unbounded()
            if problem.objective(subproblem)[0][0] <= 0 and problem.beta
            else answer
        )

    problem = Problem([1], [3], alpha=1, beta=1)
    result = fracopt.solve(problem, "dinkelbach", Tampered(exact_in_floats))
    assert (result.status, result.value) == ("not_attained", 1 / 3)


def test_chance_rays_are_not_followed_for_long():
    result = fracopt.solve(fracopt.models.random_lp(100, 80, 100, 0), "newton", q0=2)
    assert (result.status, result.solves < 30) == ("optimal", True)


@pytest.mark.parametrize("stray", [1e-12, 1e-6])
def test_what_leaks_through_a_switch_that_is_almost_off_does_not_count(stray):
    """The flow y ≤ 10⁶·z is worth less than switching z on, so the optimum is at the origin."""

    def leaky(call, problem, subproblem, answer):
        region = problem.region
        if not region.is_integer or region.lower[0] == region.upper[0]:
            return answer
        x = np.zeros(len(problem.c))
        x[:2] = stray, stray * -region.A[0, 0] / region.A[0, 1]
        costs, constant = problem.objective(subproblem)
        return Answer.solved(x, min(costs @ x + constant, answer.bound))

    for idle in (0, 20):  # with many integers the solver's own search is used, and can leak
        padded = Problem(
            [9, -8e-6] + [1] * idle,
            [0, 0] + [0] * idle,
            alpha=1,
            beta=1,
            A_ub=[[-1e6, 1] + [0] * idle],
            b_ub=[0],
            bounds=[(0, 1), (0, 1e6)] + [(0, 1)] * idle,
            integrality=[1, 0] + [1] * idle,
        )
        result = fracopt.solve(padded, "dinkelbach", Tampered(leaky))
        assert (result.status, result.value, result.x.any()) == ("optimal", 1, False)
