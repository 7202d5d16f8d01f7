"""A sum of ratios, or of their logarithms, on SCIP's own global solver, for `verify`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from pyscipopt import log, quicksum

import fracopt
from fracopt import Answer
from fracopt_scip._integer import forms, loaded


def point_below(problem: Any, level: float, seconds: float) -> Answer:
    model, x = loaded(problem.region)
    tops, bottoms = forms(problem.C, x), forms(problem.D, x)

    def variable_for(expression: Any, least: float | None) -> Any:
        model.addCons((variable := model.addVar(lb=least)) == expression)
        return variable

    terms, is_log = [], isinstance(problem, fracopt.LogRatioProblem)
    # SCIP's tolerances are absolute, so each ratio is stated with a denominator near 1.
    units = np.maximum(abs(problem.D).max(axis=1).toarray().ravel(), abs(problem.beta))
    for i, unit in enumerate(np.where(units, units, 1.0).tolist()):
        top = variable_for((tops[i] + problem.alpha[i]) / unit, 0.0 if is_log else None)
        bottom = variable_for((bottoms[i] + problem.beta[i]) / unit, 0.0)
        terms.append(term := model.addVar(lb=None))
        if is_log:
            model.addCons(term >= problem.weights[i] * (log(top) - log(bottom)))
        else:
            model.addCons(term * bottom == top)
    model.setObjective(quicksum(terms))
    if level < math.inf:
        model.setObjlimit(level)
    model.setParams({"limits/time": seconds, "limits/gap": 1e-6, "numerics/feastol": 1e-7})
    if fracopt.run_interruptibly(model.optimizeNogil, model.interruptSolve):
        raise KeyboardInterrupt
    if model.getStatus() == "infeasible":
        return Answer.infeasible()
    return Answer.stopped([model.getBestSol()[v] for v in x] if model.getNSols() else None)
