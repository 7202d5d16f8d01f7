"""The kit catches broken plugins."""

import inspect

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import Answer, Parametric
from fracopt.testing import BackendSuite, StrategySuite, exact_answer
from fracopt.testing._cases import CASES
from tests.support import Tampered


def highs(problem, subproblem):
    return fracopt.backends()["highs"].open(problem).solve(subproblem)


def ignores_integrality(call, problem, subproblem, answer):
    return highs(attrs.evolve(problem, region=problem.region.relaxed()), subproblem)


def stops_at_any_point(call, problem, subproblem, answer):
    anywhere = highs(problem, fracopt.WeightedSum(0, 0))
    return Answer.solved(anywhere.x) if answer.outcome == "solved" else answer


def shifts_its_bound(amount):
    def tamper(call, problem, subproblem, answer):
        if answer.outcome != "solved":
            return answer
        costs, constant = problem.objective(subproblem)
        return Answer.solved(answer.x, costs @ answer.x + constant + amount)

    return tamper


def on_rays(change):
    return lambda call, problem, sub, answer: (
        change(answer) if answer.outcome == "unbounded" else answer
    )


def flips_its_duals(call, problem, subproblem, answer):
    return answer if answer.duals is None else attrs.evolve(answer, duals=-np.array(answer.duals))


BROKEN_BACKENDS = {
    "ignores integrality": ignores_integrality,
    "stops early": stops_at_any_point,
    "bound too high": shifts_its_bound(0.5),
    "bound too low": shifts_its_bound(-0.5),
    "ray backwards": on_rays(lambda a: a if a.ray is None else Answer.unbounded(-a.ray)),
    "unbounded called infeasible": on_rays(lambda a: Answer.infeasible()),
    "flips its duals": flips_its_duals,
}


@attrs.frozen
class Broken:
    name = "broken"
    run: object
    refusal: object = None

    def rejects(self, problem):
        return self.refusal


def two_steps(search):
    search.ask(Parametric(search.ask(Parametric(0)).ratio))


def trips_on_rays(search):
    q = 0
    while not search.finished:
        reply = search.ask(Parametric(q))
        if reply.point.is_ray:
            return
        q = reply.ratio


def outcomes(suite, **members):
    """How each of the suite's tests on known problems ends."""
    instance = type("Suite", (suite,), members)()
    for name, test in inspect.getmembers(instance, inspect.ismethod):
        if name.startswith("test_") and "case" in inspect.signature(test).parameters:
            for case in CASES:
                try:
                    test(case)
                    yield "passed"
                except AssertionError:
                    yield "failed"
                except pytest.skip.Exception as skipped:
                    yield f"skipped: {skipped}"


@pytest.mark.parametrize("name", BROKEN_BACKENDS)
def test_a_broken_backend_fails(name):
    assert "failed" in outcomes(BackendSuite, backend=Tampered(BROKEN_BACKENDS[name]))


def test_the_same_backend_unbroken_passes():
    assert set(outcomes(BackendSuite, backend=Tampered(lambda *call: call[-1]))) == {"passed"}


@pytest.mark.parametrize("run", [two_steps, trips_on_rays, lambda search: 1 / 0])
def test_a_broken_strategy_fails(run):
    assert "failed" in outcomes(StrategySuite, strategy=Broken(run))


def test_the_generated_problems_catch_it_too_and_print_a_reproducer():
    suite = type("Suite", (StrategySuite,), {"strategy": Broken(lambda search: None)})()
    with pytest.raises(AssertionError, match=r"problem = fracopt\.Problem\("):
        suite.test_agrees_with_charnes_cooper()


def test_refusals_are_reported_and_refusing_everything_fails():
    members = {"strategy": Broken(two_steps, "not today")}
    assert set(outcomes(StrategySuite, **members)) == {"skipped: broken: not today"}
    with pytest.raises(pytest.fail.Exception, match="rejects everything"):
        type("Suite", (StrategySuite,), members)().test_takes_some_problem()


@pytest.mark.parametrize("name", CASES)
def test_exact_arithmetic_gives_the_answers_worked_out_on_paper(name):
    problem, expected = CASES[name]
    found = exact_answer(problem)
    assert (found.status, str(found.value)) == (expected.status, str(expected.value))


def test_exact_arithmetic_refuses_what_it_cannot_list():
    with pytest.raises(fracopt.UnsupportedError, match="integer points"):
        exact_answer(fracopt.Problem([1], [1], integrality=1))
