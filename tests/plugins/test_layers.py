import cvxpy as cp
import mip
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from scipy.optimize import nnls

from fracopt import DenominatorError, UnsupportedError, solve_model
from fracopt_cvxpy._affine import Columns


def pyomo_model(objective):
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = (pyo.Var(bounds=(1, 4)) for _ in range(3))
    model.z.fix(2)
    model.p = pyo.Param(initialize=3, mutable=True)
    model.block = pyo.Block()
    model.block.share = pyo.Constraint(expr=model.x / (model.x + model.y) <= 0.75)
    model.off = pyo.Constraint(expr=model.x <= 1)
    model.off.deactivate()
    model.goal = pyo.Objective(expr=objective(model), sense=pyo.maximize)
    return model


def test_pyomo_factors_offsets_parameters_fixed_variables_and_blocks():
    model = pyomo_model(lambda m: 5 - m.p * (-(m.z * m.x) / m.y) / 2 + 1 / m.y)
    assert solve_model(model).value == pytest.approx(15) == pyo.value(model.goal)


@pytest.mark.parametrize(
    "objective",
    [
        lambda m: m.x / m.y + m.y / m.x,
        lambda m: m.x * m.y / m.x,
        lambda m: m.x + 1 / m.y,
        lambda m: pyo.log(m.x),
    ],
)
def test_pyomo_terms_that_cannot_be_handled_are_named(objective):
    with pytest.raises(UnsupportedError, match=r"The term .*x"):
        solve_model(pyomo_model(objective))


def test_sos_sets_and_unknown_models_are_refused():
    in_pyomo, in_pulp, in_mip = (
        pyomo_model(lambda m: m.x),
        pulp.LpProblem(),
        mip.Model(solver_name="CBC"),
    )
    in_pyomo.v = pyo.Var([1, 2])
    in_pyomo.s = pyo.SOSConstraint(var=in_pyomo.v, sos=1)
    in_pulp.sos1["s"] = {pulp.LpVariable("x"): 1}
    in_mip.add_sos([(in_mip.add_var(), 1), (in_mip.add_var(), 2)], 1)
    for model, words in ((in_pyomo, "SOS"), (in_pulp, "SOS"), (in_mip, "SOS"), ({}, "dict")):
        with pytest.raises(UnsupportedError, match=words):
            solve_model(model, 1, 1)


@pytest.mark.parametrize("n", [3, 200])
def test_cvxpy_affine_expressions_have_the_values_that_cvxpy_gives_them(n):
    random = np.random.default_rng(0)
    X, v, M = cp.Variable((n, 3)), cp.Variable(3), random.normal(size=(3, 3))
    X.value, v.value = random.normal(size=X.shape), random.normal(size=3)
    x = np.r_[X.value.ravel(order="F"), v.value]
    for expression in (
        M @ v - v @ M + 1,
        X @ M,
        M @ X.T,
        cp.sum(X, axis=0) / 2,
        cp.multiply(M, X[:3]) + v[0],
        cp.hstack([v, X[1], M[0]]),
        cp.trace(X[:3]),
        v @ M[0],
        cp.cumsum(v),
    ):
        matrix, offset = Columns([X, v]).affine(expression)
        assert matrix @ x + offset == pytest.approx(np.ravel(expression.value, order="F"))


@pytest.mark.parametrize("unit", [1, 1e-3])
def test_the_sharpe_ratio_of_a_long_only_portfolio(unit):
    random = np.random.default_rng(0)
    risk, returns = unit * random.normal(0, 0.02, (90, 30)), unit * random.normal(0.02, 0.05, 30)
    best = nnls(risk, np.linalg.lstsq(risk.T, returns)[0])[0]
    w = cp.Variable(30, nonneg=True)
    model = cp.Problem(cp.Maximize(returns @ w / cp.norm(risk @ w)), [cp.sum(w) == 1])
    result = solve_model(model)
    assert (result.status, model.status, result.solves <= 12) == ("optimal", "optimal", True)
    assert model.value == pytest.approx(returns @ best / np.linalg.norm(risk @ best), rel=2e-7)
    assert w.value == pytest.approx(best / best.sum(), abs=1e-3)


def test_cvxpy_quotients_in_constraints_and_the_worst_of_several():
    x = cp.Variable(bounds=[0, 9])
    worst = cp.Problem(cp.Minimize(cp.maximum(x, 1 / (x + 1))))
    assert solve_model(worst).value == pytest.approx((5**0.5 - 1) / 2)
    limited = cp.Problem(cp.Maximize(2 * (x / (x + 1)) + 1), [x / (x + 2) <= 0.6])
    assert (solve_model(limited).value, x.value) == pytest.approx((2.5, 3))
    solve_model(cp.Problem(limited.objective, [x >= 10]))
    assert x.value is None
    with pytest.raises(UnsupportedError, match="neither convex nor concave"):
        solve_model(cp.Problem(cp.Minimize(x / (x + 1) + 1 / (x + 2))))
    with pytest.raises(DenominatorError):
        solve_model(cp.Problem(cp.Maximize(cp.sqrt(x) / (x - 1))))
