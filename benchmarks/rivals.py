"""The same work on two tools that take a ratio: CVXPY's bisection, and SCIP."""

import math
import multiprocessing
import warnings
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from statistics import geometric_mean

import cvxpy as cp
import numpy as np
import pyscipopt
import scipy.sparse as sp

from benchmarks import baselines
from benchmarks.baselines import Model
from benchmarks.cases import Case, confirm, families
from benchmarks.harness import Options, agrees, print_table, timed

_CAP = 5  # seconds for one problem


def cvxpy_qcp(m: Model) -> float:
    whole, A = np.flatnonzero(m["integrality"]), sp.csr_array(m["A"])
    x = cp.Variable(len(m["c"]), integer=(whole,) if len(whole) else False)
    denominator = cp.Variable(nonneg=True)
    rows = [denominator == m["d"] @ x + m["beta"]]
    for values, lower, upper in (
        (A @ x, m["row_lower"], m["row_upper"]),
        (x, m["lower"], m["upper"]),
    ):
        for side, sign in ((lower, -1), (upper, 1)):
            if len(finite := np.flatnonzero(np.isfinite(side))):
                rows.append(sign * values[finite] <= sign * side[finite])
    problem = cp.Problem(cp.Minimize((m["c"] @ x + m["alpha"]) / denominator), rows)
    return float(problem.solve(qcp=True, solver=cp.HIGHS if len(whole) else None))


def scip(m: Model) -> float:
    model, A = pyscipopt.Model(), sp.csr_array(m["A"])
    model.hideOutput()
    model.setParams({"limits/gap": 1e-7})
    x = [
        model.addVar(lb=lower, ub=upper, vtype="I" if whole else "C")
        for lower, upper, whole in zip(m["lower"], m["upper"], m["integrality"], strict=True)
    ]

    def dot(entries: np.ndarray, columns: np.ndarray) -> pyscipopt.Expr:
        return pyscipopt.quicksum(
            float(v) * x[j] for v, j in zip(entries, columns, strict=True) if v
        )

    for i, sides in enumerate(zip(m["row_lower"], m["row_upper"], strict=True)):
        row = slice(A.indptr[i], A.indptr[i + 1])
        model.addCons(pyscipopt.ExprCons(dot(A.data[row], A.indices[row]), *map(float, sides)))
    top, bottom, ratio = model.addVar(lb=None), model.addVar(), model.addVar(lb=None)
    model.addCons(top == dot(m["c"], np.arange(len(x))) + m["alpha"])
    model.addCons(bottom == dot(m["d"], np.arange(len(x))) + m["beta"])
    model.addCons(top <= ratio * bottom)
    model.setObjective(ratio)
    model.optimize()
    return model.getObjVal() if model.getStatus() in ("optimal", "gaplimit") else math.nan


def _answer(rival: Callable[[Model], float], model: Model, pipe: Connection) -> None:
    warnings.simplefilter("ignore")
    try:
        pipe.send(timed(rival, model))
    except Exception:  # SCIP reports numerical trouble as a bare Exception
        pipe.close()


def _within_cap(rival: Callable[[Model], float], model: Model) -> tuple[float, float]:
    """Its seconds and its value, from a process of its own, as it may overrun or crash."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    ours, theirs = context.Pipe()
    child = context.Process(target=_answer, args=(rival, model, theirs))
    child.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(_CAP) else (_CAP, math.nan)
    except EOFError:
        return _CAP, math.nan
    finally:
        child.kill()
        child.join()


def _compare(work: str, cases: list[Case]) -> Iterator[list[object]]:
    ours = [case.solved() for case in cases]
    for case, (_, result) in zip(cases, ours, strict=True):
        baseline = baselines.dinkelbach if case.is_integer else baselines.charnes_cooper
        confirm(case.name, result.problem, result, baseline(case.model))
    for rival in (cvxpy_qcp, scip):
        ratios, unanswered = [], 0
        for case, (own_seconds, result) in zip(cases, ours, strict=True):
            seconds, value = _within_cap(rival, case.model)
            unanswered += math.isnan(value)
            if agrees(value, result.value, 1e-4, zero=1e-6):
                ratios.append(seconds / own_seconds)
        counts = len(ratios), len(cases) - len(ratios) - unanswered, unanswered
        yield [work, rival.__name__, *counts, geometric_mean(ratios) if ratios else ""]


def run(options: Options) -> None:
    print_table(
        f"Other tools, with {_CAP} s for a problem",
        ["work", "tool", "right to 1e-4", "wrong", "no answer", "speed-up where it is right"],
        (row for family in families(options) for row in _compare(*family)),
    )
