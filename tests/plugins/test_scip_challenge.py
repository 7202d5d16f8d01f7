"""SCIP's opinion of a sum's bound: in any units, in silence, and only where it could refute."""

import math

import numpy as np
import pytest

import fracopt_scip
from fracopt import Answer, LogRatioProblem, Outcome, SumProblem, solve, verify
from fracopt_scip import _challenge
from tests.plugins.installed import needs

pytestmark = needs("scip")

UNITS = [
    {},
    {"top": 1e-10},
    {"top": 1e9},
    {"bottom": 1e-10},
    {"bottom": 1e11},
    {"row": 1e12},
    {"row": 1e-12},
    {"unit": 1e10},
    {"unit": 1e-10},
    {"unit": np.array([1e9, 1e-9])},
]


def two_ratios(kind, top=1.0, bottom=1.0, row=1.0, unit=1.0):
    """A problem, and its least value.

    (9 − x)/(1 + x) + (8 − y)/(2 + y) is 10/(1 + x) + 10/(2 + y) − 2. With x + y ≤ 3 it is least at
    (2, 1). Both ratios fall, so their product is least on x + y = 3 as well.
    """
    units = np.ones(2) * unit
    problem = kind(
        -np.eye(2) * top / units, np.eye(2) * bottom / units,
        alpha=np.array([9, 8]) * top, beta=np.array([1, 2]) * bottom,
        A_ub=[row / units], b_ub=[3 * row], bounds=[(0, 4 * own) for own in units],
    )  # fmt: skip
    if kind is SumProblem:
        return problem, 14 / 3 * top / bottom
    x = np.linspace(0, 3, 300_001)
    product = (9 - x) / (1 + x) * (5 + x) / (5 - x)
    return problem, math.log(product.min()) + 2 * math.log(top / bottom)


@pytest.mark.parametrize("units", UNITS, ids=str)
@pytest.mark.parametrize("kind", [SumProblem, LogRatioProblem])
def test_in_any_units_it_refutes_a_false_bound_and_confirms_a_true_one(kind, units, capfd):
    problem, least = two_ratios(kind, **units)
    step = 1e-3 * (least if kind is SumProblem else 1)
    refutation = fracopt_scip.fracopt_challenge(problem, least + step, 30)[1]
    assert problem.value_at(refutation.x) == pytest.approx(least, abs=step)
    confirmation = fracopt_scip.fracopt_challenge(problem, least - step, 30)[1]
    assert confirmation.outcome is Outcome.INFEASIBLE
    assert capfd.readouterr() == ("", "")


def test_it_confirms_nothing_if_no_units_show_it_every_number():
    problem = SumProblem([[1, 1e-30], [1e-30, 1]], np.eye(2), alpha=1, beta=2, bounds=(0, 1))
    assert fracopt_scip.fracopt_challenge(problem, 0.5, 30)[1].outcome is not Outcome.INFEASIBLE


def test_it_can_be_asked_any_number_of_times():
    """SCIP's automatic differentiation crashes in the 64th thread that uses it."""
    problem, least = two_ratios(SumProblem)
    answers = [fracopt_scip.fracopt_challenge(problem, least + 1, 30)[1] for _ in range(70)]
    assert [problem.value_at(each.x) for each in answers] == pytest.approx([least] * 70, rel=1e-5)


def crash(level, problem, request):
    raise SystemExit(1)


def test_a_crash_of_scip_is_no_opinion(monkeypatch):
    problem, _ = two_ratios(SumProblem)
    monkeypatch.setattr(_challenge, "_search", crash)
    report = verify(problem, solve(problem))
    assert (report.status, report.independent) == ("optimal", False)


@pytest.mark.parametrize("above", [Answer.infeasible(), Answer.stopped([0, 0])])
def test_a_challenger_that_misses_the_known_point_confirms_nothing(above, monkeypatch):
    problem, least = two_ratios(SumProblem)
    result = solve(problem)
    assert verify(problem, result).independent
    monkeypatch.setattr(
        _challenge,
        "point_below",
        lambda _, level, __: above if level > least else Answer.infeasible(),
    )
    assert not verify(problem, result).independent
