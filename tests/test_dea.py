from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import fracopt
from tests.support import Tampered


def full_lp(X, Y, j, convex):
    rows = np.c_[np.r_[X.T, -Y.T], -np.r_[X[j], 0 * Y[j]]]
    shares = ([np.r_[np.ones(len(X)), 0]], [1]) if convex else ()
    return linprog(np.r_[np.zeros(len(X)), 1], rows, np.r_[0 * X[j], -Y[j]], *shares).fun


@pytest.mark.parametrize("returns", ["crs", "vrs"])
def test_many_units_agree_with_one_full_lp_each_and_on_an_executor(returns):
    X, Y = np.random.default_rng(0).uniform(1, 9, (2, 5200, 2))
    found = fracopt.dea(X, Y, returns=returns)
    for j in [*range(0, 5200, 400), *np.argsort(found.scores)[-90::9]]:
        assert found.scores[j] == pytest.approx(full_lp(X, Y, j, returns == "vrs"))
    assert (found.weights @ np.c_[X, -Y][::7].T >= found.intercepts[:, None] - 1e-8).all()
    with ThreadPoolExecutor(2) as pool:
        on_pool = fracopt.dea(X, Y, returns=returns, executor=pool)
    assert on_pool.scores == pytest.approx(found.scores)


def test_units_without_outputs_score_zero():
    assert not fracopt.dea(np.arange(1, 301), np.zeros(300)).scores.any()


def test_data_frames_keep_their_labels():
    table = pd.DataFrame({"staff": [2, 4], "sales": [2, 2]}, index=["a", "b"])
    found = fracopt.dea(table[["staff"]], table[["sales"]])
    assert (found.scores["b"], found.peers[1], found.to_frame().loc["b", "target staff"]) == (
        0.5,
        {"a": 1},
        2,
    )
    with pytest.raises(fracopt.ProblemError, match="unit 'a', column 'sales'"):
        fracopt.dea(table[["staff"]], -table[["sales"]])


def test_published_scores(reference):
    for path in (reference.data / "dea").glob("*_scores.csv"):
        X, Y, published = reference.instances.dea_table(path.name.removesuffix("_scores.csv"))
        for key, expected in published.items():
            returns, orientation = key.split("_")
            scores = fracopt.dea(X, Y, returns=returns, orientation=orientation).scores
            assert scores == pytest.approx(expected, abs=1e-5, rel=1e-5), (path.name, key)


def test_slacks_are_the_largest_where_zeros_make_ties():
    random = np.random.default_rng(0)
    for _ in range(12):
        data = random.integers(0, 5, (130, 6)) * 1.0
        data = data[data[:, :3].any(axis=1)]
        Z = data * [1, 1, 1, -1, -1, -1] / data.mean(axis=0)
        found = fracopt.dea(data[:, :3], data[:, 3:], returns="vrs")
        for target in found.targets[::3] * [1, 1, 1, -1, -1, -1] / data.mean(axis=0):
            best = linprog(Z.sum(axis=1), Z.T, target + 1e-9, [np.ones(len(Z))], [1])
            assert best.fun == pytest.approx(target.sum(), abs=1e-6)


def test_a_batch_that_defeats_the_solver_is_split():
    def fail_on_many(call, problem, subproblem, answer):
        return None if len(problem.region.row_lower) > 4 else answer

    found = fracopt.dea([1, 2, 4, 5, 8], [1] * 5, backend=Tampered(fail_on_many))
    assert found.scores == pytest.approx([1, 1 / 2, 1 / 4, 1 / 5, 1 / 8])


def test_columns_that_span_many_magnitudes():
    X, Y = np.array([3, 4380610, 4533009]), np.array([548129636, 8, 1])
    assert fracopt.dea(X, Y, orientation="output").scores == pytest.approx(max(Y / X) * X / Y)


def test_a_series_keeps_its_name():
    staff, visits = pd.Series([1, 2], name="staff"), pd.Series([1, 1], name="visits")
    assert "target visits" in fracopt.dea(staff, visits).to_frame()
    assert list(fracopt.dea(staff, staff**2).columns) == ["input staff", "output staff"]


def test_tiny_scores_keep_their_digits():
    X, Y = np.array([1, 2628422, 911766287]), np.array([39195633314, 1, 83])
    assert fracopt.dea(X, Y).scores == pytest.approx(Y / X / Y[0], rel=1e-9, abs=0)


def banks(random):
    sizes = 10 ** random.uniform(0, 8, (120, 1))
    return np.round(sizes * random.lognormal(0, 1, (120, 5))) * (random.random((120, 5)) > 0.25)


def unrelated_sizes(random):
    return np.round(10 ** random.uniform(0, 9, (60, 5)))


def near_twins(random):
    return np.tile(random.integers(1, 20, (10, 5)), (4, 1)) * random.normal(1, 1e-9, (40, 5))


@pytest.mark.parametrize("table", [banks, unrelated_sizes, near_twins])
@pytest.mark.parametrize("orientation", ["input", "output"])
@pytest.mark.parametrize("returns", ["crs", "vrs", "drs", "irs"])
def test_peers_and_weights_prove_each_score_at_the_units_own_size(table, orientation, returns):
    data = table(np.random.default_rng(1))
    data = data[data[:, :2].any(axis=1) & data[:, 2:].any(axis=1)]
    found = fracopt.dea(data[:, :2], data[:, 2:], returns=returns, orientation=orientation)
    Z = data * [1, 1, -1, -1, -1]
    is_radial = (np.arange(5) < 2) == (orientation == "input")
    moved = Z * np.where(is_radial, found.scores[:, None], 1)
    shares = np.array([[peers.get(i, 0) for i in range(len(Z))] for peers in found.peers])
    assert min(shares.min(), found.weights.min()) >= 0
    assert (shares @ Z <= moved + 1e-9 * abs(moved)).all()
    assert returns in ("crs", "irs") or shares.sum(axis=1).max() <= 1 + 1e-9
    assert returns in ("crs", "drs") or shares.sum(axis=1).min() >= 1 - 1e-9
    weights, intercepts = found.weights, found.intercepts
    assert (weights @ Z.T - intercepts[:, None] >= -1e-9 * (weights @ data.T)).all()
    gaps = (weights * moved).sum(axis=1) - intercepts
    assert (abs(gaps) <= 1e-9 * (weights * abs(moved)).sum(axis=1)).all()


def test_a_near_twin_does_not_hide_a_better_unit():
    found = fracopt.dea([1, 10, 13], [10**10, 10**10 + 1, 10**10 + 1], returns="vrs")
    assert found.scores == pytest.approx([1, 1, 10 / 13])


@pytest.mark.parametrize("returns", ["crs", "vrs"])
def test_lps_that_defeat_the_solver_are_solved_exactly(returns):
    X, Y = np.random.default_rng(0).integers(1, 4, (2, 15, 2))
    found = fracopt.dea(X, Y, returns=returns, backend=Tampered(lambda *_: None))
    assert found.scores == pytest.approx([full_lp(X, Y, j, returns == "vrs") for j in range(15)])


@pytest.mark.parametrize("orientation", ["input", "output"])
@pytest.mark.parametrize("returns", ["crs", "vrs"])
@pytest.mark.parametrize("staff", [10**9, 10**10, 10**11])
def test_a_near_tie_leaves_no_slack(staff, returns, orientation):
    # No mix matches the second unit's staff but that unit itself, so the fourth has its slack of 2.
    inputs = [[staff, 1], [staff - 1, 5], [2 * staff, 1], [staff - 1, 7]]
    found = fracopt.dea(inputs, [1] * 4, returns=returns, orientation=orientation)
    assert found.scores.tolist() == [1] * 4
    assert found.slacks[:, 1] == pytest.approx([0, 0, 0, 2], abs=1e-12)
    assert found.peers[1] == found.peers[3] == {1: 1}


def test_a_near_tie_in_an_input_without_weight_leaves_no_slack():
    inputs = [[10**9, 8], [2 * 10**9, 2], [2 * 10**9 - 2, 8]]
    found = fracopt.dea(inputs, [1, 2, 2], returns="vrs", orientation="output")
    assert not found.slacks.any()


def test_a_tie_but_for_rounding_keeps_its_slack():
    found = fracopt.dea([[0.1 + 0.2, 1], [0.3, 5]], [1, 1])
    assert found.slacks[1, 1] == pytest.approx(4)
