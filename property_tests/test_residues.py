"""Tiny coefficients in libraries that add terms up themselves: real ones, and rounding residues."""

import contextlib
from fractions import Fraction
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt


@contextlib.contextmanager
def in_pulp():
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("plan")

    def variable(name, low, high, is_whole=False):
        return model.add_variable(name, low, high, cat="Integer" if is_whole else "Continuous")

    yield SimpleNamespace(model=model, variable=variable, require=model.__iadd__)


@contextlib.contextmanager
def in_mip():
    mip = pytest.importorskip("mip")
    model = mip.Model(solver_name=mip.CBC)

    def variable(name, low, high, is_whole=False):
        high = mip.INF if high is None else high
        return model.add_var(name, low, high, var_type="I" if is_whole else "C")

    yield SimpleNamespace(model=model, variable=variable, require=model.add_constr)


@contextlib.contextmanager
def in_gurobi():
    gp = pytest.importorskip("gurobipy")
    with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as model:

        def variable(name, low, high, is_whole=False):
            high = gp.GRB.INFINITY if high is None else high
            return model.addVar(low, high, name=name, vtype="I" if is_whole else "C")

        yield SimpleNamespace(model=model, variable=variable, require=model.addConstr)


in_each_library = pytest.mark.parametrize("library", [in_pulp, in_mip, in_gurobi])
units = st.sampled_from([2**40, 2**30, 2**50, 10**12, 10**15])
prices = st.integers(1, 99) | st.sampled_from([0.5, 0.023, 12.75])
rents = st.sampled_from([5000, 120, 250_000])


@in_each_library
@given(units, prices, rents, st.integers(1, 200), st.integers(50, 300), st.booleans())
def test_a_price_per_byte_counts(library, unit, price, rent, least, per_rack, has_bound):
    """Without a bound of its own, the range of the bytes follows from the racks that hold them."""
    most = 500 if has_bound else 4 * per_rack
    with library() as the:
        stored = the.variable("bytes", least * unit, most * unit if has_bound else None)
        racks = the.variable("racks", 1, 4, is_whole=True)
        the.require(stored <= per_rack * unit * racks)
        cost = price * stored / unit + rent * racks
        result = fracopt.solve_model(the.model, cost, stored / unit, sense="min")
    fillings = [(count, min(most, count * per_rack)) for count in range(1, 5)]
    best = min(Fraction(rent * count, held) for count, held in fillings if held >= least)
    assert (result.status, result.value) == ("optimal", pytest.approx(price + float(best)))


@given(units, prices, rents, st.integers(1, 400))
def test_a_price_per_byte_counts_in_a_row(unit, price, rent, affordable):
    """Only PuLP is tried, as the solvers of the other two drop such an entry as it is added."""
    with in_pulp() as the:
        stored = the.variable("bytes", 0, 500 * unit)
        racks = the.variable("racks", 1, 4, is_whole=True)
        the.require(price * stored / unit + rent * racks <= rent + price * affordable)
        result = fracopt.solve_model(the.model, stored / unit, racks + 1, sense="max")
    assert (result.status, result.value) == ("optimal", pytest.approx(affordable / 2))


@in_each_library
@given(
    whole=st.sampled_from([54321, 1, 987, 1_234_567]) | st.integers(1, 10**7),
    cents=st.integers(1, 99),
    place=st.sampled_from(["D", "N", "row", "constant of D", "constant of a row"]),
    most=st.sampled_from([1, 10, 1000]),
    gains=st.tuples(st.integers(1, 5), st.integers(1, 5)),
)
def test_terms_that_cancel_are_nothing_or_are_named(library, whole, cents, place, most, gains):
    def nothing(where, factor):
        if where != place:
            return 0
        return (100 * whole + cents) / 100 * factor - whole * factor - cents / 100 * factor

    with library() as the:
        rebate, b = the.variable("rebate", 0, most), the.variable("b", 0, 5, is_whole=True)
        spare = the.variable("spare", 0, 5)
        the.require(nothing("row", rebate) + nothing("constant of a row", 1) + spare == 0)
        the.require(rebate + b <= most + 5)
        top = nothing("N", rebate) + gains[1] * b + (0 if place == "N" else gains[0] * rebate)
        bottom = nothing("D", rebate) + nothing("constant of D", 1) + b
        try:
            result, refusal = fracopt.solve_model(the.model, top, bottom, sense="max"), None
        except fracopt.ProblemError as error:
            refusal = str(error)
    if refusal is not None:
        assert ("constant" if "constant" in place else "rebate") in refusal
        return
    best = gains[1] + (0 if place == "N" else gains[0] * most)  # at b = 1
    assert (result.status, result.value) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("loose", [1e10, 1e11, 1e12])
def test_a_loose_bound_makes_no_price_of_a_residue(loose):
    """As typed, the denominator is 1 + y, and the best ratio is the bound."""
    with in_pulp() as the:
        x, y = the.variable("x", 0, loose), the.variable("y", 0, 1)
        bottom = 1 + y + 2.1 * x + 2.2 * x - 4.3 * x
        assert 0 < abs(bottom[x]) < 1e-14
        with pytest.raises(fracopt.ProblemError, match="of x in the objective's denominator"):
            fracopt.solve_model(the.model, x + y, bottom, sense="max")


def test_a_residue_that_shows_only_in_the_last_digits_is_left_out_and_verifies():
    with in_pulp() as the:
        x, y = the.variable("x", 0, 1e6), the.variable("y", 0, 1)
        the.require(x >= y)
        top, bottom = x + y, 1 + y + 2.1 * x + 2.2 * x - 4.3 * x
        result = fracopt.solve_model(the.model, top, bottom, sense="max")
        assert result.value == 1e6
        fracopt.verify(the.model, result, numerator=top, denominator=bottom)
