"""Hands a scaled program with integers and no cones to the library's own HiGHS backend."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np

import fracopt
from fracopt import Outcome
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.cones import ConeProgram
from fracopt_cvxpy._convex.reply import COST_SCALE, Reply
from fracopt_cvxpy._entries import Affine

_ROW_SCALE = 10.0  # lifts rows above the absolute tolerance; much more, and HiGHS fails on them


def by_backend(c: Any, program: ConeProgram, seconds: float, tolerance: float) -> Reply:
    rows = Affine.stacked([program.zero, program.nonneg]).times(_ROW_SCALE)
    upper = np.where(np.arange(len(rows)) < len(program.zero), -rows.offset, np.inf)
    problem = fracopt.Problem(
        COST_SCALE * c,
        np.zeros(program.n),
        beta=1,
        constraints=SimpleNamespace(A=rows.matrix(program.n), lb=-rows.offset, ub=upper),
        bounds=(None, None),
        integrality=program.whole,
    )
    oracle = fracopt.backends()["highs"].open(problem)
    try:
        answer = oracle.solve(
            fracopt.WeightedSum(1, 0, time_limit=seconds, careful=tolerance < tolerances.SOLVER)
        )
    except Exception:  # a backend fails by raising anything
        return Reply(Outcome.FAILED)
    finally:
        getattr(oracle, "close", lambda: None)()
    if answer.outcome is Outcome.INTERRUPTED:
        raise KeyboardInterrupt
    if answer.outcome is Outcome.UNBOUNDED or answer.x is None:
        return Reply(answer.outcome)
    bound = c @ answer.x if answer.bound is None else answer.bound / COST_SCALE
    return Reply(answer.outcome, answer.x, bound=bound)
