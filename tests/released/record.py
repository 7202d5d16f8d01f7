"""Writes what users may have stored or relied on into a folder, for later versions to be held to.

Run it with a release installed: `python -P tests/released/record.py tests/released/<commit>`.
"""

import json
import math
import pickle
import shlex
import sys
from pathlib import Path

import attrs
import numpy as np
import scipy.sparse as sp
from typer.testing import CliRunner

import fracopt
from fracopt import models
from fracopt.cli import app

TABLE = "clinic,doctors,nurses,visits\nNorth,2,8,80\nSouth,4,4,80\nEast,5,9,70\n"
COMMANDS = {
    "solve": "solve {}/plan.lp --strategy dinkelbach",
    "solve, infeasible": "solve {}/infeasible.lp",
    "compare": "compare {}/plan.mps",
    "frontier": "frontier {}/plan.lp",
    "dea": "dea {}/clinics.csv --inputs doctors,nurses --outputs visits",
    "experiment": "experiment --table 2.3 --size 30 --seeds 1",
    "check": "check --strategy dinkelbach --backend highs --examples 1",
    "plugins": "plugins",
}


def plain(value):
    """Every field of a record, all the way down, as JSON holds it."""
    if attrs.has(type(value)):
        fields = {field.name: getattr(value, field.name) for field in attrs.fields(type(value))}
        return plain(fields | {"class": type(value).__name__})
    if isinstance(value, BaseException):
        return plain(vars(value) | {"class": type(value).__name__, "args": value.args})
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if sp.issparse(value):
        return plain(value.toarray())
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    is_plain = isinstance(value, str | int | None) or (
        isinstance(value, float) and math.isfinite(value)
    )
    return value if is_plain else getattr(value, "__name__", str(value))


def output_of(command, folder):
    words = [word.format(folder) for word in shlex.split(COMMANDS[command])]
    return json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)


def _plan(**changes):
    rows = {"A_ub": [[-1, 1], [1, 1], [1, 2]], "b_ub": [2, 7, 10]}
    return fracopt.Problem([3, 1], [1, 4], **rows | {"alpha": 1, "beta": 1} | changes)


def _files():
    names = {"names": ["café au lait", "2 + x"], "row_names": ["end", 'say "e1"', "=A1\t*"]}
    whole = {"bounds": [(-3, 4), (None, 2.5)], "integrality": [1, 0], "sense": "max"}
    return {
        "plan": _plan(**names),
        "unnamed": _plan(),
        "infeasible": _plan(bounds=(8, 9)),
        "whole": _plan(**whole, A_eq=[[0.1, 0.3]], b_eq=[0.7], denominator_sign="both"),
    }


def _provable():
    """Between them, their proofs have splits, a ratio's sign with its witness, a ray and a pole."""
    negative = fracopt.RatioConstraint([1, 0], [1, -1], beta=-1, lb=-2)
    return {
        "branching": fracopt.Problem(
            [9, 7, 5, 8], [4, 1, 1, 2], beta=14, A_ub=[[3, 4, 2, 5], [5, 2, 3, 1]], b_ub=[11, 9.5],
            bounds=(0, 3), integrality=1, sense="max",
        ),
        "negative ratio row": _plan(A_ub=[[1, -1]], b_ub=[0], bounds=(1, 4), constraints=negative),
        "pole": fracopt.Problem([0], [1], alpha=1, bounds=(0, 1), sense="max"),
        "not attained": fracopt.Problem([1], [1], beta=1, sense="max"),
        "infeasible": _plan(bounds=(8, 9)),
    }  # fmt: skip


def _model_results():
    """The libraries are imported here, as none is needed to open what they led to."""
    import cvxpy as cp
    import pulp
    import pyomo.environ as pyo

    def in_pyomo(goal, row):
        model = pyo.ConcreteModel()
        model.a, model.b = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(0, 3))
        model.goal = pyo.Objective(expr=goal(model.a, model.b), sense=pyo.maximize)
        model.row = pyo.Constraint(expr=row(model.a, model.b))
        return fracopt.solve_model(model)

    def in_cvxpy(goal):
        x = cp.Variable(2, name="x")
        return fracopt.solve_model(cp.Problem(cp.Maximize(goal(x)), [x >= 1, cp.sum(x) <= 5]))

    def room(a, b):
        return a + b <= 5

    plan = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y = plan.add_variable("x", 0, 4), plan.add_variable("y", 1, 4, cat="Integer")
    plan += 3 * x + y
    plan += x + y <= 4.5, "room"
    return {
        "pulp": fracopt.solve_model(plan, denominator=x + y + 1, denominator_sign="positive"),
        "share": in_pyomo(lambda a, b: a + 2 * b, lambda a, b: a / (a + b) >= 0.6),
        "sum": in_pyomo(lambda a, b: a / (1 + a) + b / (2 + b), room),
        "one rate": in_pyomo(lambda a, b: 2 * pyo.log(1 + a / (1 + b)), room),
        "rates": in_pyomo(lambda a, b: pyo.log(1 + a) + pyo.log(1 + 2 * b), room),
        "product": in_pyomo(lambda a, b: (a + 1) / (b + 2) * ((b + 1) / (a + 2)), room),
        "queues": in_pyomo(lambda a, b: a + b, lambda a, b: a / (5 - a) + b / (4 - b) <= 2),
        "worst": in_cvxpy(lambda x: cp.minimum(x[0] / (1 + x[1]), x[1] / (2 + x[0]))),
        "worst rate": in_cvxpy(lambda x: cp.minimum(cp.log1p(x[0] / x[1]), cp.log1p(x[1] / 2))),
        "convex": in_cvxpy(lambda x: (2 * x[0] + x[1]) / (1 + cp.sum_squares(x))),
    }


def _errors():
    unsigned, plan = _plan(beta=-2), _plan()
    calls = {
        "error": lambda: fracopt.solve(unsigned),
        "error: batch": lambda: fracopt.solve_many([plan, unsigned]),
        "error: data": lambda: _plan(b_ub=[1]),
        "error: unsupported": lambda: fracopt.solve(plan, "guessing"),
        "error: verification": lambda: fracopt.prove(plan).check(_plan(alpha=2)),
    }
    errors = {}
    for name, call in calls.items():
        try:
            call()
        except fracopt.FracoptError as error:
            errors[name] = error
    assert errors.keys() == calls.keys()
    return errors


def _records():
    edges, c, d = [("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")], [3, 5, 1, 2], [1, 2, 2, 1]
    share = fracopt.RatioConstraint([0, 1], [1, 1], beta=1, ub=0.5)
    problems = _files() | {
        "ratio constraint": _plan(constraints=share),
        "unbounded": fracopt.Problem([-1], [0], beta=1),
        "minimax": fracopt.MinimaxProblem([[1], [0]], [[0], [1]], alpha=[0, 2], beta=1),
        "named minimax": fracopt.MinimaxProblem(
            [[1], [0]], [[0], [1]], alpha=[0, 2], beta=1, A_ub=[[1]], b_ub=[5], row_names=["room"]
        ),
        "sum": fracopt.SumProblem(
            np.zeros((2, 2)), np.eye(2), alpha=[12, 27], A_ub=[[1, 1]], b_ub=[5], integrality=1
        ),
        "continuous sum": fracopt.SumProblem(
            [[9, 1], [2, 1]], [[1, 5], [1, 4]], beta=1, bounds=(0, 1), sense="max", names=["a", "b"]
        ),
        "logarithms": fracopt.LogRatioProblem(
            [[9, 5], [5, 4]], [[0, 5], [5, 0]], alpha=1, beta=1, weights=[1, 2], bounds=(0, 1)
        ).replace(sense="max"),
        "replaced": _plan().replace(b_ub=[1, 7, 10]),
        "knapsack": models.knapsack(c, d, [1, 2, 3, 4], 5, beta=2),
        "assignment": models.assignment([[1, 4], [2, 9]], [[1, 1], [3, 2]]),
        "spanning tree": models.spanning_tree(edges, c, d),
        "path": models.path(edges, c, d, "a", "c"),
        "cycle": models.cycle(edges, c, d),
        "oracle": fracopt.OracleProblem("the only point".format, len, len),
    }
    problems |= _provable()
    records = {f"problem: {name}": problem for name, problem in problems.items()}
    records |= {f"result: {name}": fracopt.solve(problem) for name, problem in problems.items()}
    records["result: limit"] = fracopt.solve(problems["plan"], "bisection", max_solves=2)
    records["result: warm"] = fracopt.solve(problems["replaced"], start=records["result: plan"])
    records["result: warm, no point"] = fracopt.solve(
        problems["infeasible"], start=records["result: plan"]
    )
    records["frontier"] = fracopt.frontier(problems["plan"])
    records["efficiency"] = fracopt.dea([[2, 8], [4, 4], [5, 9]], [80, 80, 70], returns="vrs")
    records["verification"] = fracopt.verify(problems["plan"], records["result: plan"])
    records["verification: sum"] = fracopt.verify(problems["sum"], records["result: sum"])
    records["frontier: whole"] = fracopt.frontier(problems["knapsack"], complete=True)
    records["conflict"] = fracopt.conflict(problems["infeasible"])
    records |= {f"proof: {name}": fracopt.prove(problems[name]) for name in _provable()}
    records |= {f"model: {name}": result for name, result in _model_results().items()}
    return records | _errors()


def record(folder):
    folder.mkdir()
    (folder / "clinics.csv").write_text(TABLE)
    for name, problem in _files().items():
        for suffix in ("lp", "mps"):
            fracopt.write(problem, folder / f"{name}.{suffix}")
    (folder / "records.pickle").write_bytes(pickled := pickle.dumps(_records()))
    records = pickle.loads(pickled)  # a solver's basis is left behind
    (folder / "proof.pickle").write_bytes(pickle.dumps(records["proof: branching"]))
    (folder / "proofs").mkdir()
    for name in _provable():
        path = folder / "proofs" / f"{name.replace(' ', '_')}.json"
        path.write_text(records[f"proof: {name}"].to_json())
    documents = {
        "records": plain(records),
        "commands": {command: output_of(command, folder) for command in COMMANDS},
    }
    for name, document in documents.items():
        lines = (f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in document.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
