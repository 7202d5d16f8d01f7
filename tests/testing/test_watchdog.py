"""A plugin that hangs fails the kit with the promise that it broke."""

import _thread
import subprocess
import sys
import threading
import time

import attrs
import pytest

import fracopt
from fracopt.testing import BackendSuite, StrategySuite
from fracopt.testing._check import check_pair
from fracopt.testing._watchdog import Hang, deadline, watched
from tests.support import market_split
from tests.testing.broken import BrokenStrategy, OnHighs
from tests.testing.test_suites import outcomes

RETURNS = "Broken promise: every call returns.\nIt was still running after 0.3 s."


@pytest.fixture
def hang():
    """It blocks in native code, which nothing but the end of the test can interrupt."""
    ended = threading.Event()
    yield lambda *_: ended.wait()
    ended.set()


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr("fracopt.testing._backend_properties._OVERRUN", 0.0)
    monkeypatch.setattr("fracopt.testing._watchdog._UNWINDING", 0.0)


def test_a_solve_that_never_ends_breaks_the_time_limit_and_no_other_promise(hang):
    def solve(oracle, subproblem):
        return hang() if subproblem.time_limit == 0.1 else oracle.real.solve(subproblem)

    suite = type("Suite", (BackendSuite,), {"backend": OnHighs(solve)})()
    with pytest.raises(AssertionError) as failure:
        suite.test_time_limit_ends_a_hard_solve()
    assert str(failure.value).startswith("Broken promise: a solve ends at its `time_limit`.")
    assert "time_limit=0.1" in failure.value.source
    assert suite._briefly(lambda: "not skipped") == "not skipped"


@pytest.mark.parametrize(
    ("member", "test"),
    [
        ("solve", ""),
        ("solve", "agrees_with_exact"),
        ("update", "update"),
        ("configure", "options"),
    ],
)
def test_a_backend_that_hangs_fails_one_test_and_skips_the_rest(member, test, hang):
    backend = attrs.evolve(OnHighs(), **{member: hang})
    first, *rest = outcomes(BackendSuite, test, backend=backend, patience=0.3)
    assert first.startswith(RETURNS)
    assert set(rest) <= {"skipped: the plugin hung in an earlier test"}


def test_a_strategy_that_hangs_fails_with_a_reproducer(hang):
    failure = next(outcomes(StrategySuite, strategy=BrokenStrategy(hang), patience=0.3))
    assert failure.startswith(RETURNS)
    assert "fracopt.Problem(" in failure


@pytest.mark.parametrize("ending", [Hang, KeyboardInterrupt])
def test_an_abandoned_check_stops_its_solver(ending):
    stopped = threading.Event()

    def check():
        try:
            if ending is KeyboardInterrupt:
                threading.Timer(0.2, _thread.interrupt_main).start()
            fracopt.solve(market_split(), time_limit=60)
        finally:
            stopped.set()

    with pytest.raises(ending):
        watched(check, patience=0.2 if ending is Hang else 60)
    assert stopped.wait(30)


def test_a_block_has_its_own_deadline_and_the_clock_starts_again_after_it():
    def check():
        thread = threading.current_thread()
        with deadline(seconds=90):
            inner, ended = thread.deadline, time.monotonic()
        return inner.seconds, thread.deadline.seconds, thread.deadline.started >= ended

    assert watched(check, patience=60) == (90, 60, True)


def test_fracopt_check_reports_a_pair_that_hangs(hang):
    def run(*_):
        with deadline(seconds=0.3):
            hang()

    report = check_pair(BrokenStrategy(run), "highs", examples=5, seed=0)
    assert report.disagreement.fault.startswith(RETURNS)
    assert "fracopt.Problem(" in report.disagreement.source


def test_a_hang_is_reported_while_coverage_traces_the_tests():
    program = """if True:
        import sys, threading
        from fracopt.testing._watchdog import watched
        sys.settrace(lambda *_: None)
        watched(threading.Event().wait, patience=0.1)
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert b"It was still running after 0.1 s." in done.stderr
