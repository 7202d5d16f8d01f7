"""One model, stated in each layer, against exact arithmetic on its arrays."""

import itertools
import math
import operator
from fractions import Fraction

import cvxpy as cp
import mip
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fracopt
from fracopt.testing import exact_answer, problems


def columns(problem):
    region = problem.region
    for low, high, whole in zip(region.lower, region.upper, region.integrality, strict=True):
        yield float(low), float(high), bool(whole)


def stated(problem, x, add):
    """Adds the rows, and returns N and D."""

    def affine(row, constant=0):
        return sum(float(a) * x[j] for j, a in enumerate(row)) + constant

    region = problem.region
    for row, low, high in zip(region.A.toarray(), region.row_lower, region.row_upper, strict=True):
        if low > -math.inf:
            add(affine(row) == float(low) if low == high else affine(row) >= float(low))
        if low < high < math.inf:
            add(affine(row) <= float(high))
    return affine(problem.c, problem.alpha), affine(problem.d, problem.beta)


def in_pulp(problem):
    model = pulp.LpProblem()
    x = [
        model.add_variable(
            f"x{j}",
            *(b if math.isfinite(b) else None for b in bounds),
            "Integer" if whole else "Continuous",
        )
        for j, (*bounds, whole) in enumerate(columns(problem))
    ]
    if hasattr(model, "addVariables"):
        model.addVariables(x)  # PuLP 3 drops a variable whose coefficients are all zero
    return model, stated(problem, x, model.addConstraint), lambda result: [v.value() for v in x]


def in_mip(problem):
    model = mip.Model(solver_name=mip.CBC)
    x = [
        model.add_var(lb=a, ub=b, var_type="I" if whole else "C")
        for a, b, whole in columns(problem)
    ]
    return model, stated(problem, x, model.add_constr), lambda result: result.x


def in_pyomo(problem):
    model = pyo.ConcreteModel()
    model.x, model.rows = pyo.VarList(), pyo.ConstraintList()
    x = [model.x.add() for _ in problem.c]
    for variable, (*bounds, whole) in zip(x, columns(problem), strict=True):
        variable.bounds, variable.domain = bounds, pyo.Integers if whole else pyo.Reals
    model.rows.add(sum(x) <= 1e30)  # so that each variable occurs
    return model, stated(problem, x, model.rows.add), lambda result: [v.value for v in x]


def in_cvxpy(problem):
    x, rows = [cp.Variable(bounds=[a, b], integer=whole) for a, b, whole in columns(problem)], []
    ratio = stated(problem, x, rows.append)
    return cp.Problem(cp.Minimize(0), rows), ratio, lambda result: [v.value for v in x]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("layer", [in_pulp, in_mip, in_pyomo, in_cvxpy])
@given(problems().filter(lambda problem: exact_answer(problem).status))
def test_each_layer_gives_the_exact_answer(layer, problem):
    (model, ratio, solution), expected = layer(problem), exact_answer(problem)
    result = fracopt.solve_model(
        model, *ratio, sense=problem.sense, denominator_sign=problem.denominator_sign
    )
    assert (result.status, result.value) == (
        expected.status,
        pytest.approx(float(expected.value), nan_ok=True),
    )
    if result.success:
        top, bottom = problem.image(np.array([v or 0 for v in solution(result)]))
        assert top / bottom == pytest.approx(result.value)


def _stated_two_ways(x):
    """Pairs of a normal form and its exact value at x."""
    leaves = st.one_of(
        st.integers(0, len(x) - 1).map(lambda j: (fracopt.NormalForm({j: 1.0}), x[j])),
        st.integers(-3, 3).map(lambda c: (fracopt.NormalForm(constant=c), Fraction(c))),
    )

    def combined(drawn):
        (of_forms, of_numbers), first, second = drawn
        try:
            return of_forms(first[0], second[0]), of_numbers(first[1], second[1])
        except (fracopt.UnsupportedError, ZeroDivisionError):
            return first

    operations = st.sampled_from(
        [
            (lambda a, b: fracopt.NormalForm.sum([(1, a), (-2, b)]), lambda a, b: a - 2 * b),
            (lambda a, b: fracopt.NormalForm.least([a, b]), min),
            *((own, own) for own in (operator.mul, operator.truediv, lambda a, _: abs(a))),
        ]
    )
    return st.recursive(leaves, lambda parts: st.tuples(operations, parts, parts).map(combined))


POINT = Fraction(17, 13), Fraction(-29, 11)


@settings(max_examples=10 * settings().max_examples)
@given(_stated_two_ways(POINT))
def test_a_normal_form_has_the_value_of_its_expression(pair):
    form, value = pair
    assert form.at(POINT, {}) == pytest.approx(float(value), rel=1e-9, abs=1e-9)


@given(st.integers(0, 2**32))
def test_logarithms_and_convex_sums_agree_with_enumeration(seed):
    """Each formula is evaluated on a CVXPY variable for the model, and on numbers for the truth."""
    rng = np.random.default_rng(seed)
    C, D, E = rng.integers(-3, 9, (3, 2, 3)) / [[[2]], [[1]], [[4]]]
    D, E, k, weight = abs(D), abs(E), rng.uniform(0.1, 9, 2), rng.choice([-2, 1, 0.5])
    beta, cap, floor, sense = (
        rng.integers(0, 3),
        rng.uniform(1, 9),
        rng.uniform(-2, 0.5),
        rng.choice([1, -1]),
    )

    def formulas(x, lib):
        ratios, positive = (C @ x + 1) / (D @ x + 1), (abs(C) @ x + 1) / (D @ x + 2)
        objectives = [
            ratios[0],
            lib.sum(ratios),
            weight * lib.log(ratios[0]) + 1,
            np.array([weight, 1]) @ lib.log(ratios),
            lib.prod(positive),
            (lib.min if sense > 0 else lib.max)(lib.log(positive) + k),
        ]
        rows = [lib.sum(k / (E @ x + x[:2] + beta)) + x[2] / 2 <= cap, lib.log(ratios[1]) >= floor]
        return objectives[seed % 6], rows[: 1 + seed // 6 % 2]

    with np.errstate(all="ignore"):
        found = [formulas(np.array(x), np) for x in itertools.product(range(4), repeat=3)]
    values = [sense * value for value, rows in found if all(rows) and np.isfinite(value)]
    x = cp.Variable(3, integer=True)
    objective, rows = formulas(x, cp)
    model = cp.Problem(cp.Maximize(sense * objective), [x >= 0, x <= 3, *rows])
    if seed % 6 == 4 and not values:  # a product that is always zero looks the same
        with pytest.raises(fracopt.UnsupportedError, match="or the model is infeasible"):
            fracopt.solve_model(model)
        return
    result = fracopt.solve_model(model)
    expected = pytest.approx(max(values, default=np.nan), rel=1e-6, abs=1e-9, nan_ok=True)
    assert (result.status, result.value) == ("optimal" if values else "infeasible", expected)
