import pickle

import attrs
import numpy as np
import pandas as pd
import pytest

import fracopt
from fracopt import MinimaxProblem, Problem, ProblemError, RatioConstraint

ARGUMENTS = {
    "c": [3, 1],
    "d": [1, 4],
    "alpha": 1,
    "beta": 1,
    "A_ub": [[-1, 1], [1, 1]],
    "b_ub": [2, 7],
    "A_eq": [[1, 2]],
    "b_eq": [6],
    "constraints": RatioConstraint([0, 1], [1, 1], beta=1, ub=0.6),
    "names": ["wheat", "barley"],
    "row_names": ["rotation", "land", "water", "share"],
}


def plan(**changes):
    return Problem(**ARGUMENTS | changes)


@pytest.mark.parametrize(
    ("changes", "same"),
    [
        ({}, {}),
        ({"c": [5, 6], "beta": 2, "sense": "max"}, {"c": [5, 6], "beta": 2, "sense": "max"}),
        ({"d": {"barley": 9}}, {"d": [1, 9]}),
        ({"d": {0: 9}}, {"d": [9, 4]}),
        ({"c": pd.Series({"barley": 5, "wheat": 6})}, {"c": [6, 5]}),
        ({"b_ub": [3, 8], "b_eq": 5}, {"b_ub": [3, 8], "b_eq": [5]}),
        ({"b_ub": {"land": 9}, "b_eq": {"water": 4}}, {"b_ub": [2, 9], "b_eq": [4]}),
        ({"row_upper": {"land": 1e20}}, {"b_ub": [2, np.inf]}),
        ({"row_upper": [3, 8, 5], "row_lower": {"water": 5}}, {"b_ub": [3, 8], "b_eq": [5]}),
        (
            {"row_upper": {"share": 0.5}},
            {"constraints": RatioConstraint([0, 1], [1, 1], beta=1, ub=0.5)},
        ),
        ({"bounds": (1, None)}, {"bounds": (1, None)}),
        ({"bounds": {"barley": (None, 3)}}, {"bounds": [(0, None), (None, 3)]}),
        ({"integrality": 1}, {"integrality": [1, 1]}),
        ({"integrality": {"wheat": True}}, {"integrality": [1, 0]}),
    ],
)
def test_it_is_the_problem_built_anew_and_the_old_one_stays(changes, same):
    old = pickle.loads(pickle.dumps(plan()))
    new = old.replace(**changes)
    assert (new, old) == (plan(**same), plan())
    assert new.replace(b_ub={"land": 1}).region.row_upper[1] == 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"c": {"weat": 1}}, "c has no entry 'weat'. Did you mean 'wheat'"),
        ({"b_ub": {"water": 1}}, "b_ub has no entry 'water'"),
        ({"b_ub": {2: 1}}, "b_ub has no entry 2"),
        ({"b_up": [1, 2]}, "no argument 'b_up'. Did you mean 'b_ub'"),
        ({"c": [1, 2, 3]}, "c has 3 entries, but 2 are needed"),
        ({"b_ub": [1]}, "b_ub has 1 entries, but 2 are needed"),
        ({"d": {"wheat": np.nan}}, r"d\['wheat'\] is NaN"),
        ({"d": {"wheat": np.inf}}, "must be a finite number"),
        ({"row_lower": {"land": np.inf}}, "asks for a value between inf"),
        ({"bounds": {"wheat": 3}}, r"bounds\['wheat'\] must be a \(lower, upper\) pair"),
        ({"integrality": {"wheat": 0.5}}, "use 0"),
        ({"sense": "maximise"}, "Did you mean 'max'"),
    ],
)
def test_a_bad_change_is_named(changes, words):
    with pytest.raises(ProblemError, match=words):
        plan().replace(**changes)


def test_a_problem_from_a_file_points_to_row_upper(tmp_path):
    fracopt.write(plan(constraints=(), row_names=None), tmp_path / "plan.lp")
    with pytest.raises(ProblemError, match="Use row_upper"):
        fracopt.read(tmp_path / "plan.lp").replace(b_ub=[1, 2])


@pytest.mark.parametrize("kind", [MinimaxProblem, fracopt.SumProblem])
def test_several_ratios(kind):
    rest = {"A_ub": [[1, 1]], "names": ["a", "b"], "row_names": ["room"]}
    old = kind([[1, 2], [3, 4]], np.eye(2), beta=1, b_ub=[4], **rest)
    new = old.replace(C={"b": [7, 0]}, beta={1: 5}, alpha=2, b_ub={"room": 6})
    assert new == kind([[1, 7], [3, 0]], np.eye(2), alpha=2, beta=[1, 5], b_ub=[6], **rest)


@pytest.mark.parametrize(
    "changes",
    [
        {"row_upper": np.array([2, np.nan, 6])},
        {"row_lower": np.zeros(2)},
        {"upper": [1, -np.inf]},
        {"A": np.full((3, 2), np.inf)},
        {"A": np.ones((3, 3))},
        {"integrality": np.array([0, 7])},
        {"ratio_constraints": ((9, ARGUMENTS["constraints"]),)},
    ],
)
def test_a_changed_region_is_checked_like_a_new_one(changes):
    with pytest.raises(ProblemError):
        attrs.evolve(plan(), region=attrs.evolve(plan().region, **changes))


def test_a_region_is_copied():
    upper = np.array([5.0, 5.0])
    problem = attrs.evolve(plan(), region=attrs.evolve(plan().region, upper=upper))
    upper[0] = np.nan
    assert problem == plan(bounds=(0, 5))


def test_combinatorial_problems():
    edges, models = [("a", "b"), ("b", "a"), ("b", "a")], fracopt.models
    ring = models.cycle(edges, [3, 5, 1], 1)
    assert ring.replace(c={("a", "b"): 9, 2: 0}, d=2) == models.cycle(edges, [9, 5, 0], 2)
    with pytest.raises(ProblemError, match="several entries"):
        ring.replace(c={("b", "a"): 9})
    jobs = models.assignment([[1, 4], [2, 9]], np.ones((2, 2))).replace(c={(1, 0): 7}, sense="max")
    assert jobs == models.assignment([[1, 4], [7, 9]], np.ones((2, 2)), sense="max")
