"""The public models, where FRACOPT_REFERENCE points to them."""

import csv

import numpy as np
import pytest

import fracopt
from tests.plugins.installed import LICENSED, needs
from tests.support import GENERAL_BACKENDS, is_feasible, strategies_for

SMALL = "afiro adlittle blend kb2 sc50a share2b scsd1 stocfor1 recipe boeing2 p0033 egout flugpl"
FREE_SIZES = {"gurobi": 2000, "cplex": 1000}  # rows, and columns


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture(scope="module")
def answers(reference):
    def model(row, seed=None):
        seed = int(row["seed"]) if seed is None else seed
        return reference.models.ratio_model(row["family"], row["name"], seed, float(row["beta"]))

    return [(row, model) for row in rows(reference.folder / "answers.csv")]


def assert_right(problem, result, row, factor=1.0):
    expected = pytest.approx(factor * float(row["value"]), rel=1e-6, abs=0)
    assert (row["name"], result.status, result.value) == (row["name"], row["status"], expected)
    assert is_feasible(problem, result.x), row["name"]


@pytest.mark.parametrize(("top", "bottom"), [(1, 1), (1e9, 1e-9), (1e-9, 1e9)])
def test_every_published_answer_in_any_units(reference, answers, top, bottom):
    assert len(answers) == 100
    for row, build in answers:
        model = build(row)
        units = {"c": top, "alpha": top, "d": bottom, "beta": bottom}
        problem = reference.models.to_problem(model | {k: model[k] * u for k, u in units.items()})
        assert_right(problem, fracopt.solve(problem), row, top / bottom)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_every_strategy_on_the_smaller_models(reference, answers, backend):
    for row, build in answers:
        if row["name"] in SMALL.split():
            problem = reference.models.to_problem(build(row))
            for strategy in strategies_for(problem):
                assert_right(problem, fracopt.solve(problem, strategy, backend), row)


@pytest.mark.parametrize(
    "backend",
    [
        *(name for name in GENERAL_BACKENDS if name != "highs"),
        *(pytest.param(name, marks=needs(name)) for name in LICENSED),
    ],
)
def test_every_published_answer_that_fits_the_licence(reference, answers, backend):
    for row, build in answers:
        problem = reference.models.to_problem(build(row))
        if max(problem.region.A.shape) <= FREE_SIZES.get(backend, np.inf):
            assert_right(problem, fracopt.solve(problem, backend=backend), row)


def test_two_methods_agree_on_other_denominators(reference, answers):
    for row, build in answers:
        if row["family"] == "netlib":
            problem = reference.models.to_problem(build(row, seed=2))
            one, other = (fracopt.solve(problem, s) for s in ("auto", "charnes-cooper"))
            assert_right(problem, other, row | {"status": one.status, "value": one.value})


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_infeasible_and_unbounded_models(reference, backend):
    folder = reference.data / "lp_status"
    for row in rows(folder / "status.csv"):
        model = reference.models.read_model(folder / f"{row['name']}.mps")
        problem = reference.models.to_problem(model | {"d": np.zeros_like(model["c"]), "beta": 1})
        for strategy in strategies_for(problem):
            status = fracopt.solve(problem, strategy, backend).status
            assert (row["name"], strategy, status) == (row["name"], strategy, row["status"])
