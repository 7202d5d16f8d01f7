import os
import time

import pytest

from fracopt import Answer, IsolatedOracle, WeightedSum


def noisy(problem, subproblem):
    os.write(1, b"out")
    os.write(2, b"err")
    return Answer.solved(os.getpid())


def crashes(problem, subproblem):
    os._exit(7)


def raises(problem, subproblem):
    raise KeyError("injected")


def hangs(problem, subproblem):
    time.sleep(3600)


def ask(function, **options):
    return IsolatedOracle(function, None).solve(WeightedSum(1, 0, **options))


def test_the_child_is_silent_and_reused(capfd):
    assert os.getpid() != ask(noisy).x == ask(noisy).x
    assert capfd.readouterr() == ("", "")


def test_a_crash_or_an_error_costs_one_solve():
    with pytest.raises(RuntimeError, match="status 7"):
        ask(crashes)
    with pytest.raises(RuntimeError, match="KeyError: 'injected'"):
        ask(raises)
    assert ask(noisy).outcome == "solved"


def test_a_solver_that_ignores_its_time_limit_is_ended():
    assert ask(hangs, time_limit=0.01).outcome == "stopped"
