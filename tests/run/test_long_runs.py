"""A run that one can watch, stop and resume."""

import math
import signal
import threading

import numpy as np
import pytest

import fracopt
from fracopt._plugins.kit import interruption
from tests.support import thesis_example


def choice(count=40, **more):
    random = np.random.default_rng(5)
    weights = random.integers(10, 60, (3, count))
    return fracopt.Problem(
        random.integers(10, 90, count), random.integers(10, 90, count), beta=200,
        A_ub=weights, b_ub=weights.sum(axis=1) // 3, bounds=(0, 1), integrality=1, sense="max",
        **more,
    )  # fmt: skip


def has_a_point(step):
    return math.isfinite(step.value)


@pytest.mark.parametrize("as_names", [False, True])
def test_a_plan_is_the_first_point(as_names):
    names = [f"item{k}" for k in range(40)]
    problem = choice(names=names)
    plan = {"item3": 1} if as_names else np.eye(40)[3]
    steps = []
    fracopt.solve(problem, start=plan, callback=steps.append)
    assert steps[0].value >= problem.c[3] / (problem.d[3] + 200)
    stopped = fracopt.solve(problem, start=plan, max_solves=0)
    assert stopped.x.tolist() == np.eye(40)[3].tolist()


def test_a_plan_that_breaks_a_row_changes_no_answer():
    result = fracopt.solve(choice(), start=np.ones(40))
    assert result.value == pytest.approx(fracopt.solve(choice(), "bisection").value)


def test_only_the_same_problem_keeps_its_bound():
    first = fracopt.solve(choice())
    assert fracopt.solve(choice(), start=first, max_solves=0).bound == first.bound
    richer = choice().replace(beta=20)
    assert fracopt.solve(richer, start=first, max_solves=0).bound >= fracopt.solve(richer).value


def test_ctrl_c_leaves_the_best_plan_in_the_model():
    cp = pytest.importorskip("cvxpy")
    data, x = choice(), cp.Variable(40, boolean=True)
    ratio = data.c @ x / (data.d @ x + 200)
    model = cp.Problem(cp.Maximize(ratio), [data.region.A @ x <= data.region.row_upper])

    def press(step):
        if has_a_point(step):
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(fracopt.Interrupted) as stop:
        fracopt.solve_model(model, callback=press)
    assert ratio.value == pytest.approx(stop.value.result.value)


def test_the_callback_sees_and_stops_a_solver_that_is_still_running(monkeypatch):
    """The fault injected is a solver that does not return until it is asked to."""
    monkeypatch.setattr(interruption, "_PULSE_SECONDS", 0.0)
    real = fracopt.backends()["highs"]

    class Slow:
        name = "slow"

        def rejects(self, problem):
            return None

        def open(self, problem):
            self.oracle = real.open(problem)
            return self

        def solve(self, subproblem):
            asked = threading.Event()
            so_far = fracopt.Answer.stopped(self.oracle.solve(subproblem).x, -math.inf)
            fracopt.run_interruptibly(lambda: asked.wait(20), asked.set, lambda: so_far)
            return so_far

    steps = []
    result = fracopt.solve(
        thesis_example(), "dinkelbach", Slow(), callback=lambda s: steps.append(s) or True
    )
    assert steps[0].purpose == "running"
    assert steps[0].value == result.value
    assert "the callback asked to stop" in result.message
    assert "running" not in [step.purpose for step in result.trace]
