import os
import signal
import subprocess
import sys
import textwrap
import time

import pytest

import fracopt
from fracopt._run.limits import Limits
from tests.support import (
    GENERAL_BACKENDS,
    Tampered,
    is_feasible,
    market_split,
    small_knapsack,
    thesis_example,
)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_the_time_limit_ends_a_solve_that_would_take_hours(backend):
    problem = market_split()
    result = fracopt.solve(problem, "dinkelbach", backend, time_limit=2)
    assert result.status == "limit"
    assert "time" in result.message
    assert result.x is None or is_feasible(problem, result.x)
    assert result.x is not None or backend != "highs"
    assert result.bound <= 0.5 / 20  # no more than 30 of the 50 items fit


def test_each_solve_is_given_what_time_is_left():
    left = []
    backend = Tampered(lambda n, problem, sub, answer: left.append(sub.time_limit) or answer)
    fracopt.solve(thesis_example(), "dinkelbach", backend, time_limit=1000)
    assert len(left) == 4
    assert left == sorted(set(left), reverse=True)
    assert left[0] <= 1000


def test_the_callback_sees_every_step_and_may_stop_the_run():
    seen = []
    result = fracopt.solve(small_knapsack(), callback=seen.append)
    assert tuple(seen) == result.trace
    assert (seen[-1].value, seen[-1].bound) == pytest.approx((21 / 8, 21 / 8))

    def stop(step):
        raise StopIteration

    result = fracopt.solve(thesis_example(), "dinkelbach", callback=stop)
    assert (result.status, result.solves, result.value) == ("limit", 1, 1.0)


def test_an_error_in_the_callback_is_the_callers_own():
    with pytest.raises(ZeroDivisionError):
        fracopt.solve(thesis_example(), callback=lambda step: 1 / 0)


def test_delta_stops_as_the_thesis_does_and_proves_nothing():
    tiny = fracopt.Problem([3e-6, 1e-6], [1, 4], alpha=1e-6, beta=1, region=thesis_example().region)
    result = fracopt.solve(tiny, "dinkelbach", delta=1e-4)
    assert (result.status, result.solves, result.value) == ("limit", 1, 1e-6)
    assert fracopt.solve(thesis_example(), "dinkelbach", delta=1e-4).status == "optimal"


def test_a_loose_tolerance_is_met_with_fewer_solves():
    problem = fracopt.models.random_lp(30, 50, 100, 1)
    exact, loose = (fracopt.solve(problem, "bisection", rtol=rtol) for rtol in (0, 0.05))
    assert (exact.status, loose.status) == ("optimal", "optimal")
    assert loose.solves < exact.solves
    assert loose.bound <= exact.value <= loose.value * (1 + 1e-12)
    assert loose.gap <= 0.05


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_ctrl_c_ends_a_solve_that_would_take_hours(backend):
    script = f"""
        import signal, fracopt
        from tests.support import market_split
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            fracopt.solve(market_split(), backend={backend!r}, callback=lambda s: print(flush=True))
        except KeyboardInterrupt as interrupted:
            print(interrupted.result.status, interrupted.result.bound > 0)
    """
    command = [sys.executable, "-c", textwrap.dedent(script)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            time.sleep(2)
            child.send_signal(signal.SIGINT)
            output, _ = child.communicate(timeout=60)
        finally:
            child.kill()
    assert output.split() == ["limit", "True"]


def test_a_thinned_trace_stays_short_and_keeps_its_ends():
    context = fracopt.SolveContext(Limits())
    context.thin_trace(10)
    for count in range(1, 200):
        context.record("step", "none")
        context.publish()
        assert len(context.trace) <= 10
        assert (context.trace[0].index, context.trace[-1].index) == (0, count - 1)
    assert [step.index for step in context.trace] == [0, 32, 64, 96, 128, 160, 192, 198]
