"""A sum of ratios, or of their logarithms, on SCIP's own global solver, for `verify`."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from pyscipopt import log, quicksum

import fracopt
from fracopt import Answer, Subproblem
from fracopt_scip._integer import LONGEST, forms, loaded
from fracopt_scip._scaling import ScaledSum

_LEAST_UNIT = 1e-4  # of the objective, against its largest weight, for a level near zero


def point_below(problem: Any, level: float, seconds: float) -> Answer | None:
    """None if SCIP fails. It runs in a child process, as it may print or crash."""
    oracle = fracopt.IsolatedOracle(functools.partial(_search, level), problem)
    try:
        return oracle.solve(fracopt.WeightedSum(1, 0, time_limit=seconds))
    except RuntimeError:
        return None


def _search(level: float, problem: Any, request: Subproblem) -> Answer:
    scaled = ScaledSum.of(problem)
    model, y = loaded(scaled.region)
    is_log = isinstance(problem, fracopt.LogRatioProblem)
    terms = _terms(model, y, scaled, is_log)
    factors = scaled.numerators.sizes / scaled.denominators.sizes
    if is_log:
        weights, level = problem.weights, level - problem.weights @ np.log(factors)
    else:
        weights = factors
    largest = np.abs(weights).max() or 1.0
    unit = np.clip(abs(level), _LEAST_UNIT * largest, largest)
    weighted = zip((weights / unit).tolist(), terms, strict=True)
    model.setObjective(quicksum(weight * term for weight, term in weighted))
    if level < math.inf:
        model.setObjlimit(level / unit)
    seconds = min(request.time_limit, LONGEST)
    model.setParams({"limits/time": seconds, "limits/gap": 1e-6, "numerics/feastol": 1e-7})
    model.optimize()
    if model.getStatus() == "infeasible" and scaled.is_well_scaled:
        return Answer.infeasible()
    if not model.getNSols():
        return Answer.stopped()
    return Answer.stopped(scaled.units * [model.getBestSol()[variable] for variable in y])


def _terms(model: Any, y: list[Any], scaled: ScaledSum, is_log: bool) -> list[Any]:
    """A variable for each scaled ratio, or for its logarithm."""

    def variables_for(rows: Any, least: float | None) -> list[Any]:
        variables = [model.addVar(lb=least) for _ in rows.constants]
        parts = zip(variables, forms(rows.A, y), rows.constants.tolist(), strict=True)
        for variable, form, constant in parts:
            model.addCons(variable == form + constant)
        return variables

    tops = variables_for(scaled.numerators, 0.0 if is_log else None)
    bottoms = variables_for(scaled.denominators, 0.0)
    terms = [model.addVar(lb=None) for _ in tops]
    for term, top, bottom in zip(terms, tops, bottoms, strict=True):
        model.addCons(term == log(top) - log(bottom) if is_log else term * bottom == top)
    return terms
