"""What a gurobipy model can hold beside linear rows, bounds and one linear objective."""

from __future__ import annotations

import gurobipy as gp
from gurobipy import GRB

from fracopt import UnsupportedError

# The attribute that counts each kind, the one that lists their names, and the words for them.
_KINDS = (
    ("NumQConstrs", "QCName", "quadratic constraints"),
    ("NumGenConstrs", "GenConstrName", "general constraints"),
    ("NumNLConstrs", "NLCName", "nonlinear constraints"),
    ("NumSOS", None, "SOS constraints"),
    ("IsMultiObj", None, "several objectives (setObjectiveN)"),
    ("NumScenarios", None, "scenarios"),
    ("NumQNZs", None, "a quadratic objective"),
    ("NumPWLObjVars", None, "a piecewise-linear objective"),
    ("IsNLP", None, "a nonlinear objective"),  # last, as nonlinear constraints set it too
)
_SEMI = {GRB.SEMICONT: "semi-continuous", GRB.SEMIINT: "semi-integer"}


def refuse_unsupported(model: gp.Model) -> None:
    for count, names, words in _KINDS:
        # Gurobi 13 has no NumNLConstrs or IsNLP.
        if hasattr(GRB.Attr, count) and model.getAttr(count):
            first = model.getAttr(names)[0] if names else ""
            example = f", such as {first}" if first else ""
            raise UnsupportedError(f"The model has {words}{example}, which fracopt cannot take.")
    for j, kind in enumerate(model.getAttr("VType")):
        if kind in _SEMI:
            raise UnsupportedError(
                f"The variable {model.getVars()[j].VarName} is {_SEMI[kind]}, which fracopt "
                "cannot take. State it with a binary z, as lb * z <= x and x <= ub * z."
            )
    if model.Params.LazyConstraints:
        raise UnsupportedError(
            "The parameter LazyConstraints is set, and the constraints that a callback would add "
            "cannot be read. Add them with addConstr, and set the parameter to 0."
        )
