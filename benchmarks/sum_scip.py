"""A sum of ratios as a model for SCIP, with a variable for each N, D and ratio."""

import numpy as np
import pyscipopt

import fracopt

Ranges = list[list[tuple[float, float]]]


def true_ranges(problem: fracopt.SumProblem) -> Ranges:
    """For each ratio, the least and the greatest of N, of D and of N/D."""

    def ends(c: np.ndarray, alpha: float, d: np.ndarray, beta: float) -> tuple[float, float]:
        ratio = {"alpha": alpha, "beta": beta, "region": problem.region}
        least, greatest = (
            fracopt.solve(fracopt.Problem(c, d, **ratio, sense=sense)).bound
            for sense in ("min", "max")
        )
        return least, greatest

    one = np.zeros(problem.C.shape[1]), 1.0
    tops = zip(problem.C.toarray(), problem.alpha, strict=True)
    bottoms = zip(problem.D.toarray(), problem.beta, strict=True)
    return [
        [ends(*top, *one), ends(*bottom, *one), ends(*top, *bottom)]
        for top, bottom in zip(tops, bottoms, strict=True)
    ]


def scip_model(
    problem: fracopt.SumProblem, ranges: Ranges, rtol: float, seconds: float
) -> tuple[pyscipopt.Model, list[pyscipopt.Variable]]:
    """The model, ready to optimise, and its variables x."""
    model, region = pyscipopt.Model(), problem.region
    model.hideOutput()
    model.setParams({"limits/gap": rtol, "limits/time": seconds, "timing/clocktype": 1})
    x = [
        model.addVar(lb=lower, ub=upper, vtype="I" if whole else "C")
        for lower, upper, whole in zip(region.lower, region.upper, region.integrality, strict=True)
    ]

    def dot(row: np.ndarray) -> pyscipopt.Expr:
        return pyscipopt.quicksum(float(row[j]) * x[j] for j in np.flatnonzero(row))

    for row, *sides in zip(region.A.toarray(), region.row_lower, region.row_upper, strict=True):
        model.addCons(pyscipopt.ExprCons(dot(row), *map(float, sides)))
    C, D, ratios = problem.C.toarray(), problem.D.toarray(), []
    for i, ends in enumerate(ranges):
        top, bottom, ratio = (model.addVar(lb=low, ub=high) for low, high in ends)
        model.addCons(top == dot(C[i]) + problem.alpha[i])
        model.addCons(bottom == dot(D[i]) + problem.beta[i])
        model.addCons(top == ratio * bottom)
        ratios.append(ratio)
    model.setObjective(pyscipopt.quicksum(ratios), f"{problem.sense}imize")
    return model, x
