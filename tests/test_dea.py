from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import fracopt


def test_many_units_agree_with_one_full_lp_each_and_on_an_executor():
    X, Y = np.random.default_rng(0).uniform(1, 9, (2, 2100, 2))
    scores = fracopt.dea(X, Y).scores
    for j in range(0, 2100, 150):
        full = linprog(np.r_[-Y[j], 0, 0], np.c_[Y, -X], np.zeros(len(X)), [np.r_[0, 0, X[j]]], [1])
        assert scores[j] == pytest.approx(-full.fun)
    with ThreadPoolExecutor(2) as pool:
        assert fracopt.dea(X, Y, executor=pool).scores == pytest.approx(scores)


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
