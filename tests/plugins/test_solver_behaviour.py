"""What HiGHS, SciPy and CBC really do, and their options."""

import itertools
import subprocess
import sys
import threading

import numpy as np
import pytest
import scipy.sparse as sp

import fracopt
from fracopt_highs._model import Model
from tests.support import market_split, small_knapsack, thesis_example


def test_the_user_can_choose_highs_threads_before_or_after_a_solve():
    code = """
import fracopt, highspy, os
for _ in range(2):
    assert fracopt.solve(fracopt.Problem([3, 1], [1, 4], beta=1, A_ub=[[1, 1]], b_ub=[7])).success
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", os.cpu_count() + 1)
    own.addConstr(own.addVariable(0, 4) <= 3)
    assert own.run() == highspy.HighsStatus.kOk
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_lp_of_many_rows_and_few_entries_runs_where_ctrl_c_can_end_it():
    A = sp.eye_array(6000) + sp.eye_array(6000, k=1)
    problem = fracopt.Problem(np.ones(6000), np.ones(6000), A_ub=A, b_ub=np.ones(6000))
    model, threads = Model(problem, fracopt.SolverOptions()), []
    model.highs = type(
        "Spy", (), dict.fromkeys(["setCallback", "startCallback"], lambda *_: None)
    )()
    model.highs.run = lambda: threads.append(threading.current_thread())
    model.run()
    assert threads != [threading.current_thread()]
    assert isinstance(fracopt.backends()["scipy"].open(problem), fracopt.IsolatedOracle)


def test_no_point_beats_the_bound_from_cbc():
    random = np.random.default_rng(8)
    weights = random.integers(10, 60, 14)
    gains, room = weights * (1 + random.uniform(0, 3e-6, 14)), weights.sum() // 2
    points = np.array(list(itertools.product((0, 1), repeat=14)))
    best = (points @ gains / (points @ weights + 50))[points @ weights <= room].max()
    problem = fracopt.models.knapsack(gains, weights, weights, room, beta=50)
    assert fracopt.solve(problem, backend="cbc", rtol=1e-9).bound >= best * (1 - 1e-9)


@pytest.mark.parametrize(
    ("backend", "options"),
    [
        (None, {"threads": 2, "random_seed": 3}),
        ("highs", {"mip_rel_gap": 0.9, "mip_feasibility_tolerance": 0.4, "presolve": "off"}),
        ("scipy", {"threads": 3, "mip_rel_gap": 0.9, "primal_feasibility_tolerance": 0.5}),
        ("cbc", {"seed": 3, "max_mip_gap": 0.9, "integer_tol": 0.4}),
    ],
)
def test_options_make_no_status_false(backend, options):
    for problem, optimum in ((thesis_example(), 1 / 3), (small_knapsack(), 21 / 8)):
        result = fracopt.solve(problem, backend=backend, backend_options=options)
        assert (
            min(result.value, result.bound) - 1e-9
            <= optimum
            <= max(result.value, result.bound) + 1e-9
        )
        assert result.status == "limit" or result.value == pytest.approx(optimum)


def test_an_option_reaches_highs():
    result = fracopt.solve(market_split(), backend_options={"mip_max_nodes": 5})
    assert (result.status, "backend_options" in result.message) == ("limit", True)


@pytest.mark.parametrize(
    ("backend", "options", "words"),
    [
        ("highs", {"thread": 2}, "no option 'thread'. Did you mean 'threads'"),
        ("highs", {"threads": -5}, "'threads' .* cannot be -5"),
        ("highs", {"objective_bound": 0}, "could make a status false"),
        ("scipy", {"seed": 1}, "no option 'seed'"),
        ("cbc", {"cutoff": 1}, "could make a status false"),
        ("knapsack", {"seed": 1}, "has no options, so not 'seed'"),
        ("highs", ["threads"], "must be a dict"),
    ],
)
def test_a_bad_option_is_named(backend, options, words):
    with pytest.raises(fracopt.ProblemError, match=words):
        fracopt.solve(thesis_example(), backend=backend, backend_options=options)
