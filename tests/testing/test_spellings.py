"""The stress models that are typed into the modelling libraries."""

import pytest

from fracopt._modelling.residues import Judgement
from fracopt.testing._stress import spellings, spellings_layers
from fracopt.testing._stress.run import Trial, run_trial


def endings(family, seeds):
    return [run_trial(Trial("spellings", family, seed))[0] for seed in seeds]


@pytest.mark.parametrize("family", spellings.families(0))
def test_each_spelling_has_the_exact_answer(family):
    assert endings(family, range(6)) == ["right"] * 6


@pytest.mark.slow
@pytest.mark.parametrize("family", spellings.families(0))
def test_more_spellings_have_no_wrong_answer(family):
    assert "wrong" not in endings(family, range(6, 100))


@pytest.mark.parametrize(
    ("family", "remedy", "plain"),
    [
        ("pulp, ratio", "fracopt._modelling.api.judged", Judgement),
        (
            "pyomo, ratio",
            "fracopt._modelling.normal_form.total_as_meant",
            lambda terms, _: sum(terms),
        ),
        ("cvxpy, ratio", "fracopt.rounding.as_typed", lambda totals, _: totals),
    ],
)
def test_they_catch_a_layer_that_leaves_residues(family, remedy, plain, monkeypatch):
    monkeypatch.setattr(remedy, plain)
    assert any(endings(family, [seed]) == ["wrong"] for seed in range(100))


def test_only_installed_libraries_are_drawn(monkeypatch):
    monkeypatch.setitem(spellings_layers.LAYERS, "no_such_library", spellings_layers.Pulp)
    spellings_layers.installed.cache_clear()
    assert spellings_layers.installed() == ["pulp", "mip", "pyomo", "cvxpy"]


def test_an_unbounded_ratio_has_no_residue_for_a_denominator():
    assert endings("pulp, ratio", [7300096]) == ["right"]
