"""The baselines are right, and the first figure can be had from a bare clone. Nothing is timed."""

import pytest

import fracopt
from benchmarks import baselines, speed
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
