import copy
import pickle

import cvxpy as cp
import mip
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from scipy.optimize import nnls

import fracopt_cvxpy
import fracopt_pyomo
from fracopt import BackendError, DenominatorError, ProblemError, UnsupportedError, solve_model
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
    if hasattr(in_pulp, "sos1"):
        in_pulp.sos1["s"] = {in_pulp.add_variable("x"): 1}
    else:
        in_pulp.add_sos_group(pulp._rustcore.SosKind.Sos1, "s", {in_pulp.add_variable("x"): 1})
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
        X**1,
        v**0 + v,
        cp.real(v) + 2 * cp.imag(v) + cp.conj(v),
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


def plan_in_pyomo():
    model = pyo.ConcreteModel()
    model.x, model.y, model.spare = (pyo.Var(bounds=(1, 10)) for _ in range(3))
    model.row = pyo.Constraint(expr=model.y >= model.x + 1)
    model.goal = pyo.Objective(expr=model.x, sense=pyo.maximize)
    return model, model.y, model.spare


def plan_in_pulp():
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y, spare = (model.add_variable(name, 1, 10) for name in "xyz")
    model += x
    model += y >= x + 1
    return model, y, spare


def plan_in_cvxpy():
    x, y, spare = (cp.Variable(bounds=[1, 10]) for _ in range(3))
    return cp.Problem(cp.Maximize(x), [y >= x + 1]), y, spare


def plan_in_mip():
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    x, y, spare = (model.add_var(lb=1, ub=10) for _ in range(3))
    model.objective = x + 0
    model += y >= x + 1
    return model, y, spare


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("plan", "copied"),
    [
        (plan_in_pyomo, lambda model: model.clone()),
        (plan_in_pulp, lambda model: plan_in_pulp()[0]),
        (plan_in_pulp, lambda model: pulp.LpProblem.from_dict(model.to_dict())[1]),
        (plan_in_cvxpy, copy.deepcopy),
        (plan_in_cvxpy, lambda model: pickle.loads(pickle.dumps(model))),
        (plan_in_mip, lambda model: plan_in_mip()[0]),
    ],
)
def test_a_copy_s_variables_are_refused_and_those_in_no_row_are_not(plan, copied):
    model, y, spare = plan()
    for name, ratio in (("numerator", (y, 1)), ("denominator", (None, y + 1))):
        with pytest.raises(ProblemError, match=f"{name} has a variable of another model"):
            solve_model(copied(model), *ratio)
    assert solve_model(model, denominator=y + spare).value == pytest.approx(9 / 11)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("plan", [plan_in_pyomo, plan_in_pulp, plan_in_cvxpy, plan_in_mip])
def test_what_is_no_expression_is_named(plan):
    model, y, _ = plan()
    for value in ("y", y >= 1, [y], 1j, model):
        for name, ratio in (("numerator", (value, y)), ("denominator", (y, value))):
            with pytest.raises(ProblemError, match=f"The {name} must be"):
                solve_model(model, *ratio)
    assert solve_model(model, denominator=np.int64(2)).value == pytest.approx(4.5)


def test_pyomo_components_that_are_no_expression_are_named():
    model, *_ = plan_in_pyomo()
    model.many = pyo.Var([1, 2])
    for value in (model.many, model.row):
        with pytest.raises(ProblemError, match="denominator must be one Pyomo expression"):
            solve_model(model, denominator=value)


@pytest.mark.parametrize("kind", [lambda: pyo.Param(mutable=True), pyo.Var, pyo.Expression])
@pytest.mark.parametrize(
    "use",
    [
        lambda m: m.goal.set_value(m.x / (m.y + m.unset)),
        lambda m: m.row.set_value(m.unset * m.x <= 3),
        lambda m: m.row.set_value(m.x <= m.unset),
    ],
)
def test_pyomo_constants_without_a_value_are_named_if_used(kind, use, caplog):
    model, *_ = plan_in_pyomo()
    model.unset = kind()
    if kind is pyo.Var:
        model.unset.fix()
    assert solve_model(model).value == pytest.approx(9)
    use(model)
    with pytest.raises(ProblemError, match=r"unset .* has no value"):
        solve_model(model)
    assert not caplog.records


def test_a_pyomo_bound_without_a_value_is_named():
    model, y, _ = plan_in_pyomo()
    model.unset = pyo.Param(mutable=True)
    y.setub(model.unset)
    with pytest.raises(ProblemError, match=r"unset .* has no value"):
        solve_model(model)


def test_pyomo_s_solver_is_a_context_manager():
    model, y, _ = plan_in_pyomo()
    fracopt_pyomo.register()
    with pyo.SolverFactory("fracopt") as solver:
        solver.solve(model, denominator=y)
    assert (model.x.value, y.value) == pytest.approx((9, 10))


def test_cvxpy_first_powers_infinite_sides_and_complex_numbers():
    x, y, limits = cp.Variable(2, nonneg=True), cp.Variable(bounds=[0, 3]), np.array([3, np.inf])
    assert solve_model(cp.Problem(cp.Maximize(y**1 / (y + 1)))).value == pytest.approx(3 / 4)
    for row, best in (
        (x <= limits, 3),
        (-x >= -limits, 3),
        (x - limits <= 0, 3),
        (x / (x[::-1] + 2) <= limits, 6),
    ):
        model = cp.Problem(cp.Maximize(x[0] / (x[1] ** 1 * 9 + 1)), [row, y <= np.inf])
        assert solve_model(model).value == pytest.approx(best)
    with pytest.raises(UnsupportedError, match="complex numbers"):
        solve_model(cp.Problem(cp.Maximize(cp.real((1 + 2j) * y) / (y + 1))))


def test_cvxpy_is_given_no_point_for_a_limit_that_none_reaches():
    y = cp.Variable(nonneg=True)
    y.value, model = 5, cp.Problem(cp.Maximize(y / (y + 1)))
    solve_model(model)
    assert (model.status, model.value, y.value) == ("not_attained", 1, None)


def test_cvxpy_ratios_that_cannot_be_solved_say_why():
    w = cp.Variable(2)
    risk = cp.sqrt(cp.quad_form(w, np.eye(2)))
    for goal, rows, error, words in (
        (cp.Maximize([-3, -4] @ w / cp.norm(w)), [w >= 0], UnsupportedError, "negative.*not a con"),
        (cp.Minimize(-w[0] / cp.sqrt(w[1] + 1)), [w >= 0], UnsupportedError, "ratio is negative"),
        (cp.Maximize(cp.norm(w) / (w[0] + 1)), [w >= 0], UnsupportedError, "concave over convex"),
        (cp.Maximize([3, 4] @ w / cp.norm(w)), [], BackendError, "^The set must be bounded"),
        (cp.Maximize([3, 4] @ w / risk), [w >= 0], UnsupportedError, "Cholesky"),
        (cp.Maximize(w[0]), [risk <= 1], UnsupportedError, "Cholesky"),
    ):
        with pytest.raises(error, match=words):
            solve_model(cp.Problem(goal, [cp.sum(w) == 1, *rows]))


def test_cvxpy_solver_and_verbose(capsys):
    fracopt_cvxpy.register()
    w = cp.Variable(2, nonneg=True)
    model = cp.Problem(cp.Maximize([3, 4] @ w / cp.norm(w)), [cp.sum(w) == 1])
    assert model.solve(method="fracopt", solver="CLARABEL", verbose=True) == pytest.approx(5)
    assert capsys.readouterr().err
    with pytest.raises(BackendError, match="NOPE is not installed"):
        model.solve(method="fracopt", solver="NOPE")
    with pytest.raises(UnsupportedError, match="backend="):
        cp.Problem(cp.Minimize(w[0])).solve(method="fracopt", solver="CLARABEL")
