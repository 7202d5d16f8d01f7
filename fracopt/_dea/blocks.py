"""Many small LPs, sent to the backend as one so that a call's cost is shared, and checked."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from fracopt._dea.envelopment import Envelopment, Indices, Solved, gathered
from fracopt._dea.exact import minimise
from fracopt._errors import BackendError, UnsupportedError
from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Flags, Floats, Matrix
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits
from fracopt._sets.oracle import CheckedOracle
from fracopt._tolerances import CANCELLED, FEASIBLE


def solve_together(
    model: Envelopment, columns: Matrix, sides: Floats, g: Floats, costs: Floats
) -> Solved:
    """Where the solver fails on many blocks at once, each half gets a scaling of its own.

    A block that it fails on alone, or gets wrong, is solved exactly.
    """
    blocks, parts = np.arange(len(sides)), []
    try:
        solved = _as_one_lp(model, columns, sides, g, costs)
    except BackendError:
        if len(sides) > 1:
            rows = columns.tocsr()
            return gathered(
                [
                    (half, solve_together(model, rows[half].tocoo(), sides[half], g[half], costs))
                    for half in np.array_split(blocks, 2)
                ]
            )
    else:
        parts.append((blocks, solved))
        blocks = blocks[~_is_proven(model, solved, columns, sides, g, costs)]
        if not len(blocks):
            return solved
    for k in blocks:
        exact = _exactly(model, columns.col[columns.row == k], sides[k], g[k], costs)
        parts.append((np.array([k]), exact))
    return gathered(parts)


def _is_proven(
    model: Envelopment, solved: Solved, columns: Matrix, sides: Floats, g: Floats, costs: Floats
) -> Flags:
    """Whether each block's mix and weights are feasible and agree, relative to its own terms.

    A solver's tolerances are absolute and shared, so a small unit or entry can hide in them.
    """
    weights, moved = solved.weights, sides + solved.steps[:, None] * g
    excess = solved.mixes @ model.Z - moved
    excess = np.where(model.is_equation, np.abs(excess), excess)
    terms = np.c_[weights[columns.row] * model.Z[columns.col], costs[columns.col]]
    tolerances = model.tolerances(solved, sides, g)
    gains = terms.sum(axis=1) < -tolerances[columns.row] * np.abs(terms).sum(axis=1)
    gap = np.c_[weights * moved, solved.mixes @ costs]
    proven: Flags = (
        (excess <= tolerances[:, None] * np.abs(moved)).all(axis=1)
        & (np.bincount(columns.row, gains, len(sides)) == 0)
        & (np.abs(gap.sum(axis=1)) <= tolerances * np.abs(gap).sum(axis=1))
        & (np.abs((weights * g).sum(axis=1) - g.any(axis=1)) <= FEASIBLE)
    )
    return proven


def _exactly(model: Envelopment, held: Indices, sides: Floats, g: Floats, costs: Floats) -> Solved:
    if g.any():
        sides = sides + model.own_step * g
    else:  # these sides were rounded, which must not shut out a mix that ties
        sides = sides + CANCELLED * np.abs(sides) * ~model.is_equation
    A, c = np.c_[model.Z[held].T, g], np.r_[costs[held], -float(g.any())]
    (*shares, gain), weights = minimise(A, sides.tolist(), c, model.is_equation)
    mix = sp.csr_array((np.array(shares, float), held, [0, len(held)]), shape=(1, len(model.Z)))
    mix.eliminate_zeros()
    return Solved(np.array([float(model.own_step - gain)]), weights[None], mix)


def _as_one_lp(
    model: Envelopment, columns: Matrix, sides: Floats, g: Floats, costs: Floats
) -> Solved:
    (count, width), size = sides.shape, columns.nnz
    blocks = np.r_[columns.row, np.arange(count)]
    entries = np.r_[model.Z[columns.col], -g]
    rows = (blocks[:, None] * width + np.arange(width)).ravel()
    A = sp.csc_array(
        (entries.ravel(), rows, np.arange(0, entries.size + 1, width)),
        shape=(sides.size, len(blocks)),
    ).tocsr()
    A.eliminate_zeros()
    reach = np.where(g.any(axis=1), np.inf, 0.0)
    region = Region(
        A,
        np.where(model.is_equation, sides, -np.inf).ravel(),
        sides.ravel(),
        np.r_[np.zeros(size), -reach],
        np.r_[np.full(size, np.inf), reach],
        np.zeros(len(blocks), dtype=bool),
    )
    lp = Problem.linear(np.r_[costs[columns.col], np.ones(count)], region)
    with SolveContext(Limits(), model.backend) as context:
        seen = CheckedOracle(context, lp, model.backend).solve(WeightedSum(1.0, 0.0), "step")
    x = seen.require_point().x
    if seen.ray is not None:
        raise BackendError("The backend took a bounded LP for unbounded.")
    if seen.duals is None:
        raise UnsupportedError("DEA needs a backend that gives duals.")
    mixes = sp.csr_array((x[:size].clip(min=0), (columns.row, columns.col)), shape=columns.shape)
    mixes.eliminate_zeros()
    return Solved(x[size:], -seen.duals.reshape(count, width), mixes)
