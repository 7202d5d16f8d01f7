"""The least sum of squares on a polyhedron, in the form in which Clarabel finds it soonest."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fracopt import Affine, Answer, ConeProgram, ConicSet, Outcome
from fracopt_clarabel._solver import Request, solve

_FEW_LONG_ROWS = 1 / 3  # of their width; fewer get a variable each, and more are multiplied out
_FIRST_COLUMNS = 48  # of a working set, and the most that one round adds
_PRICED = 1e-9  # of its terms; a reduced cost further below zero brings its variable in


class LeastSquares(NamedTuple):
    """Half of ‖roots(x)‖², with zero(x) = 0 and nonneg(x) ≥ 0. The roots have no constants."""

    roots: Affine
    zero: Affine
    nonneg: Affine
    n: int


def by_working_sets(problem: LeastSquares, request: Request) -> Answer:
    """A portfolio holds few of its assets, so most variables with a sign are first left at 0."""
    roots, zero, nonneg, n = problem
    is_lone = np.bincount(nonneg.rows, minlength=len(nonneg))[nonneg.rows] == 1
    is_a_sign = is_lone & (nonneg.values > 0) & (nonneg.offset[nonneg.rows] == 0)
    entries = nonneg.rows[is_a_sign], nonneg.columns[is_a_sign], nonneg.values[is_a_sign]
    signs = Affine(*entries, nonneg.offset)
    lengths = np.sqrt(np.bincount(roots.columns, roots.values**2, n))
    may_leave = (np.bincount(signs.columns, minlength=n) == 1) & (lengths > 0)
    # A variable that must make up for one that leaves, as a trade does, would have to stay.
    if np.count_nonzero(may_leave) < max(2 * _FIRST_COLUMNS, 0.9 * n):
        return least_squares(problem, request)
    lengths[~may_leave] = np.inf
    is_in, slopes = ~may_leave, zero.row(len(zero) - 1, n)
    entering = np.argsort(np.where(may_leave, slopes / lengths, np.inf))[:_FIRST_COLUMNS]
    while len(entering):
        is_in[entering] = True
        answer = _on_columns(problem, is_in, signs, request)
        if answer.outcome is Outcome.INFEASIBLE:
            return least_squares(problem, request)
        if answer.outcome is not Outcome.SOLVED:
            return answer
        of_zero, of_nonneg = np.split(answer.duals, [len(zero)])
        terms = [
            roots.transposed_at(roots.at(answer.x), n),
            -zero.transposed_at(of_zero, n),
            -nonneg.transposed_at(of_nonneg, n),
        ]
        slopes = np.where(is_in, 0.0, sum(terms))
        gainful = np.flatnonzero(slopes < -_PRICED * sum(map(np.abs, terms)))
        entering = gainful[np.argsort(slopes[gainful] / lengths[gainful])[:_FIRST_COLUMNS]]
    answer.duals[len(zero) + signs.rows] += slopes.clip(min=0)[signs.columns] / signs.values
    return answer


def _on_columns(problem: LeastSquares, is_in: Any, signs: Affine, request: Request) -> Answer:
    """With the others at 0, and without the inequalities that the signs then imply."""
    places, count = np.cumsum(is_in) - 1, int(np.count_nonzero(is_in))

    def narrowed(rows: Affine) -> Affine:
        kept = is_in[rows.columns]
        return Affine(rows.rows[kept], places[rows.columns[kept]], rows.values[kept], rows.offset)

    roots, zero, nonneg = map(narrowed, problem[:3])
    lower = np.full(count, -np.inf)
    lower[narrowed(signs).columns] = 0.0
    is_needed = nonneg.least(lower, np.full(count, np.inf)) < 0
    is_needed[narrowed(signs).rows] = True
    needed = np.flatnonzero(is_needed)
    answer = least_squares(LeastSquares(roots, zero, nonneg.taken(needed), count), request)
    if answer.outcome is not Outcome.SOLVED:
        return answer
    x, duals = np.zeros(problem.n), np.zeros(len(zero) + len(nonneg))
    x[is_in], duals[np.r_[: len(zero), len(zero) + needed]] = answer.x, answer.duals
    return Answer.solved(x, duals=duals)


def least_squares(problem: LeastSquares, request: Request) -> Answer:
    roots, zero, nonneg, n = problem
    is_lone = np.bincount(roots.rows, minlength=len(roots)) == 1
    own = is_lone[roots.rows]
    diagonal = np.bincount(roots.columns[own], roots.values[own] ** 2, n)
    long_rows, rows = _numbered(roots.rows[~own], len(roots))
    used, columns = _numbered(roots.columns[~own], n)
    count, values = len(long_rows), roots.values[~own]
    if count <= _FEW_LONG_ROWS * len(used):  # as the factors of a risk model are
        definitions = Affine(rows, roots.columns[~own], values, np.zeros(count))
        ties = Affine.total([definitions, Affine.picking(n + np.arange(count)).times(-1.0)])
        zero, places = Affine.stacked([ties, zero]), np.arange(n + count)
        entries: Any = np.append(diagonal, np.ones(count)), (places, places)
    else:
        block, count = np.zeros((count, len(used))), 0
        block[rows, columns] = values
        i, j = np.triu_indices(len(used))
        pairs = np.append(used[i], np.arange(n)), np.append(used[j], np.arange(n))
        entries = np.append((block.T @ block)[i, j], diagonal), pairs
    squares = sp.csc_array(entries, shape=(n + count, n + count))
    points = ConicSet(np.zeros(n + count, dtype=bool), zero, nonneg)
    answer = solve(ConeProgram(np.zeros(n + count), points), request, squares)
    if answer.outcome is not Outcome.SOLVED:
        return answer
    return Answer.solved(answer.x[:n], duals=answer.duals[count:])


def _numbered(indices: Any, size: int) -> tuple[Any, Any]:
    """The distinct indices, and the place of each index among those."""
    is_used = np.bincount(indices, minlength=size) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[indices]
