import copy
import pickle

import pytest

import fracopt
from fracopt._sets.linear import scaling
from fracopt_highs._model import Model
from tests.support import small_knapsack, thesis_example


@pytest.fixture
def pivots(monkeypatch):
    counts, run = [], Model.run

    def counted(model, *moments):
        try:
            return run(model, *moments)
        finally:
            counts.append(model.highs.getInfo().simplex_iteration_count)

    monkeypatch.setattr(Model, "run", counted)
    return counts


@pytest.mark.parametrize("strategy", ["charnes-cooper", "dinkelbach", "warm-dinkelbach"])
def test_a_small_change_takes_few_pivots_even_after_an_infeasible_one(strategy, pivots):
    problem = fracopt.models.random_lp(80, 100, 100, 0)
    moved = problem.replace(b_ub=problem.region.row_upper + 1)
    cold, first = fracopt.solve(moved, strategy), sum(pivots)
    start = fracopt.solve(problem, strategy)
    start = fracopt.solve(problem.replace(bounds=(1, 0)), strategy, start=start)
    pivots.clear()
    assert fracopt.solve(moved, strategy, start=start).value == pytest.approx(cold.value)
    assert sum(pivots) < first / 5


def test_scaling_is_kept_only_while_the_data_is_alike(monkeypatch):
    problem, balanced, balance = thesis_example(b_ub=[2e9, 7e9, 1e10]), [], scaling._balance
    start = fracopt.solve(problem, "dinkelbach")
    monkeypatch.setattr(scaling, "_balance", lambda p: balanced.append(p) or balance(p))
    fracopt.solve(problem.replace(b_ub={0: 3e9}), "dinkelbach", start=start)
    assert not balanced
    fracopt.solve(problem.replace(b_ub={0: 3e-9}), "dinkelbach", start=start)
    assert balanced


@pytest.mark.parametrize("carry", [copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))])
def test_a_point_that_is_still_best_takes_one_solve(carry):
    start = carry(fracopt.solve(small_knapsack()))
    result = fracopt.solve(small_knapsack().replace(b_ub={0: 9}), start=start)
    assert (result.status, result.value, result.solves) == ("optimal", 21 / 8, 1)


def test_a_ray_that_is_still_best_takes_one_solve():
    problem = fracopt.Problem([1, 2], [3, 1], alpha=2, beta=1, A_ub=[[-1, 1]], b_ub=[1])
    result = fracopt.solve(problem.replace(b_ub=[-1]), start=fracopt.solve(problem))
    assert (result.status, result.value, result.solves) == ("not_attained", 1 / 3, 1)


@pytest.mark.parametrize(
    ("plan", "complaint"),
    [([0, 2, 1], "start has 3 entries"), ("warm", "start"), ({"nothing": 1}, "nothing")],
)
def test_a_plan_that_does_not_fit_is_refused(plan, complaint):
    with pytest.raises(fracopt.ProblemError, match=complaint):
        fracopt.solve(thesis_example(), start=plan)
