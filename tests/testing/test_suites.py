"""The kit catches broken plugins, and names the promise that each breaks."""

import inspect

import pytest

import fracopt
from fracopt.testing import BackendSuite, StrategySuite, exact_answer
from fracopt.testing._cases import CASES
from tests.support import registered
from tests.testing.broken import BACKENDS, STRATEGIES, BrokenStrategy, OnHighs, two_steps

LOOSE = [{"gap": 0.01}]


def outcomes(suite, only="", **members):
    """How each of the suite's tests ends, in the order in which pytest runs them."""
    instance = type("Suite", (suite,), members)()
    for name in (name for kind in suite.__mro__[::-1] for name in vars(kind)):
        if name.startswith(f"test_{only}"):
            test = getattr(instance, name)
            takes_a_case = "case" in inspect.signature(test).parameters
            for arguments in [(case,) for case in CASES] if takes_a_case else [()]:
                try:
                    test(*arguments)
                    yield "passed"
                except AssertionError as failure:
                    yield str(failure)
                except pytest.skip.Exception as skipped:
                    yield f"skipped: {skipped}"


def first_failure(suite, only="", **members):
    ends = outcomes(suite, only, **members)
    return next((end for end in ends if not end.startswith(("passed", "skipped"))), "none")


@pytest.mark.parametrize("name", BACKENDS)
def test_a_broken_backend_fails_with_its_fault_in_the_first_lines(name, monkeypatch):
    if name == "ignores time_limit":
        monkeypatch.setattr("fracopt.testing._backend_properties._OVERRUN", 0.2)
    backend, test, words = BACKENDS[name]
    failure = first_failure(BackendSuite, test, backend=backend, backend_options=LOOSE)
    assert failure.startswith("Broken promise: ")
    assert words in " ".join(failure.splitlines()[:2])


@pytest.mark.parametrize("test", sorted({test for _, test, _ in BACKENDS.values()}))
def test_the_same_backend_unbroken_passes(test):
    ends = outcomes(BackendSuite, test, backend=OnHighs(), backend_options=LOOSE)
    assert set(ends) == {"passed"}


@pytest.mark.parametrize("name", STRATEGIES)
def test_a_broken_strategy_fails_with_its_fault_in_the_first_lines(name):
    run, words = STRATEGIES[name]
    failure = first_failure(StrategySuite, strategy=BrokenStrategy(run))
    assert failure.startswith("Broken promise: ")
    assert words in " ".join(failure.splitlines()[:2])


def test_pytest_prints_the_promise_first_and_no_traceback(request):
    suite = type("Suite", (BackendSuite,), {"backend": BACKENDS["flips its duals"][0]})()
    with pytest.raises(AssertionError) as failure:
        suite.test_takes_some_problem()
    lines = str(request.node.repr_failure(failure)).splitlines()
    assert (lines[0], len(lines) < 30) == ("Broken promise: duals prove the minimum.", True)


def test_the_python_in_a_failure_repeats_what_the_oracle_was_asked(capsys):
    backend = BACKENDS["keeps old sides"][0]
    failure = first_failure(BackendSuite, "update", backend=backend)
    with registered(backends=[backend]):
        exec(failure[failure.index("from math") :], again := {})
    assert capsys.readouterr().out.count("Answer(") == failure.count("oracle.solve(") > 1
    assert again["oracle"].problem.region != again["problem"].region


def test_the_generated_problems_catch_it_too_and_print_a_reproducer():
    suite = type("Suite", (StrategySuite,), {"strategy": BrokenStrategy(lambda search: None)})()
    with pytest.raises(AssertionError, match=r"problem = fracopt\.Problem\("):
        suite.test_agrees_with_charnes_cooper()


def test_refusals_are_reported_and_refusing_everything_fails():
    members = {"strategy": BrokenStrategy(two_steps, "not today")}
    assert set(outcomes(StrategySuite, "known", **members)) == {"skipped: broken: not today"}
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
