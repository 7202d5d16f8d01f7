"""Models as people write them, against exact arithmetic. `fracopt stress` does this at length."""

import zlib

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import fracopt
from fracopt._sets.linear.numerics.tightening import tighten
from fracopt.testing import modellers_problems
from fracopt.testing._families import FAMILIES, draw
from fracopt.testing._judge import judge
from fracopt.testing._polyhedra import slices
from fracopt.testing._stress.run import KINDS, Trial, run_trial
from tests.support import GENERAL_BACKENDS, strategies_for

# Each of these once had a wrong answer, an error or a needless limit.
HARD = [
    ("loose bounds", False, (16, 42, 59, 61, 335)),
    ("big M", False, (46, 49, 345)),
    ("fixed charges", False, (55,)),
    ("balances", False, (59,)),
    ("loose bounds", True, (5, 30, 31)),
    ("fixed charges", True, (1, 162, 1086)),
    ("money", True, (18, 49)),
    ("big M", True, (1536,)),
    ("balances", True, (111, 1398)),
    ("zero denominators", True, (17, 50, 89, 95, 96)),
    ("unbounded integers", True, (3, 7, 12, 237)),
]


def test_the_hard_seeds_still_draw_the_same_models():
    """A change to a generator would otherwise leave them as ordinary models, unnoticed."""
    problems = [draw(f, m, seed).problem() for f, m, seeds in HARD for seed in seeds]
    entries = [problem.region.A.toarray().tolist() for problem in problems]
    entries += [np.ravel(problem.alpha).tolist() for problem in problems]
    assert zlib.crc32(repr(entries).encode()) == 1693169630


@pytest.mark.parametrize(
    "trial", [Trial("ratios", f + ", minimax" * m, seed) for f, m, seeds in HARD for seed in seeds]
)
def test_hard_ones(trial):
    assert run_trial(trial) == ("right", "")


@pytest.mark.parametrize(
    "trial",
    [Trial("ratios", "loose bounds", 86), Trial("ratios", "balances, minimax", 7)]
    + [Trial("ratios", "balances", seed) for seed in (59, 67, 81, 148)],
)
def test_hard_ones_on_the_route_for_many_integers(trial, monkeypatch):
    for name in ("_VERY_FEW_INTEGERS", "_FEW_INTEGERS"):
        monkeypatch.setattr(f"fracopt._sets.linear.wide.routes.{name}", 0)
    assert run_trial(trial) == ("right", "")


@pytest.mark.parametrize(
    ("family", "seed"),
    [("fixed charges", 277), ("free variables", 207), ("free variables", 268), ("decimals", 196)],
)
def test_hard_ones_on_cbc(family, seed):
    assert run_trial(Trial("ratios", family, seed), "cbc") == ("right", "")


@pytest.mark.parametrize("minimax", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_few_of_each_family(family, minimax):
    for seed in range(1000, 1008):
        assert run_trial(Trial("ratios", family + ", minimax" * minimax, seed)) == ("right", ""), (
            seed
        )


@pytest.mark.parametrize("family", KINDS["integers"].families(0))
def test_one_of_each_family_with_many_integers(family):
    assert run_trial(Trial("integers", family, 3)) == ("right", "")


@pytest.mark.parametrize("family", KINDS["proofs"].families(0))
def test_one_of_each_family_of_proofs(family):
    assert run_trial(Trial("proofs", family, 3)) == ("right", "")


@given(modellers_problems(), st.sampled_from(GENERAL_BACKENDS), st.data())
def test_no_strategy_on_any_backend_is_wrong(problem, backend, data):
    try:
        result = fracopt.solve(
            problem, data.draw(st.sampled_from(strategies_for(problem))), backend
        )
    except fracopt.BackendError as error:
        result = error.result
    judge(problem, result, None)


def as_points(region):
    """Every vertex and ray of every slice, exactly."""
    return {generator for generators in slices(region) for generator in generators}


@pytest.mark.parametrize("family", ["loose bounds", "big M", "fixed charges", "balances"])
def test_tightening_keeps_every_point_and_adds_none(family):
    regions = [draw(family, False, seed).problem().region for seed in range(40)]
    tightened = [(region, new) for region in regions if (new := tighten(region)) is not region]
    assert len(tightened) > 8
    for region, new in tightened:
        assert as_points(new) == as_points(region)


def test_tightening_changes_no_dual():
    """Even where a row implies exactly the bound that the optimum lies on."""
    rows = {"A_ub": [[2, 0], [1, 1], [1, -1]], "b_ub": [6, 5, 1e10], "bounds": (0, 1e9)}
    problem = fracopt.Problem([-3, -1], [0, 0], beta=1, **rows)
    assert tighten(problem.region).upper.max() < 20
    expected = linprog([-3, -1], **rows).ineqlin.marginals
    assert fracopt.solve(problem).duals == pytest.approx(expected)


@pytest.mark.parametrize("minimax", [False, True])
def test_the_judge_catches_each_kind_of_wrong_result(minimax):
    problem = draw("money", minimax, 3).problem()
    result, way = fracopt.solve(problem), 1 if problem.sense == "min" else -1
    worse, better = (result.value + k * way * 1e-6 * abs(result.value) for k in (1, -1))
    step, nothing = result.trace[-1], {"x": None, "value": np.nan, "bound": way * np.inf}
    for lie in (
        {"trace": (attrs.evolve(step, bound=worse),)},
        {"trace": (attrs.evolve(step, value=better),)},
        {"status": "infeasible", "trace": (), **nothing},
        {"status": "unbounded", "value": -way * np.inf, "bound": -way * np.inf},
        {"x": result.x + 0.4},
    ):
        with pytest.raises((AssertionError, fracopt.VerificationError)):
            judge(problem, attrs.evolve(result, **lie), None)
