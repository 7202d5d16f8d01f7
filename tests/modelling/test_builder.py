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


class Model:
    """The least that a library with a translating plugin can be."""

    def __init__(self, kinds, rows, *goal):
        self.builder = ModelBuilder(lambda kind: kind, [list(kind) for kind in kinds])
        for row in rows:
            self.builder.add_row(*row)
        self.goal = goal

    def added_up(self, coefficients, constant):
        """An expression as a library hands it over that has added up the terms itself."""
        return list(zip(self.builder.variables, coefficients, strict=True)), constant

    @fracopt.hookimpl
    def fracopt_translate(self, model, numerator, denominator, sense):
        return fracopt.Translation(self.builder.problem(*self.goal), lambda result: None)

    def solve(self, **options):
        fracopt.register(self)
        try:
            return fracopt.solve_model(self, **options)
        finally:
            fracopt.unregister(self)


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
    model.add_row(plus(X, Y), upper=7, name="room")
    model.add_row(abs(plus(Z, -1)), upper=2, name="near")
    model.add_row(Z, upper=5)
    model.add_row(X / Y, upper=0.5, name="share")
    problem = model.problem(plus(X, Z), ([], 1), "max")
    assert problem.names == ("x", "x (3)", "x (2)")
    assert problem.row_names == ("room", "near", "near (2)", "row 2", "share")
    # x = 7·s/(1 + s) at a share s of 0.5, and z = 1 + its distance.
    assert model.duals(fracopt.solve(problem)) == pytest.approx([1 / 3, 1, 0, 7 / 1.5**2])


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
        (lambda: plus(X / Y, Z) * Z, "multiplies variables"),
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


def test_forms_mix_with_numbers():
    top, bottom = (2 / (1 - X) + 3 - Y * 4 / (X - 1)).as_ratio()
    assert (top.terms, top.constant, bottom.terms) == ({1: 4, 0: -3}, 5, {0: -1})
    assert ((-X).terms, (X / 4).terms, (1 + 2 * X).constant) == ({0: -1}, {0: 0.25}, 1)


@pytest.mark.parametrize(
    ("form", "terms"),
    [
        (X + Y - 0.7 * X - 0.3 * X, {1: 1}),
        (1000.1 * X - 1000 * X - 0.1 * X + Y, {1: 1}),
        (1_000_000.1 * X - 1_000_000 * X, {0: 0.1}),
        (sum([0.001 * X] * 1000) - X, {}),
        (X / 3 + X / 3 + X / 3 - X + 1e-20 * Y, {1: 1e-20}),
        (1e14 * X + X - 1e14 * X, {0: 1}),
        (NormalForm.sum([(1e9, X), (1e-7, X), (-1e9, X)]), {0: 1e-7}),
        ((1e15 + 1) * X - 1e15 * X, {0: 1}),
        ((number(1000) + 0.7 / 3 - 1000) * X - 0.7 / 3 * X, {}),
        (X - 0.999999999999 * X, {0: 1e-12}),
    ],
)
def test_terms_add_up_as_the_decimals_that_were_typed(form, terms):
    assert form.terms == terms


@pytest.mark.parametrize(
    ("left", "kept"),
    [
        (1 - 0.7 - 0.3, False),
        (1000.1 - 1000 - 0.1, False),
        (0.35 * (1 - 0.7 - 0.3), False),
        (5e-17, True),
        (1e-15 / 3, True),
        (2.0**-30, True),
        (2.0**-40, True),
        (1 - 0.999999999999, True),
    ],
)
def test_a_residue_in_a_librarys_own_sum_is_told_from_a_small_coefficient(left, kept):
    model = Model([(1, 3, False), (2, 9, False)], [])
    model.goal = X, model.added_up([left, 1], 0)
    assert model.solve().problem.d[0] == (left if kept else 0)


@pytest.mark.parametrize(
    ("numbers", "meant"),
    [
        ((99.1 - 99 - 0.1, 1, 0.1 * (0.3 - 0.1 - 0.2)), (0, 1, 0)),
        ((99.1 - 99, 1e9 + 0.05, 57 - 56.3), (0.1, 1e9 + 0.05, 0.7)),
        ((23456789.1 - 0.7 * 23456789.1 - 0.3 * 23456789.1, 2e7, 0), (0, 2e7, 0)),
        ((0.7 - 0.3, 1 - 0.7 - 0.3, 0), (0.4, 0, 0)),
    ],
)
def test_a_librarys_sums_are_read_as_meant(numbers, meant):
    model = Model([(1, 3, False), (2, 9, False)], [])
    model.goal = (model.added_up(numbers[:2], numbers[2]),)
    problem = model.solve().problem
    assert (*problem.c, problem.alpha) == meant


@pytest.mark.parametrize(
    ("prices", "constant"),
    [((2.0**-30, 5000), -1e6), ((0.09 / 2**30, 1e6), 0), ((0.5 / 2**40, 0.7 / 2**40), 3 / 2**40)],
)
def test_a_price_per_byte_stays(prices, constant):
    model = Model([(2**40, 2**42, False), (2, 9, False)], [])
    model.goal = (model.added_up(prices, constant),)
    result = model.solve()
    assert (*result.problem.c, result.problem.alpha) == (*prices, constant)
    assert result.value == pytest.approx(prices[0] * 2**40 + prices[1] * 2 + constant, rel=1e-12)


def test_an_objective_of_nothing_but_residues_is_refused():
    model = Model([(1, 3, False)], [])
    model.goal = (model.added_up([99.1 - 99 - 0.1], 0),)
    with pytest.raises(fracopt.ProblemError, match=r"-5\.69e-15 of x0 in the objective"):
        model.solve()


@pytest.mark.parametrize(
    ("row", "side", "status"),
    [
        (number(0.1) + 0.1 + 0.1, 0.3, "optimal"),
        (number(0.1 + 0.1 + 0.1), 0.3, "optimal"),
        (([], 0.1 + 0.1 + 0.1 - 0.3), 0, "optimal"),
        (number(0.3), 0.3000000001, "infeasible"),
    ],
)
def test_a_row_of_constants_holds_to_rounding(row, side, status):
    assert (
        Model([(1, 3, False), (2, 9, False)], [(row, side, side)], X / Y).solve().status == status
    )


@pytest.mark.parametrize(
    ("goal", "options", "value"),
    [
        (X + Y, {"strategy": "dinkelbach"}, 1),
        ((-X - Y) / (X - 9), {"denominator_sign": "negative"}, 1 / 8),
        (X + Y / (1 + X), {}, 1),
        (NormalForm.greatest([X, Y]), {"time_limit": 60}, 1),
    ],
)
def test_no_point_counts_where_a_defining_ratio_has_no_value(goal, options, value):
    model = Model([(0, 3, True), (0, 3, True), (0.5, 1, False)], [(Z - X / (X + Y), 0, 0)], goal)
    result = model.solve(**options)
    assert (result.status, result.value) == ("optimal", pytest.approx(value))
    assert 0.5 <= model.builder.values(result.x)[2] <= 1


@pytest.mark.parametrize(
    ("goal", "value"),
    [(3 * X, 0), (X / (X - 2) + 3 * X, 0), (NormalForm.greatest([X / (X - 2), X - 1]), 1 - 2**0.5)],
)
def test_denominator_sign_does_not_apply_to_a_linear_term(goal, value):
    result = Model([(0, 1, False)], [], goal).solve(denominator_sign="negative")
    assert (result.status, result.value) == ("optimal", pytest.approx(value))
    fracopt.verify(result.problem, result)


@pytest.mark.parametrize("least", [0, 2])
def test_a_bound_that_a_ratio_never_lets_a_variable_reach_makes_no_maximum(least):
    s, t = NormalForm({2: 1.0}), NormalForm({3: 1.0})
    kinds = [(0.1, 5, False)] * 2 + [(least, None, False)] * 2
    rows = [(s - 12 / X, 0), (t - 27 / Y, 0), (X + Y, -math.inf, 5)]
    assert Model(kinds, rows, s + t).solve().value == pytest.approx(15)


def test_a_bound_that_can_be_reached_is_kept():
    model = Model([(1, 5, False), (0, 1, False), (4, None, False)], [(Z - 12 / X, 0)], Z)
    assert model.solve().value == pytest.approx(4)


def test_multiples_of_a_long_denominator_merge_however_their_entries_round():
    rng = np.random.default_rng(0)
    for _ in range(20):
        entries = rng.uniform(0.01, 1e6, 300).round(2).tolist()
        first, second = (NormalForm({j: c * k for j, c in enumerate(entries)}) for k in (1, 0.1))
        assert len((X / first + Y / second).ratios) == 1
