"""What only speeds up the convex search must not be what keeps its answers right."""

import itertools
import math

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import brentq

import fracopt
from fracopt import solve_model
from tests.plugins.tampering import Tampered

GAINS, FIXED = np.array([3e7, 2e6, 9e7]), np.array([0.1, 0.05, 1.5])
MEAN, RISK = np.array([0.08, 0.05, 0.03]), np.array([0.2, 0.1, 0.15])


def nothing(*arguments, **options):
    return None


HEURISTICS = {
    "_objectives.convex.steps.Steps._follow_ray": lambda self, rows: False,
    "_objectives.convex.steps.Steps.solve_slice": nothing,
    "_objectives.convex.steps.Steps._find_point": nothing,
    "_objectives.convex.steps.Steps._rescale": nothing,
    "_objectives.convex.steps.diverge_at_apex": nothing,
    "_objectives.convex.charnes_cooper.settle_at_apex": nothing,
    "_objectives.convex.charnes_cooper._close_with_tangents": nothing,
    "_objectives.convex.driver.roundings": lambda state, relaxed: (),
    "_objectives.convex.driver.centre_of": nothing,
    "_objectives.convex.slices.Slices.exclude": nothing,
    "_objectives.convex.state.ConicState.rescale": nothing,
    "_sets.conic.outer.ConeCuts._add_slopes": nothing,
}


def radio():
    """Rate per watt from channels that cost power to keep on; the best is by water-filling."""

    def best_with(on):
        def surplus(q):
            power = np.clip(1 / q - 1 / GAINS, 0, 2) * on
            return np.log1p(GAINS * power).sum() - q * (power.sum() + FIXED @ on)

        return brentq(surplus, 1e-3, 1e7, xtol=1e-12)

    power, on = cp.Variable(3, nonneg=True), cp.Variable(3, boolean=True)
    rate = cp.sum(cp.log(1 + cp.multiply(GAINS, power)))
    model = cp.Problem(cp.Maximize(rate / (cp.sum(power) + FIXED @ on)), [power <= 2 * on])
    return model, max(map(best_with, np.array(list(itertools.product((0, 1), repeat=3))[1:])))


def portfolio(size=3, most=2, mean=MEAN, risk=RISK):
    """Uncorrelated assets' Sharpe ratios add in squares."""
    w, held = cp.Variable(size, nonneg=True), cp.Variable(size, boolean=True)
    rows = [cp.sum(w) == 1, w <= held, cp.sum(held) <= most]
    model = cp.Problem(cp.Maximize(mean @ w / cp.norm(cp.multiply(risk, w))), rows)
    return model, math.sqrt(np.sort((mean / risk) ** 2)[-most:].sum())


@pytest.mark.parametrize("make", [radio, portfolio])
@pytest.mark.parametrize("name", HEURISTICS)
def test_without_one_the_answer_is_right_or_a_limit(name, make, monkeypatch):
    monkeypatch.setattr(f"fracopt.{name}", HEURISTICS[name])
    model, best = make()
    result = solve_model(model, max_solves=300)
    assert result.bound >= best * (1 - 1e-7)
    assert result.status == "limit" or result.value == pytest.approx(best, rel=1e-6)


def test_an_infeasible_with_no_certificate_is_asked_again():
    class Denies(Tampered):
        def answer(self, oracle, asked):
            is_costless = not self.program.costs.any()
            return oracle.solve(asked) if is_costless else fracopt.Answer.infeasible()

    model, best = portfolio()
    result = solve_model(model, backend=Denies(None), max_solves=40)
    assert result.trace[0].backend == "tampered"
    assert min(step.bound for step in result.trace) >= best * (1 - 1e-7)


def test_the_relaxation_is_rounded_before_the_first_step():
    random = np.random.default_rng(0)
    mean, risk = random.uniform(0.02, 0.12, 60), np.full(60, 0.2)
    model, best = portfolio(60, 6, mean, risk)
    result = solve_model(model, callback=lambda step: step.value >= best * (1 - 1e-7))
    assert (result.value, result.iterations) == (pytest.approx(best), 0)
