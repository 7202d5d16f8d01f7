import os
import time
import warnings

import pytest

from fracopt import Answer, IsolatedOracle, UnsupportedError, WeightedSum
from fracopt._plugins.kit import isolation


def noisy(problem, subproblem):
    os.write(1, b"out")
    os.write(2, b"err")
    return Answer.solved(os.getpid())


def crashes(problem, subproblem):
    os._exit(7)


def raises(problem, subproblem):
    raise KeyError("injected")


def refuses(problem, subproblem):
    raise UnsupportedError("no licence")


def warns_and_reads(problem, subproblem):
    warnings.warn("an unknown option", stacklevel=1)
    return Answer.solved(os.read(0, 1))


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
    with pytest.raises(UnsupportedError, match="no licence"):
        ask(refuses)
    assert ask(noisy).outcome == "solved"


def test_a_solver_that_ignores_its_time_limit_is_ended():
    assert ask(hangs, time_limit=0.01).outcome == "stopped"


def test_how_python_starts_does_not_disturb_the_child(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('a banner', end='', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONWARNINGS", "error")
    isolation._end_idle_workers()
    assert ask(warns_and_reads, time_limit=60).x == b""  # its standard input is not the pipe
