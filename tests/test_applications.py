"""Models as practitioners write them. The work is counted in solves, and never timed."""

import csv
import math
import re

import numpy as np
import pytest

import fracopt
from benchmarks import baselines
from benchmarks.application_models import MINIMAX, make
from tests.support import Tampered, is_feasible


@pytest.mark.parametrize(("family", "size"), [("tour", 7), ("cyclic", 8), ("job_shop", 4)])
def test_a_huge_m_on_start_times_that_cost_nothing_is_no_cliff(family, size):
    result = fracopt.solve(fracopt.Problem(**make(family, size, 0, 1e9)), max_solves=60)
    expected = pytest.approx(baselines.textbook(make(family, size, 0)))
    assert (result.status, result.value) == ("optimal", expected)


@pytest.mark.parametrize(("family", "size"), [("facility", 12), ("lot_sizing", 4)])
def test_twelve_binaries_with_a_tight_m_go_to_the_solver(family, size):
    result = fracopt.solve(fracopt.Problem(**make(family, size, 0)), max_solves=25)
    expected = pytest.approx(baselines.textbook(make(family, size, 0)))
    assert (result.status, result.value) == ("optimal", expected)


def test_a_subproblem_ends_early_at_a_much_better_point():
    targets = []

    def note(call, problem, subproblem, answer):
        targets.append(subproblem.target)
        return answer

    problem = fracopt.Problem(**make("facility", 24, 0))
    result = fracopt.solve(problem, "dinkelbach", Tampered(note))
    assert result.value == pytest.approx(baselines.textbook(make("facility", 24, 0)))
    assert any(-math.inf < target < 0 for target in targets)


def test_a_stopped_run_has_the_bound_of_the_relaxation():
    arguments = make("facility", 24, 0)
    relaxed = fracopt.solve(fracopt.Problem(**arguments | {"integrality": None}))
    result = fracopt.solve(fracopt.Problem(**arguments), callback=lambda s: s.purpose == "step")
    assert result.bound == pytest.approx(relaxed.value, rel=1e-6) or (
        (result.bound > relaxed.value) == (result.sense == "min")
    )


def test_a_limit_that_an_m_causes_names_the_row(monkeypatch):
    for name in ("_FIRST_NODES", "_LAST_NODES"):
        monkeypatch.setattr(f"fracopt._sets.linear.wide.routes.{name}", 1)
    n = 14  # nothing but the M limits a flow, and every flow earns
    problem = fracopt.Problem(
        np.r_[np.arange(1, n + 1), np.zeros(n)], np.r_[np.ones(n), np.arange(n, 0, -1)], beta=1,
        A_ub=np.block([[np.eye(n), -1e9 * np.eye(n)], [np.zeros(n), 2 * np.ones(n)]]),
        b_ub=[0] * n + [3], bounds=[(0, None)] * n + [(0, 1)] * n, integrality=[0] * n + [1] * n,
        sense="max", row_names=[f"switch {i}" for i in range(n)] + ["count"],
    )  # fmt: skip
    result = fracopt.solve(problem.replace(c={j: 100 - j for j in range(n)}, beta=1e11))
    assert result.status == "limit"
    assert re.search(r"in switch \d+, slowed the proof. Replace it by the smallest M", str(result))


@pytest.mark.parametrize("big_m", [None, 1e9])
def test_the_smallest_of_each_family_has_its_known_answer(reference, big_m):
    with (reference.folder / "applications.csv").open() as file:
        rows = {row["family"]: row for row in reversed(list(csv.DictReader(file)))}
    assert len(rows) == 12
    for family, row in rows.items():
        kind = fracopt.MinimaxProblem if family in MINIMAX else fracopt.Problem
        size, seed = int(row["size"]), int(row["seed"])
        problem = kind(**make(family, size, seed, big_m, fracopt.RatioConstraint))
        result, expected = fracopt.solve(problem), pytest.approx(float(row["value"]), rel=1e-6)
        assert (family, result.status, result.value) == (family, "optimal", expected)
        assert is_feasible(problem, result.x)


def test_a_model_whose_ms_limit_its_flows_gets_a_point_before_any_branching():
    n = 14
    problem = fracopt.Problem(
        np.r_[-np.arange(1, n + 1), np.ones(n)], np.r_[np.zeros(n), np.ones(n)], alpha=50, beta=5,
        A_ub=np.block([[np.eye(n), -1e9 * np.eye(n)], [np.zeros(n), np.ones(n)]]),
        b_ub=[0] * n + [3], bounds=[(0, None)] * n + [(0, 1)] * n, integrality=[0] * n + [1] * n,
    )  # fmt: skip
    assert fracopt.solve(problem, callback=lambda step: step.purpose == "step").x is not None
