import math

import numpy as np
import pytest

import fracopt
from fracopt import ModelBuilder, NormalForm, UnsupportedError

X, Y, Z = (NormalForm({column: 1.0}) for column in range(3))


def plus(*forms):
    return NormalForm.sum((1.0, f if isinstance(f, NormalForm) else number(f)) for f in forms)


def number(value):
    return NormalForm(constant=value)


def builder(names="xyz", z=(None, None, False)):
    kinds = [(1, 3, False), (2, 9, False), z]
    variables = list(zip(names, kinds, strict=True))
    return ModelBuilder(lambda v: v[1], variables, lambda v: v[0])


def test_denominators_that_differ_by_a_factor_or_its_rounding_are_one():
    bottom = plus(X, Y, 1)
    tenth = plus(*[number(0.1) * bottom] * 3) / number(3)
    top, shared = plus(X / bottom, Y / tenth, Z / (number(-2) * bottom), 4).as_ratio()
    assert shared is bottom
    assert (top.terms, top.constant) == (pytest.approx({0: 5, 1: 14, 2: -0.5}), 4)
    assert plus(X / bottom, Y / plus(bottom, 1e-9)).as_ratio() is None


def test_a_ratio_of_equals_keeps_its_denominator():
    assert (X / X).as_ratio()[1] is X


def test_repeated_names_are_told_apart_and_rows_keep_theirs():
    model = builder(["x", "x", "x (2)"])
    model.add_ratio_constraint(([(model.variables[0], 1)], 0), Y, -math.inf, 0.5, "share")
    model.add_row(plus(X, Y), upper=7, name="room")
    model.add_row(abs(plus(Z, -1)), upper=2, name="near")
    model.add_row(Z, upper=5)
    problem = model.problem(plus(X, Z), ([], 1), "max")
    assert problem.names == ("x", "x (3)", "x (2)")
    assert problem.row_names == ("room", "near", "near (2)", "row 3", "share")
    # x = 7·s/(1 + s) at a share s of 0.5, and z = 1 + its distance.
    assert model.duals(fracopt.solve(problem)) == pytest.approx([7 / 1.5**2, 1 / 3, 1, 0])


def test_a_builder_without_names_gives_none():
    model = ModelBuilder(lambda variable: (0, 1, False))
    model.add_row(([("x", 1), ("x", 1)], 0), upper=1)
    problem = model.problem(([("x", 1)], 0), ([], 2), "max")
    assert (problem.names, problem.row_names) == (None, None)
    assert fracopt.solve(problem).value == 0.25


def test_a_defined_variable_keeps_its_bounds_and_its_rows():
    model = builder(z=(None, 1.2, False))
    model.add_row(plus(Z, number(-1) * X / Y), 0, 0)
    problem = model.problem(Z, sense="max")
    assert problem.names == ("x", "y")
    assert model.values(fracopt.solve(problem).x)[2] == pytest.approx(1.2)
    model.add_rows(np.array([[0, 0, 2.0]]), np.array([-np.inf]), np.array([1.0]), ["half"])
    assert fracopt.solve(model.problem(Z, sense="max")).value == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("z", "sense", "words"),
    [((None, None, True), "max", "no limit on one ratio"), ((None, None, False), "min", "limit")],
)
def test_a_variable_that_a_ratio_does_not_settle_is_not_substituted(z, sense, words):
    model = builder(z=z)
    model.add_row(plus(Z, number(-1) * X / Y), upper=0, name="cap", source="z <= x/y")
    with pytest.raises(UnsupportedError, match=f"constraint cap z <= x/y .*{words}"):
        model.problem(Z, sense=sense)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: X * Y, "multiplies variables"),
        (lambda: X / Y / Z, "multiplies variables"),
        (lambda: X / plus(X, Y / Z), "divides by more"),
        (lambda: X / number(0), "divides by zero"),
        (lambda: plus(abs(X), abs(Y)), "adds up"),
        (lambda: abs(X) / Y, "put the whole ratio inside"),
        (lambda: NormalForm.least([abs(X), Y]), "within a minimum"),
        (lambda: builder().problem(abs(X / Y), sense="max"), "best of several"),
        (lambda: builder().problem(abs(plus(X / Y, Z))), "worst of several sums"),
    ],
)
def test_what_has_no_form_says_why(make, words):
    with pytest.raises(UnsupportedError, match=words):
        make()
