"""A strategy cannot claim an optimum."""

import math

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import Parametric, WeightedSum
from tests.support import Tampered, thesis_example


@attrs.frozen
class Scripted:
    name = "scripted"
    run: object

    def rejects(self, problem):
        return None


def outcome(run, problem=None):
    return fracopt.solve(problem or thesis_example(), Scripted(run))


def test_one_that_returns_early_gets_limit():
    result = outcome(lambda search: search.ask(Parametric(0)))
    assert (result.status, result.value) == ("limit", 1.0)
    assert 0 <= result.bound <= 1 / 3
    assert "'scripted' ended before it had a proof" in result.message


def test_one_that_goes_round_in_circles_is_stopped():
    def run(search):
        while not search.finished:
            search.ask(Parametric(5))

    assert "same subproblem" in outcome(run).message


def test_offers_are_checked():
    assert outcome(lambda search: search.offer([0, 9])).x is None
    assert outcome(lambda search: search.offer([0, 1], is_ray=True)).x is None
    assert outcome(lambda search: search.offer([0, 0], duals=[0, 0, 0])).status == "limit"
    proven = outcome(lambda search: search.offer([0, 2], duals=[-1 / 3, 0, 0]))
    assert (proven.status, proven.solves) == ("optimal", 0)


def test_an_answer_within_ranges_bounds_nothing():
    replies = []

    def run(search):
        replies.append(search.ask(WeightedSum(1, -0.5, denominator_range=(19, math.inf))))
        replies.append(search.ask(WeightedSum(1, 0, denominator_range=(99, math.inf))))

    result = outcome(run)
    assert [reply.value for reply in replies] == [pytest.approx(1.5), math.inf]
    assert (result.status, result.bound) == ("limit", -math.inf)


@pytest.mark.parametrize("subproblem", [0.5, Parametric(math.nan), WeightedSum(math.inf, 1)])
def test_a_malformed_question_is_the_plugins_fault(subproblem):
    with pytest.raises(fracopt.PluginError, match="The strategy asked"):
        outcome(lambda search: search.ask(subproblem))


@pytest.mark.parametrize("far", [5e7, 1e12])
@pytest.mark.parametrize("strategy", ["bisection", "dinkelbach", "modified-bisection"])
def test_a_far_point_does_not_turn_a_limit_into_an_optimum(strategy, far):
    """Any point minimises a zero cost, and some solvers return a distant one."""

    def distant(call, problem, subproblem, answer):
        is_flat = problem.region.upper[0] > far and subproblem.a == subproblem.b == 0
        return (
            fracopt.Answer.solved([far])
            if is_flat
            else fracopt.Answer(answer.outcome, answer.x if answer.outcome == "solved" else None)
        )

    result = fracopt.solve(
        fracopt.Problem([1], [1], beta=1, sense="max"), strategy, Tampered(distant)
    )
    assert (result.status, result.value) == ("not_attained", 1)


@pytest.mark.parametrize("part", ["x", "duals"])
def test_a_false_answer_to_a_rewritten_lp_is_caught_and_asked_again(part):
    def first_is_false(call, problem, subproblem, answer):
        false = np.asarray(getattr(answer, part))[::-1] + 1
        return answer if call else attrs.evolve(answer, **{part: false})

    result = fracopt.solve(thesis_example(), "charnes-cooper", Tampered(first_is_false))
    assert [(step.purpose, step.outcome) for step in result.trace] == [
        ("rewrite", "failed"),
        ("rewrite", "solved"),
    ]
    assert (result.status, result.value) == ("optimal", pytest.approx(1 / 3))


@pytest.mark.parametrize(("x", "value"), [([0, 0], 1), ([0, 9], math.nan)])
def test_what_comes_back_from_an_lp_is_checked_against_the_problem(x, value):
    def run(search):
        problem = search.problem
        search.solve_through(problem.c, problem.region, lambda _, duals: (x, False, duals))

    result = outcome(run)
    assert (result.status, result.value) == ("limit", pytest.approx(value, nan_ok=True))
    assert result.bound <= 1 / 3


def test_an_lp_whose_parts_do_not_fit_is_the_plugins_fault():
    with pytest.raises(fracopt.PluginError, match="one cost for each column"):
        outcome(lambda search: search.solve_through(np.ones(3), search.problem.region, None))
