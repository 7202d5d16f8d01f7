import copy
import importlib.util
import pickle

import mip
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

from fracopt import ProblemError, UnsupportedError, solve_model
from tests.plugins.plans import plan_in_cvxpy, plan_in_mip, plan_in_pulp, plan_in_pyomo


def test_sos_sets_and_unknown_models_are_refused():
    in_pyomo, in_pulp, in_mip = (
        pyo.ConcreteModel(),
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


@pytest.mark.parametrize("kind", [mip.INTEGER, mip.CONTINUOUS])
def test_mip_s_lazy_constraints_are_refused_and_its_cuts_kept(kind):
    model, y, spare = plan_in_mip()
    spare.var_type = kind
    model.add_cut(y <= 5)
    assert solve_model(model).value == 4
    model.add_lazy_constr(y <= 1e6)
    with pytest.raises(UnsupportedError, match="add_constr in place of add_lazy_constr"):
        solve_model(model)


@pytest.mark.parametrize("remove", [mip.Model.remove, lambda model, _: model.clear()])
def test_mip_s_removed_variable_is_not_taken_for_another(remove):
    model, y, _ = plan_in_mip()
    top = 100 * y
    remove(model, y)
    model.add_var_tensor((3,), "new", ub=1)
    with pytest.raises(ProblemError, match="no longer has"):
        solve_model(model, top)


def test_mip_s_ranged_row_is_refused_by_name(tmp_path):
    (path := tmp_path / "ranged.mps").write_text(
        "NAME r\nROWS\n N obj\n L band\nCOLUMNS\n    x  obj  1  band  1\nRHS\n    RHS  band  5\n"
        "RANGES\n    RNG  band  2\nENDATA\n"
    )
    model = mip.Model(solver_name=mip.CBC)
    model.read(str(path))
    with pytest.raises(UnsupportedError, match=r"row band has two sides.*fracopt\.read"):
        solve_model(model)


def test_pulp_needs_no_denominator_and_keeps_its_names():
    model, y, _ = plan_in_pulp()
    model += y <= 5, "cap"
    result = solve_model(model)
    assert (result.value, result.problem.names[:2]) == (4, ("x", "y"))
    assert result.problem.row_names[1] == "cap"


only_in_pulp_3 = pytest.mark.skipif(not pulp.__version__.startswith("3"), reason="not in PuLP 4")


@only_in_pulp_3
def test_pulp_s_statuses_duals_and_slacks_are_this_solve_s():
    model, y, _ = plan_in_pulp()
    model += (cap := y <= 5)
    model += (idle := y <= 7)
    y.dj = -7
    solve_model(model, denominator=y)
    # The ratio is 1 − 1/cap.
    assert (cap.pi, cap.slack, idle.pi, idle.slack) == pytest.approx((1 / 25, 0, 0, 2))
    assert (model.status, model.sol_status, y.dj) == (1, pulp.LpSolutionOptimal, None)
    for solves, found in ((1, pulp.LpSolutionIntegerFeasible), (0, pulp.LpSolutionNoSolutionFound)):
        solve_model(model, denominator=y, strategy="bisection", max_solves=solves)
        assert (model.status, model.sol_status, cap.pi) == (pulp.LpStatusNotSolved, found, None)


@only_in_pulp_3
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulp_s_column_wise_expressions():
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    goal, use = pulp.LpConstraintVar("goal"), pulp.LpConstraintVar("use")
    model.setObjective(goal)
    model += (room := pulp.LpConstraintVar("room", pulp.LpConstraintLE, 5))
    x = pulp.LpVariable("x", 1, 9, pulp.LpContinuous, 2 * goal + room + 4 * use)
    assert solve_model(model, denominator=x + 1).value == pytest.approx(10 / 6)
    assert solve_model(model, denominator=use).value == pytest.approx(0.5)


def test_mip_s_objective_keeps_its_small_coefficients():
    model = mip.Model(solver_name=mip.CBC)
    x, y = model.add_var(ub=4), model.add_var(lb=1, ub=4)
    model.objective = mip.maximize(3e-16 * x + 1e-16)
    assert solve_model(model, denominator=1e-16 * y).value == pytest.approx(13)


@pytest.mark.parametrize("solver", ["CBC", "SCIP"])
def test_python_mip_s_own_objective_may_be_the_numerator(solver):
    if importlib.util.find_spec(f"mip.{solver.lower()}") is None:
        pytest.skip(f"this python-mip has no interface to {solver}")
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=solver)
    x, y = model.add_var(ub=4), model.add_var(lb=1, ub=4)
    model.objective = 3 * x + y
    assert solve_model(model, model.objective, x + y + 1).value == pytest.approx(13 / 6)


def test_a_solver_of_python_mip_that_we_do_not_know_is_refused():
    model = mip.Model(solver_name="CBC")
    model.add_var(ub=1)
    model.solver.__class__ = type("Newer", (type(model.solver),), {})
    with pytest.raises(UnsupportedError, match="Newer, which fracopt does not know"):
        solve_model(model)
