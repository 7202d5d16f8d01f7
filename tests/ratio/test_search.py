"""A strategy cannot claim an optimum."""

import math

import attrs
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


@pytest.mark.parametrize("subproblem", [0.5, Parametric(math.nan)])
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
