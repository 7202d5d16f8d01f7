"""One small model in each library, with a variable in a row and one in none."""

import cvxpy as cp
import mip
import pulp
import pyomo.environ as pyo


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
