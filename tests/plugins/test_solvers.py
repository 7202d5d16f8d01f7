"""SCIP, Gurobi and CPLEX, and what all six solvers share: what the conformance kit does not ask."""

import _thread
import importlib
import operator
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import LinearConstraint

import fracopt
from fracopt import WeightedSum
from fracopt.testing._families import draw
from fracopt.testing._stress.run import Trial, run_trial
from fracopt_cbc._solver import solve_with_cbc
from tests.plugins.installed import LICENSED, needs
from tests.support import market_split, small_knapsack, thesis_example


def cases(*rows):
    return [pytest.param(*row, marks=needs(row[0])) for row in rows]


each_backend = pytest.mark.parametrize("backend", cases(["scip"], ["gurobi"], ["cplex"]))
all_six = pytest.mark.parametrize(
    "backend", cases(["highs"], ["scipy"], ["scip"], ["cbc"], ["gurobi"], ["cplex"])
)


def with_a_middle_row(lower, upper, **more):
    """Without that row, the least ratio is (−2 + 7)/(7 + 1), on the last row at x = −2."""
    rows = LinearConstraint([[2, 2], [0, 1], [2, 1]], [-4, lower, 3], [np.inf, upper, np.inf])
    bounds = [(-2, None), (0, None)]
    return fracopt.Problem([1, 1], [0, 1], beta=1, constraints=rows, bounds=bounds, **more)


@all_six
@pytest.mark.parametrize("integrality", [0, [1, 0]])
def test_a_row_with_no_sides_constrains_nothing(backend, integrality):
    problem = with_a_middle_row(-np.inf, np.inf, integrality=integrality)
    assert fracopt.solve(problem, backend=backend).value == pytest.approx(5 / 8)


@needs("cplex")
@pytest.mark.parametrize("far", [1e20, 1e25, np.inf])
def test_cplex_follows_a_row_that_loses_and_regains_its_sides(far):
    """Scaling can push a side past 1e20, where it stands for none."""
    closed = with_a_middle_row(0, 9)
    sides = {"row_lower": np.array([-4, -far, 3]), "row_upper": np.array([np.inf, far, np.inf])}
    free = attrs.evolve(closed, region=attrs.evolve(closed.region, **sides))
    oracle = fracopt.backends()["cplex"].open(free)
    for _ in range(2):
        assert oracle.solve(WeightedSum(0, -1)).outcome == "unbounded"
        oracle.update(closed)
        answer = oracle.solve(WeightedSum(0, -1))
        assert (answer.x[1], answer.duals) == (9, [0, -1, 0])
        oracle.update(free)


@each_backend
def test_it_prints_nothing_with_options_or_without(backend, capfd):
    seed = {"scip": "randomization/lpseed", "gurobi": "seed", "cplex": "randomseed"}[backend]
    configured = pickle.loads(pickle.dumps(fracopt.backends()[backend].with_options({seed: 3})))
    for member in (backend, configured):
        assert fracopt.solve(thesis_example(), backend=member).value == pytest.approx(1 / 3)
        assert fracopt.solve(small_knapsack(), backend=member).value == 21 / 8
    assert capfd.readouterr() == ("", "")


def dense_lp():
    random = np.random.default_rng(0)
    A, (c, d) = random.uniform(1, 9, (40, 60)), random.uniform(1, 9, (2, 60))
    return fracopt.Problem(c, d, beta=600, A_ub=A, b_ub=A.sum(1) / 3, bounds=(0, 3), sense="max")


@pytest.mark.parametrize(
    ("backend", "options"),
    cases(
        ["highs", {"simplex_iteration_limit": 1}],
        ["highs", {"solver": "ipm", "ipm_iteration_limit": 1}],
        ["highs", {"solver": "pdlp", "pdlp_iteration_limit": 1}],
        ["scip", {"lp/iterlim": 1}],
        ["scip", {"lp/rootiterlim": 0}],
        ["gurobi", {"IterationLimit": 1}],
        ["gurobi", {"SoftMemLimit": 1e-6}],
        ["gurobi", {"MemLimit": 1e-4}],
        ["cplex", {"simplex.limits.iterations": 1}],
    ),
)
def test_a_limit_on_an_lp_ends_the_run(backend, options):
    result = fracopt.solve(dense_lp(), backend=backend, backend_options=options)
    assert (result.status, "backend_options" in result.message) == ("limit", True)


@pytest.mark.parametrize(
    ("backend", "option"), cases(["highs", "simplex_iteration_limit"], ["scip", "lp/iterlim"])
)
def test_an_iteration_limit_holds_with_care_and_only_once_it_is_reached(backend, option):
    def outcome(limit):
        oracle = fracopt.backends()[backend].with_options({option: limit}).open(dense_lp())
        return oracle.solve(WeightedSum(-1, 0, careful=True)).outcome

    assert (outcome(1), outcome(10_000)) == ("stopped", "solved")


@needs("cplex")
def test_an_iteration_limit_stops_cplex_in_the_middle_of_a_search():
    limited = fracopt.backends()["cplex"].with_options({"simplex.limits.iterations": 1})
    answer = limited.open(market_split()).solve(WeightedSum(1, 0))
    assert (answer.outcome, answer.bound) == ("stopped", -np.inf)


@pytest.mark.parametrize(
    ("backend", "option"),
    cases(
        ["highs", "mip_max_leaves"],
        ["highs", "mip_max_improving_sols"],
        ["scip", "limits/nodes"],
        ["scip", "limits/solutions"],
        ["cbc", "max_nodes"],
        ["cbc", "max_solutions"],
        ["gurobi", "NodeLimit"],
        ["gurobi", "SolutionLimit"],
        ["cplex", "mip.limits.nodes"],
        ["cplex", "mip.limits.solutions"],
    ),
)
def test_a_limit_on_the_search_reaches_the_solver_and_leaves_a_true_bound(backend, option):
    result = fracopt.solve(market_split(), backend=backend, backend_options={option: 1})
    assert result.status == "limit"
    assert result.bound <= 0.5 / 20  # no more than 30 of the 50 items fit


@pytest.mark.parametrize(
    ("backend", "options", "words"),
    cases(
        ["scip", {"limits/primal": 0}, "status false"],
        ["scip", {"limits/nodes": -5}, "cannot be -5"],
        ["gurobi", {"cutoff": 0}, "status false"],
        ["gurobi", {"PDHGIterLimit": 1}, "status false"],
        ["cplex", {"sifting.iterations": 1}, "status false"],
        ["gurobi", {"Method": 99}, "cannot be 99"],
        ["cplex", {"mip.tolerances.objdifference": 1}, "status false"],
        ["cplex", {"threads": -1}, "cannot be -1"],
    ),
)
def test_a_bad_option_is_refused(backend, options, words):
    with pytest.raises(fracopt.ProblemError, match=words):
        fracopt.solve(thesis_example(), backend=backend, backend_options=options)


def sparse_lp(n):
    random = np.random.default_rng(0)
    places = np.repeat(np.arange(n), 6), random.integers(0, n, 6 * n)
    A = sp.csr_array((random.uniform(0.1, 1, 6 * n), places), (n, n))
    costs = -random.uniform(0.5, 1, n)
    return fracopt.Problem(costs, np.ones(n), A_ub=A, b_ub=np.ones(n), bounds=(0, 5))


@pytest.mark.parametrize(
    ("backend", "pivots"),
    cases(
        ["scip", lambda oracle: oracle._lp.getNIterations()],
        ["gurobi", lambda oracle: oracle._model.IterCount],
        ["cplex", lambda oracle: oracle._cplex.solution.progress.get_num_iterations()],
    ),
)
def test_an_lp_starts_from_its_last_basis_or_the_one_set(backend, pivots):
    oracle = fracopt.backends()[backend].open(sparse_lp(200))

    def work(b):
        oracle.solve(WeightedSum(1, b))
        return pivots(oracle)

    cold, basis = work(0), oracle.basis
    assert work(1e-4) < cold / 10
    work(0.6)
    oracle.update(sparse_lp(200))
    oracle.basis = basis
    assert work(0) < cold / 10


@pytest.mark.parametrize(
    ("backend", "build"),
    cases(
        ["scip", lambda: sparse_lp(6000)],
        ["scip", market_split],
        ["gurobi", market_split],
        ["cplex", market_split],
    ),
)
def test_ctrl_c_and_the_time_limit_end_a_long_solve(backend, build):
    oracle = fracopt.backends()[backend].open(build())
    assert oracle.solve(WeightedSum(1, 0, time_limit=0.05)).outcome == "stopped"
    try:
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        outcome = oracle.solve(WeightedSum(1, 0, time_limit=60)).outcome
    except KeyboardInterrupt:
        outcome = "interrupted"
    assert outcome == "interrupted"


@each_backend
def test_ctrl_c_still_reaches_python_after_solves_that_overlap(backend):
    def run(seconds):
        return fracopt.solve(market_split(), backend=backend, time_limit=seconds).status

    arrived = []
    before = signal.signal(signal.SIGINT, lambda *_: arrived.append(True))
    try:
        with ThreadPoolExecutor(3) as pool:
            assert set(pool.map(run, [0.1, 0.2, 0.3])) == {"limit"}
        signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)
    assert arrived


@pytest.mark.parametrize(("backend", "most"), cases(["gurobi", 2000], ["cplex", 1000]))
@pytest.mark.parametrize("integrality", [0, 1])
def test_the_free_licence_takes_its_size_and_says_when_it_is_exceeded(backend, most, integrality):
    def run(n):
        problem = fracopt.Problem(
            np.ones(n), np.zeros(n), beta=1, A_ub=[-np.ones(n)], b_ub=[-3], integrality=integrality
        )
        return fracopt.solve(problem, backend=backend)

    assert run(most).value == 3
    try:
        run(most + 1)
    except fracopt.BackendError as error:
        message = str(error)
    else:
        pytest.skip("this is a full licence")
    assert message.startswith(
        f"A subproblem of {most + 1} variables and 1 constraints is too large"
    )


CPLEX_HEADER = "CPLEX Parameter File Version 22.1.0.0\n"
CPLEX_CUTOFF = "CPXPARAM_MIP_Tolerances_UpperCutoff -1e9"


@pytest.mark.parametrize(
    ("backend", "variable", "text"),
    cases(
        ["gurobi", None, "Cutoff -1e9"],
        ["gurobi", None, "IterationLimit 0\nSolutionLimit 1\nUpdateMode 0"],
        ["cplex", "ILOG_CPLEX_PARAMETER_FILE", CPLEX_HEADER + CPLEX_CUTOFF],
        ["cplex", "ILOG_CPLEX_PARAMETER_STRING", CPLEX_CUTOFF],
        ["cbc", "COIN_CBC_OPTIONS", "-cutoff -1e9"],
    ),
)
def test_a_solvers_own_settings_change_no_answer(backend, variable, text, tmp_path, monkeypatch):
    path = tmp_path / "gurobi.env"
    path.write_text(text + "\n")
    monkeypatch.chdir(tmp_path)
    if variable:
        monkeypatch.setenv(variable, text if variable.endswith("STRING") else str(path))
    for problem, most in ((small_knapsack(), 31), (thesis_example(), 21)):
        if backend == "cbc":  # a child process that is already there has the old environment
            answer = solve_with_cbc(problem, WeightedSum(-1, 0), fracopt.SolverOptions())
        else:
            answer = fracopt.backends()[backend].open(problem).solve(WeightedSum(-1, 0))
        assert answer.outcome == "solved"
        assert problem.c @ answer.x == pytest.approx(most)


@needs("gurobi")
@needs("cplex")
def test_a_solvers_own_number_of_threads_is_kept(tmp_path, monkeypatch):
    (tmp_path / "gurobi.env").write_text("Threads 7\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ILOG_CPLEX_PARAMETER_STRING", "CPXPARAM_Threads 7")
    gurobi, cplex = (fracopt.backends()[name].open(thesis_example()) for name in LICENSED)
    assert gurobi._model.Params.Threads == cplex._cplex.parameters.threads.get() == 7


@pytest.fixture
def licences(backend, monkeypatch):
    """An event for each environment that the solver starts, which is set when that is ended."""
    module, name, end = {
        "gurobi": ("gurobipy", "Env", "dispose"),
        "cplex": ("cplex", "Cplex", "end"),
    }[backend]
    real, events = getattr(importlib.import_module(module), name), []

    def start(self, *arguments, **options):
        real.__init__(self, *arguments, **options)
        events.append((self, threading.Event()))  # a traceback keeps it alive in the same way

    def finish(self):
        getattr(real, end)(self)
        next(event for each, event in events if each is self).set()

    members = {"__init__": start, end: finish}
    monkeypatch.setattr(f"{module}.{name}", type(name, (real,), members))
    return lambda: [event for _, event in events]


@pytest.mark.parametrize("backend", cases(["gurobi"], ["cplex"]))
@pytest.mark.parametrize("fault", ["callback", "option", "loading"])
def test_the_licence_is_released_when_solve_raises(backend, fault, licences, monkeypatch):
    def fail(*_):
        raise ZeroDivisionError

    if fault == "loading":
        owner = {"gurobi": "_oracles._Oracle", "cplex": "_model.Model"}[backend]
        monkeypatch.setattr(f"fracopt_{backend}.{owner}._add_rows", fail)
    options = {"threads": -5 if fault == "option" else 1}
    with pytest.raises((ZeroDivisionError, fracopt.ProblemError, fracopt.BackendError)):
        fracopt.solve(thesis_example(), backend=backend, backend_options=options, callback=fail)
    assert {event.is_set() for event in licences()} == {True}


@pytest.mark.parametrize("backend", cases(["gurobi"], ["cplex"]))
def test_a_solver_that_outlasts_ctrl_c_is_released_when_it_stops(backend, licences, monkeypatch):
    real, stops = fracopt.run_interruptibly, []

    def deaf_to_ctrl_c(run, stop):
        stops.append(stop)
        threading.Timer(0.1, _thread.interrupt_main).start()
        return real(run, lambda: None)

    monkeypatch.setattr(fracopt, "run_interruptibly", deaf_to_ctrl_c)
    oracle = fracopt.backends()[backend].open(market_split())
    with pytest.raises(KeyboardInterrupt):
        oracle.solve(WeightedSum(1, 0, time_limit=30))
    oracle.close()
    (released,) = licences()
    assert not released.is_set()
    stops[0]()
    assert released.wait(30)


@pytest.mark.parametrize(
    ("backend", "build", "solver", "columns"),
    cases(
        ["highs", small_knapsack, "_model.highs", "getNumCol"],
        ["scip", thesis_example, "_lp", "ncols"],
        ["scip", small_knapsack, "_model", "getStage"],  # stage 0 has no problem
    ),
)
def test_close_frees_a_model_that_a_traceback_still_holds(backend, build, solver, columns):
    oracle = fracopt.backends()[backend].open(build())
    count = getattr(operator.attrgetter(solver)(oracle), columns)
    oracle.solve(WeightedSum(1, 0))
    assert count() > 0
    oracle.close()
    assert count() == 0


@pytest.mark.parametrize(("backend", "seed"), cases(["scip", 15], ["cplex", 42]))
def test_unbounded_integers_that_mislead_a_solver(backend, seed):
    assert run_trial(Trial("ratios", "unbounded integers, minimax", seed), backend) == ("right", "")


@needs("scip")
def test_scip_is_silent_in_numerical_trouble(capfd):
    options = {"numerics/dualfeastol": 1e-9}
    problem = draw("unbounded integers", True, 15).problem()
    fracopt.solve(problem, backend="scip", backend_options=options, time_limit=2)
    assert capfd.readouterr() == ("", "")


@needs("gurobi")
def test_a_licence_that_cannot_be_read_is_a_clear_error(tmp_path):
    (tmp_path / "gurobi.lic").write_text("nonsense")
    fracopt.write(thesis_example(), tmp_path / "m.lp")
    done = subprocess.run(
        [sys.executable, "-m", "fracopt", "solve", tmp_path / "m.lp", "--backend", "gurobi"],
        env=os.environ | {"GRB_LICENSE_FILE": str(tmp_path / "gurobi.lic")},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("fracopt: The backend 'gurobi' has no licence")
