import _thread
import threading

import pytest

from fracopt import run_interruptibly


def interrupted_until(event):
    return lambda: (_thread.interrupt_main(), event.wait(30))


def test_ctrl_c_stops_a_solver_that_misses_the_first_request():
    stopped, requests = threading.Event(), []

    def stop():
        requests.append(1)
        if len(requests) > 1:
            stopped.set()

    assert run_interruptibly(interrupted_until(stopped), stop)


def test_ctrl_c_does_not_wait_for_a_solver_that_never_looks_up():
    ended = threading.Event()
    with pytest.raises(KeyboardInterrupt):
        run_interruptibly(interrupted_until(ended), lambda: None)
    ended.set()


def test_the_solvers_error_is_the_callers():
    with pytest.raises(ZeroDivisionError):
        run_interruptibly(lambda: 1 / 0, lambda: None)
