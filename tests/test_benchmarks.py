"""The baselines are right, and the first figure can be had from a bare clone. Nothing is timed."""

import numpy as np
import pytest

import fracopt
from benchmarks import (
    baselines,
    minimax,
    plant_models,
    plants,
    portfolio_models,
    portfolios,
    power,
    speed,
)
from benchmarks.cases import as_model, confirm
from benchmarks.harness import Options
from tests.support import small_knapsack, thesis_example


def test_the_baselines_give_the_known_answers():
    assert baselines.charnes_cooper(as_model(thesis_example())) == pytest.approx(1 / 3)
    assert baselines.dinkelbach(as_model(small_knapsack())) == pytest.approx(-21 / 8)


def test_a_wrong_answer_ends_a_benchmark():
    with pytest.raises(SystemExit, match="wrong answer"):
        confirm("it", thesis_example(), fracopt.solve(thesis_example(alpha=2)), 1 / 3)


def test_speed_takes_any_folder_of_mps_files(tmp_path, capsys):
    fracopt.write(fracopt.models.random_lp(5, 4, 10, 0), tmp_path / "mine.mps")
    speed.run(Options(quick=True, seed=None, folders=[tmp_path]))
    printed = capsys.readouterr().out
    assert "| thesis-size LPs | 12 | 0 |" in printed
    assert f"| {tmp_path.name} | 1 | 0 |" in printed


# Each comparison below ends the run unless fracopt and its rival agree.


@pytest.mark.parametrize("family", portfolio_models.FAMILIES)
def test_a_portfolio_agrees_with_its_form_by_hand(family):
    assert portfolios.speed_up(family, 20, 0) > 0


def test_a_backtest_agrees_with_its_form_by_hand():
    assert portfolios.backtest_speed_up(30, 0, rebalances=3) > 0


@pytest.mark.parametrize("family", plant_models.FAMILIES)
def test_a_plant_is_the_same_in_arrays_in_pyomo_and_by_hand(family):
    assert min(plants.speed_ups(family, 24, 0)) > 0
    assert plants.translation_over_building(family, 24, 0) > 0


@pytest.mark.parametrize("sweep", [plants.sweep_from_arrays, plants.sweep_from_pyomo])
def test_a_sweep_of_prices_agrees_with_a_persistent_solver(sweep):
    assert sweep(48, 0) > 0


def test_listing_leaves_out_the_points_that_break_a_row_or_have_no_ratio():
    model = {"C": [[1, 4], [2, 1]], "D": [[1, 2], [0, 1]], "A_ub": [[1, 1]], "b_ub": [1]}
    arrays = {name: np.array(data) for name, data in model.items()}
    assert minimax.by_listing(arrays | {"alpha": 0, "beta": 0}) == 2


@pytest.mark.parametrize("family", minimax.FAMILIES)
def test_a_minimax_problem_agrees_with_listing(family):
    *_, is_stopped = minimax.compare(family, 6, 0)
    assert not is_stopped


@pytest.mark.parametrize("layout", power.LAYOUTS)
@pytest.mark.parametrize("objective", power.LINKS)
def test_power_control_agrees_with_the_search_on_boxes_and_with_scip(objective, layout):
    draw = power.Draw(objective, layout, 3, seed=0)
    assert power.against_boxes(draw)[2:] == (True, True)
    assert not power.against_scip(draw)[1]
