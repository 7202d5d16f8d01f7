"""Each check of a backend's answer, shown an answer that only it can refuse."""

import contextlib
import math

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import Answer, BackendError, Problem, WeightedSum
from fracopt._run.limits import Limits
from tests.support import Tampered, small_knapsack, thesis_example

LEAST_N = WeightedSum(1, 0)
WHOLE = Problem([1, 1], [0, 1], beta=1, bounds=(0, 4), integrality=1)
OPEN = Problem([-1, 1], [1, 0], beta=1)


@attrs.define
class Scripted:
    """Gives these answers in turn to the problem that it is first opened on, and then the last."""

    answers: list
    takes_ranges: bool = False
    name, problem_types = "scripted", (fracopt.RatioProblem,)

    def rejects(self, problem):
        return None

    def open(self, problem):
        return self

    def solve(self, subproblem):
        return self.answers.pop(0) if len(self.answers) > 1 else self.answers[0]


@contextlib.contextmanager
def oracle_of(problem, backend):
    with fracopt.SolveContext(Limits()) as context:
        yield fracopt.CheckedOracle(context, problem, backend)


@attrs.frozen
class Evens(fracopt.RatioProblem):
    sense = "min"

    def image(self, x):
        return float(x), 1.0

    def flaw(self, x):
        return "it is odd" if x % 2 else None


@pytest.mark.parametrize(
    ("problem", "answers", "fault"),
    [
        (WHOLE, [Answer.solved(["a", "b"])], "not an array of numbers"),
        (WHOLE, [Answer.solved([0, 0], math.inf)], "its bound is inf"),
        (WHOLE, [Answer.solved([0, 0], math.nan)], "its bound is nan"),
        (WHOLE, [Answer.solved([0, 0]), Answer.solved([2, 2])], "cuts off a feasible point"),
        (Evens(), [Answer.solved(3)], "it is odd"),
        (Evens(), [Answer.solved(2), Answer.infeasible()], "although one is known"),
    ],
)
def test_a_false_answer_is_refused_for_its_own_fault(problem, answers, fault):
    with oracle_of(problem, Scripted(list(answers))) as oracle:
        for _ in answers[1:]:
            oracle.solve(LEAST_N)
        with pytest.raises(BackendError, match=fault):
            oracle.solve(LEAST_N)


def test_a_kind_with_no_rays_cannot_be_unbounded():
    with (
        oracle_of(Evens(), Scripted([Answer.unbounded()])) as oracle,
        pytest.raises(fracopt.UnsupportedError, match="Bound the set"),
    ):
        oracle.solve(LEAST_N)


def test_a_point_outside_the_range_asked_for_is_refused():
    with (
        oracle_of(WHOLE, Scripted([Answer.solved([0, 0])], takes_ranges=True)) as oracle,
        pytest.raises(BackendError, match="outside the range"),
    ):
        oracle.solve(WeightedSum(1, 0, denominator_range=(3, math.inf)))


@pytest.mark.parametrize(
    ("ray", "limits", "fault"),
    [
        ([1, 0], (0, 5), "its ray leaves the range"),
        ([1, -0.5], (-math.inf, math.inf), "leaves the bounds of variable 1"),
    ],
)
def test_a_false_ray_is_not_passed_on(ray, limits, fault):
    """N is bounded within the range, and in the second case by a row."""
    problem = OPEN if limits[1] == 5 else Problem([-1, 1], [1, 0], beta=1, A_ub=[[1, 0]], b_ub=[9])
    with (
        oracle_of(problem, Scripted([Answer.unbounded(ray, [0, 0])], takes_ranges=True)) as oracle,
        pytest.raises(BackendError, match=fault),
    ):
        oracle.solve(WeightedSum(1, 0, denominator_range=limits))


def test_duals_prove_nothing_within_a_range_that_they_leave_out():
    backend = Scripted([Answer.solved([2, 0], duals=[])], takes_ranges=True)
    with oracle_of(OPEN, backend) as oracle:
        answer = oracle.solve(WeightedSum(1, 0, denominator_range=(0, 3)))
    assert (answer.outcome, answer.bound, answer.duals) == ("solved", -2, None)


def test_an_integer_bound_is_weakened_for_costs_that_a_solver_cannot_see():
    """The second item gains 1e-22 of what the first costs, and the solver leaves it out."""
    problem = Problem([1e11, -1e-11], [0, 0], beta=1, bounds=[(1, 2), (0, 1)], integrality=1)
    problem = problem.replace(alpha=-1e11)

    def overlooks(call, scaled, subproblem, answer):
        return Answer.solved([1, 0])

    with oracle_of(problem, Tampered(overlooks)) as oracle:
        assert oracle.solve(LEAST_N).bound <= -1e-11


def test_integers_that_allow_no_point_are_not_taken_for_a_near_miss():
    """With y = 0, x ≥ 1 and x ≤ 1 − 4e-10 hold only to a solver's tolerance."""
    problem = Problem(
        [0, 1], [0, 0], beta=1, A_ub=[[1, -1], [-1, 0]], b_ub=[1 - 4e-10, -1],
        bounds=[(0, 9), (0, 1)], integrality=[0, 1],
    )  # fmt: skip

    def lp_sees_it(call, scaled, subproblem, answer):
        if not scaled.region.is_integer:
            return Answer.infeasible()
        return Answer.solved([1, 1 * subproblem.careful])

    with oracle_of(problem, Tampered(lp_sees_it)) as oracle:
        oracle.context.user_backend = oracle.backend
        assert oracle.solve(LEAST_N).point.x[1] == 1


def test_noise_in_a_dual_costs_no_second_solve():
    """It alone would price the second variable, which has no upper bound."""
    problem = Problem([1, 0], [0, 0], beta=1, A_ub=[[-1, 0], [0, -1]], b_ub=[-1, 0])

    def with_noise(call, scaled, subproblem, answer):
        return attrs.evolve(answer, duals=np.add(answer.duals, [0, -1e-14]))

    with oracle_of(problem, backend := Tampered(with_noise)) as oracle:
        assert (oracle.solve(LEAST_N).bound, backend.calls) == (1, 1)


@attrs.define
class WithBasis(Tampered):
    """Its duals are off until its basis has been set."""

    asked: list = attrs.Factory(list)
    refuses_a_basis: bool = False

    def open(self, problem):
        real, backend = fracopt.backends()["highs"].open(problem), self

        class Oracle:
            has_drifted, update = True, real.update

            def set_basis(self, basis):
                if backend.refuses_a_basis:
                    raise RuntimeError("injected")
                self.has_drifted = False

            basis = property(lambda self: real.basis, set_basis)

            def solve(self, subproblem):
                backend.asked.append(subproblem.careful)
                answer = real.solve(subproblem)
                is_off = self.has_drifted and not subproblem.careful
                return attrs.evolve(answer, duals=np.multiply(answer.duals, 1 + is_off))

        return Oracle()


def test_duals_that_have_drifted_are_asked_for_again_from_the_same_basis():
    with oracle_of(thesis_example(), backend := WithBasis(None)) as oracle:
        assert oracle.solve(WeightedSum(0, -1)).bound == pytest.approx(-19)
    assert backend.asked == [False, False]


def test_a_solver_that_refuses_a_basis_starts_cold():
    backend = WithBasis(None, refuses_a_basis=True)
    first = fracopt.solve(thesis_example(), "dinkelbach", backend)
    again = fracopt.solve(thesis_example(), "dinkelbach", backend, start=first)
    assert (first.value, again.value) == pytest.approx((1 / 3, 1 / 3))


@pytest.mark.parametrize("member", ["open", "solve"])
def test_a_backends_own_error_reaches_the_user_as_it_is(member):
    def no_licence(*_):
        raise fracopt.UnsupportedError("no licence")

    backend = type("Unlicensed", (Scripted,), {member: no_licence})([])
    with pytest.raises(fracopt.UnsupportedError, match=r"^no licence$"):
        fracopt.solve(thesis_example(), "dinkelbach", backend)


def test_a_failure_is_quoted_once():
    def crash(*_):
        raise MemoryError("injected")

    with pytest.raises(BackendError, match=r"care: it raised MemoryError\('injected'\)\. "):
        fracopt.solve(thesis_example(), "dinkelbach", Tampered(crash))


def test_a_bound_that_a_later_point_disproves_is_not_kept():
    """The first answer calls the empty knapsack best. The oracle never saw the offered point."""
    problem = small_knapsack()

    @attrs.frozen
    class Offers:
        name = "offers"

        def rejects(self, problem):
            return None

        def run(self, search):
            search.offer(np.array([1.0, 1, 1, 0, 0, 0]))
            search.ask(fracopt.Parametric(-1.0))

    def calls_nothing_best(call, scaled, subproblem, answer):
        return Answer.solved(np.zeros(6))

    with pytest.raises(BackendError, match="a later point disproved") as error:
        fracopt.solve(problem, Offers(), Tampered(calls_nothing_best))
    assert error.value.result.bound >= 21 / 8
