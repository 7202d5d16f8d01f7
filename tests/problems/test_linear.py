import pickle

import attrs
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint

import fracopt
from fracopt import Problem, ProblemError
from tests.support import thesis_example

A, B = [[-1, 1], [1, 1], [1, 2]], [2, 7, 10]
SPARSE = [
    getattr(sp, f"{layout}_{kind}")
    for layout in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr")
    for kind in ("array", "matrix")
]


@pytest.mark.parametrize(
    "convert",
    [lambda a: tuple(map(tuple, a)), np.array, np.int8, np.float32, pd.DataFrame, *SPARSE],
)
def test_a_matrix_may_come_in_any_form(convert):
    assert thesis_example(A_ub=convert(A)) == thesis_example()


@pytest.mark.parametrize(
    "convert",
    [tuple, np.uint8, pd.Series, pd.DataFrame, lambda v: [v], lambda v: sp.csr_array([v])],
)
def test_a_vector_may_come_in_any_form(convert):
    problem = Problem(convert([3, 1]), convert([1, 4]), alpha=1, beta=1, A_ub=A, b_ub=convert(B))
    assert problem == thesis_example()


def test_booleans_are_numbers():
    flags = np.array([True, False])
    problem = Problem(flags, ~flags, A_ub=[flags], b_ub=[True], integrality=flags)
    assert problem == Problem([1, 0], [0, 1], A_ub=[[1, 0]], b_ub=[1], integrality=[1, 0])


def test_repeated_sparse_entries_add_up():
    repeated = sp.coo_array(([1, 2], ([0, 0], [1, 1])), shape=(1, 2))
    assert thesis_example(A_ub=repeated, b_ub=[1]).region.A.toarray().tolist() == [[0, 3]]


@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        (None, [0, 0], [np.inf, np.inf]),
        ((None, 3), [-np.inf, -np.inf], [3, 3]),
        ([(1, 2)], [1, 1], [2, 2]),
        ([(1, None), (None, 2)], [1, -np.inf], [np.inf, 2]),
        (np.array([[1, 2], [3, 4]]), [1, 3], [2, 4]),
        (Bounds(1, [2, 3]), [1, 1], [2, 3]),
        ((-1e30, 1e20), [-np.inf, -np.inf], [np.inf, np.inf]),
    ],
)
def test_bounds_are_read_as_linprog_reads_them(bounds, lower, upper):
    region = thesis_example(bounds=bounds).region
    assert (region.lower.tolist(), region.upper.tolist()) == (lower, upper)


def test_rows_come_in_the_documented_order():
    ranged = LinearConstraint([[5, 6]], -1, 9)
    region = Problem(
        [1, 1], [1, 1], A_ub=[[1, 2]], b_ub=[7], A_eq=[[3, 4]], b_eq=[8], constraints=ranged
    ).region
    assert region.A.toarray().tolist() == [[1, 2], [3, 4], [5, 6]]
    assert region.row_lower.tolist() == [-np.inf, 8, -1]
    assert region.row_upper.tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"A_ub": [[1, 2, 3]], "b_ub": [1]}, "A_ub has 3 columns, but there are 2 variables"),
        ({"b_ub": [1, 2]}, "b_ub has 2 entries, but A_ub has 3 rows"),
        ({"b_ub": None}, "A_ub is given without b_ub"),
        ({"b_eq": [1]}, "b_eq is given without A_eq"),
        ({"b_ub": [1, np.nan, 3]}, r"b_ub\[1\] is NaN"),
        ({"b_ub": [1, -np.inf, 3]}, r"b_ub\[1\]"),
        ({"A_ub": [[1, 2], [3, np.inf], [0, 0]]}, r"A_ub\[1, 1\] is inf"),
        ({"A_ub": sp.csr_array([[1, 2], [np.nan, 0], [0, 0]])}, r"A_ub\[1, 0\] is NaN"),
        ({"A_ub": [[1, 2], [3], [4, 5]]}, "A_ub must be a regular array"),
        ({"A_ub": np.ones((3, 2)) * 1j}, "A_ub must be a regular array of real numbers"),
        ({"A_ub": np.ones((3, 2, 1))}, "two-dimensional"),
        ({"alpha": "one"}, "alpha must be"),
        ({"alpha": None}, "alpha is None"),
        ({"beta": [1, 2]}, "beta must be one number"),
        ({"beta": np.nan}, "beta is NaN"),
        ({"bounds": [(0, 1)] * 3}, "bounds has shape"),
        ({"bounds": (0, np.nan)}, "upper bounds.* is NaN"),
        ({"bounds": (np.inf, None)}, r"bounds\[0\]"),
        ({"integrality": [1, 0, 1]}, "integrality has 3 entries"),
        ({"integrality": 0.5}, r"use 0 \(continuous\) or 1"),
        ({"sense": "maximize"}, "Did you mean 'max'"),
        ({"denominator_sign": "postive"}, "Did you mean 'positive'"),
        ({"names": ["x"]}, "names has 1 entries"),
        ({"names": ["x", "x"]}, "'x' twice"),
        ({"constraints": [{"type": "ineq"}]}, r"constraints\[0\] is a dict"),
        ({"constraints": LinearConstraint([[1]], 0, 1)}, r"constraints\[0\].A has 1 columns"),
        ({"a_ub": A}, "Did you mean 'A_ub'"),
        ({"region": thesis_example().region}, "either region or"),
    ],
)
def test_bad_data_is_named(changes, words):
    with pytest.raises(ProblemError, match=words):
        thesis_example(**changes)


@pytest.mark.parametrize(
    ("c", "d", "words"),
    [
        ([1, 2], [1], "c has 2 entries and d has 1"),
        ([], [], "at least one variable"),
        ([1, np.nan], [1, 1], r"c\[1\] is NaN"),
        ([1, 1], pd.Series([1, None], dtype="Int64"), "d"),
        (np.ma.masked_array([1, 2], [0, 1]), [1, 1], "masked"),
        (np.ones((2, 2)), [1, 1], "one-dimensional"),
        (pd.Series({"x": 1, "y": 2}), pd.Series({"y": 1, "x": 2}), "different orders"),
    ],
)
def test_bad_coefficients_are_named(c, d, words):
    with pytest.raises(ProblemError, match=words):
        Problem(c, d)


def test_semi_continuous_variables_are_refused_by_name():
    with pytest.raises(fracopt.UnsupportedError, match="semi-continuous"):
        thesis_example(integrality=[0, 2])


def test_a_problem_keeps_its_own_frozen_copy():
    c, matrix = np.array([3.0, 1.0]), sp.csr_array(np.array(A, dtype=float))
    problem = Problem(c, [1, 4], alpha=1, beta=1, A_ub=matrix, b_ub=B)
    c[0] = matrix.data[0] = 99
    assert problem == thesis_example()
    with pytest.raises(ValueError, match="read-only"):
        problem.c[0] = 0
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        problem.alpha = 2


def test_problems_and_results_survive_pickling_and_evolve():
    problem = thesis_example(names=["x", "y"])
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert attrs.evolve(problem, sense="max") == thesis_example(names=["x", "y"], sense="max")
    result = pickle.loads(pickle.dumps(fracopt.solve(problem)))
    assert (result.status, result.chosen) == ("optimal", ["y"])


def test_names_without_an_order_are_refused():
    with pytest.raises(fracopt.ProblemError, match="2 names in order"):
        thesis_example(names={"x", "y"})


@pytest.mark.parametrize("bounds", [[(0, 1), None], [(0, 1), (0,)]])
def test_ragged_bounds_are_not_read_as_lowers_and_uppers(bounds):
    with pytest.raises(fracopt.ProblemError, match="each of the 2 variables"):
        thesis_example(bounds=bounds)


def test_a_huge_side_of_a_ratio_constraint_means_none():
    assert fracopt.RatioConstraint([1], [1], lb=-1e30, ub=1e20) == fracopt.RatioConstraint([1], [1])
