"""Hands a scaled program with integers and no cones to the core, which checks the answer."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np

import fracopt
from fracopt import Outcome
from fracopt_cvxpy._convex.cones import ConeProgram
from fracopt_cvxpy._convex.reply import SolverReply
from fracopt_cvxpy._entries import Affine


def by_backend(
    context: fracopt.SolveContext, c: Any, program: ConeProgram, careful: bool, purpose: str
) -> SolverReply:
    """Its calls are steps of the trace already."""
    problem = fracopt.Problem.linear(c, _as_region(program))
    with contextlib.closing(fracopt.CheckedOracle(context, problem, in_plane=False)) as oracle:
        try:
            answer = oracle.solve(fracopt.WeightedSum(1, 0, careful=careful), purpose)
        except fracopt.BackendError:
            return SolverReply(Outcome.FAILED)
    if answer.outcome is Outcome.INTERRUPTED:
        raise KeyboardInterrupt
    if answer.outcome is Outcome.UNBOUNDED or answer.point is None:
        return SolverReply(answer.outcome)
    return SolverReply(answer.outcome, answer.point.x, bound=answer.bound)


def _as_region(program: ConeProgram) -> fracopt.Region:
    """A row with one entry becomes a bound, from which the core tells what a variable can be."""
    rows = Affine.stacked([program.zero, program.nonneg])
    upper = np.where(np.arange(len(rows)) < len(program.zero), -rows.offset, np.inf)
    kept = np.flatnonzero(np.bincount(rows.rows, minlength=len(rows)) != 1)
    A = rows.taken(kept).matrix(program.n)
    return fracopt.Region(A, -rows.offset[kept], upper[kept], *program.bounds(), program.whole)
