"""Sums as models for SCIP, each in the form that an expert would give it."""

import numpy as np
import pyscipopt

import fracopt

Ranges = list[list[tuple[float, float]]]
Model = tuple[pyscipopt.Model, list[pyscipopt.Variable]]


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


def _region(region: fracopt.Region, rtol: float, seconds: float) -> Model:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/gap": rtol, "limits/time": seconds, "timing/clocktype": 1})
    x = [
        model.addVar(lb=lower, ub=upper, vtype="I" if whole else "C")
        for lower, upper, whole in zip(region.lower, region.upper, region.integrality, strict=True)
    ]
    for row, *sides in zip(region.A.toarray(), region.row_lower, region.row_upper, strict=True):
        model.addCons(pyscipopt.ExprCons(_dot(row, x), *map(float, sides)))
    return model, x


def _dot(row: np.ndarray, x: list[pyscipopt.Variable]) -> pyscipopt.Expr:
    return pyscipopt.quicksum(float(row[j]) * x[j] for j in np.flatnonzero(row))


def scip_model(problem: fracopt.SumProblem, ranges: Ranges, rtol: float, seconds: float) -> Model:
    """With a variable for each N, D and ratio: the model, ready to optimise, and its x."""
    model, x = _region(problem.region, rtol, seconds)
    C, D, terms = problem.C.toarray(), problem.D.toarray(), []
    for i, ends in enumerate(ranges):
        top, bottom = (model.addVar(lb=low, ub=high) for low, high in ends[:2])
        model.addCons(top == _dot(C[i], x) + problem.alpha[i])
        model.addCons(bottom == _dot(D[i], x) + problem.beta[i])
        if isinstance(problem, fracopt.LogRatioProblem):
            term = model.addVar(lb=np.log(ends[2][0]), ub=np.log(ends[2][1]))
            model.addCons(term == pyscipopt.log(top) - pyscipopt.log(bottom))
            terms.append(float(problem.weights[i]) * term)
        else:
            ratio = model.addVar(lb=ends[2][0], ub=ends[2][1])
            model.addCons(top == ratio * bottom)
            terms.append(ratio)
    model.setObjective(pyscipopt.quicksum(terms), f"{problem.sense}imize")
    return model, x


def convex_model(problem: fracopt.SumProblem, rtol: float, seconds: float) -> Model:
    """The same for a convex sum of terms k + c/D, with t ≥ beta/D for each."""
    model, x = _region(problem.region, rtol, seconds)
    C, D, terms = problem.C.toarray(), problem.D.toarray(), []
    for top, alpha, bottom, beta in zip(C, problem.alpha, D, problem.beta, strict=True):
        k = float(top @ bottom / (bottom @ bottom))
        scaled, t = model.addVar(lb=1e-6), model.addVar()
        model.addCons(scaled == _dot(bottom / beta, x) + 1)
        model.addCons(t >= scaled**-1)
        terms.append(k + float(alpha / beta - k) * t)
    model.setObjective(pyscipopt.quicksum(terms), f"{problem.sense}imize")
    return model, x
