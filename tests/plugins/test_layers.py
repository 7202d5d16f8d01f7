import copy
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
