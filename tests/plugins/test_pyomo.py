import pyomo.environ as pyo
import pytest

import fracopt_pyomo
from fracopt import ProblemError, UnsupportedError, solve_model
from tests.plugins.plans import plan_in_pyomo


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
