import os
import subprocess
import sys
import textwrap
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fracopt
from fracopt import ProblemError, UnsupportedError, solve
from tests.support import GENERAL_BACKENDS, LINEAR_STRATEGIES, small_knapsack, thesis_example


def test_all_three_general_backends_are_installed():
    assert {"highs", "scipy", "cbc"} <= set(GENERAL_BACKENDS)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize("strategy", LINEAR_STRATEGIES)
def test_the_example_of_the_thesis(strategy, backend):
    result = solve(thesis_example(), strategy, backend)
    assert (result.status, result.success, result.backend) == ("optimal", True, backend)
    assert result.x == pytest.approx([0, 2])
    assert (result.numerator, result.denominator) == pytest.approx((3, 9))
    assert (result.value, result.bound) == pytest.approx((1 / 3, 1 / 3))
    assert result.strategy == strategy or strategy == "auto"
    assert [step.index for step in result.trace] == list(range(result.solves))


def test_auto_picks_by_shape():
    assert solve(fracopt.models.random_lp(20, 30, 10, 0)).strategy == "charnes-cooper"
    assert solve(thesis_example(bounds=(0, 5))).strategy != "charnes-cooper"
    result = solve(small_knapsack())
    assert (result.backend, result.trace[0].purpose) == ("highs", "relaxation")


def test_an_underscore_stands_for_a_hyphen():
    assert solve(thesis_example(), "modified_weighted_sum").strategy == "modified-weighted-sum"


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"strategy": "dinkelback"}, UnsupportedError, "Did you mean 'dinkelbach'"),
        ({"backend": "hihgs"}, UnsupportedError, "Did you mean 'highs'"),
        ({"backend": "xpress"}, UnsupportedError, "available backends are .*scipy"),
        ({"strategy": 3}, ProblemError, "strategy must be a name"),
        ({"timelimit": 3}, ProblemError, "Did you mean 'time_limit'"),
        ({"strategy": "newton", "q_0": 1}, ProblemError, "Did you mean 'q0'"),
        ({"strategy": "dinkelbach", "q0": 1}, ProblemError, "It is an option of newton"),
        ({"strategy": "newton", "q0": np.nan}, ProblemError, "q0 must be a finite number"),
        ({"strategy": "bisection", "bracket": (2, 1)}, ProblemError, "low then high"),
        ({"strategy": "modified-bisection", "growth": "x"}, ProblemError, "'linear' or"),
        ({"rtol": -1}, ProblemError, "rtol must not be negative"),
        ({"rtol": np.nan}, ProblemError, "rtol is NaN"),
        ({"rtol": 2}, ProblemError, "rtol must be a number below 1"),
        ({"time_limit": "soon"}, ProblemError, "time_limit"),
        ({"max_solves": 1.5}, ProblemError, "max_solves must be a whole number"),
        ({"callback": 1}, ProblemError, "callback must be a function"),
    ],
)
def test_a_bad_name_or_option_says_what_would_work(options, error, words):
    with pytest.raises(error, match=words):
        solve(thesis_example(), **options)


def test_charnes_cooper_refuses_integers_and_names_those_that_take_them():
    with pytest.raises(UnsupportedError, match=r"integer variables.*These can: .*dinkelbach"):
        solve(small_knapsack(), "charnes-cooper")


def test_what_is_not_a_problem_is_pointed_elsewhere():
    with pytest.raises(ProblemError, match=r"fracopt\.read"):
        solve("model.lp")


def test_threads_get_their_own_answers():
    problems = [thesis_example(alpha=k / 10, integrality=k % 2) for k in range(1, 19)]
    backends = (GENERAL_BACKENDS * len(problems))[: len(problems)]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(solve, problems, ["dinkelbach"] * len(problems), backends)
    expected = [min(k / 10, (2 + k / 10) / 9) for k in range(1, 19)]
    assert [result.value for result in results] == pytest.approx(expected)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_nothing_is_changed_and_nothing_printed(backend, capfd):
    def state():
        return dict(os.environ), np.geterr(), np.random.get_state()[1].tolist(), os.getcwd()

    before = state()
    for build in (thesis_example, small_knapsack, lambda: fracopt.Problem([-1], [0], beta=1)):
        problem = build()
        with warnings.catch_warnings(action="error"):
            solve(problem, backend=backend)
        assert problem == build()
    assert state() == before
    assert capfd.readouterr() == ("", "")


def test_a_new_process_prints_nothing_and_imports_only_the_solver_it_uses():
    script = """
        import sys, fracopt
        solvers = {"highspy", "scipy.optimize", "mip", "cvxpy", "pyomo", "pulp", "matplotlib"}
        solvers |= {"pyscipopt", "gurobipy", "cplex"}
        fracopt.strategies(), fracopt.backends()
        assert not solvers & set(sys.modules)
        problems = [fracopt.Problem([1], [2], bounds=(1, 4), integrality=k) for k in (0, 1)]
        assert all(fracopt.solve(problem).success for problem in problems)
        assert solvers & set(sys.modules) == {"highspy"}
        assert all(fracopt.solve(p, backend=b).success for p in problems for b in ("scipy", "cbc"))
    """
    command = [sys.executable, "-W", "error", "-c", textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_a_likely_mistake_gets_the_right_call():
    problem = thesis_example()
    result, proof = fracopt.solve(problem), fracopt.prove(problem)
    mistakes = {
        "give it to fracopt.solve": lambda: fracopt.solve_model(problem),
        r"prove\(result.problem, result\)": lambda: fracopt.prove(result),
        r"proof.check\(problem\)": lambda: fracopt.verify(problem, proof),
        "text, and not its name": lambda: fracopt.Proof.from_json("plan.json"),
        "need a new problem": lambda: problem.replace(A_ub=[[1, 1]]),
        "make a SumProblem": lambda: fracopt.Problem(np.eye(2), np.eye(2)),
        "by its weight": lambda: fracopt.SumProblem([[1]], [[1]], weights=[2]),
        r"not numpy\.ndarray": lambda: fracopt.solve(np.eye(2)),
    }
    for advice, mistake in mistakes.items():
        with pytest.raises(fracopt.FracoptError, match=advice):
            mistake()
