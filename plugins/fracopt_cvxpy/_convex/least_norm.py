"""The conic form of a linear term over a dense norm, as in a Sharpe ratio, as a quadratic program.

All its other rows are homogeneous. So the least c·y with ‖u‖ ≤ 1 is, but for a factor, the least
‖u‖² with c·y fixed, which takes far fewer iterations. The answer is turned back and then checked.
"""

from __future__ import annotations

import time
from typing import Any

import attrs
import numpy as np

from fracopt import Outcome
from fracopt_cvxpy._convex.by_clarabel import by_clarabel
from fracopt_cvxpy._convex.cones import NO_ROWS, ConeProgram, Cones
from fracopt_cvxpy._convex.reply import SolverReply
from fracopt_cvxpy._entries import Affine

_GAIN = 30.0  # −c·y. Clarabel's gap is absolute for an objective below 1, which this keeps it above
_LEAST_NORM = 0.1  # less may be a zero, which only the cone tells apart
_SPARSEST = 0.25  # of the squared width; with fewer entries, the square would fill in


def by_least_norm(c: Any, program: ConeProgram, seconds: float, tolerance: float) -> SolverReply:
    """Any other program, and any doubtful answer, goes to Clarabel as it is."""
    started = time.perf_counter()
    reply = _as_squares(c, program, seconds, tolerance) if _is_fixed_norm(program) else None
    left = max(seconds - (time.perf_counter() - started), 0.0)
    return reply or by_clarabel(c, program, left, tolerance)


def _is_fixed_norm(program: ConeProgram) -> bool:
    """Whether the last equation only fixes the one cone's head, and no other has a constant."""
    conic, rows = program.conic, Affine.stacked(program.parts)
    if program.cones.soc != (len(conic),) or len(conic.values) < _SPARSEST * program.n**2:
        return False
    last, head = len(program.zero) - 1, len(rows) - len(conic)
    is_own = (rows.rows == last) | (rows.rows == head)
    return bool(
        np.flatnonzero(rows.offset).tolist() == [last]
        and rows.rows[is_own].tolist() == [last, head]
        and np.array_equal(is_own, rows.columns == rows.columns[is_own][0])
    )


def _as_squares(
    c: Any, program: ConeProgram, seconds: float, tolerance: float
) -> SolverReply | None:
    last, n = len(program.zero) - 1, program.n
    conic, fixing = program.conic.matrix(n).toarray(), program.zero.row(last, n)
    column = np.flatnonzero(fixing)[0]
    head = -program.zero.offset[last] / fixing[column]
    gain = Affine.of(np.where(fixing, 0.0, c)[None], np.array([_GAIN]))
    zero = Affine.stacked([program.zero.taken(np.arange(last)), gain])
    linear = attrs.evolve(program, zero=zero, conic=NO_ROWS, cones=Cones())
    reply = by_clarabel(np.zeros(n), linear, seconds, tolerance, squares=conic.T @ conic)
    if reply.outcome is not Outcome.SOLVED:
        return None
    tail, radius, price = conic[1:] @ reply.x, conic[0, column] * head, -reply.dual[last]
    if (length := np.linalg.norm(tail)) < _LEAST_NORM or min(radius, price) <= 0:
        return None
    x, dual = reply.x * (radius / length), np.r_[reply.dual, length, -tail] / price
    x[column], dual[last] = head, (c[column] - conic[0, column] * length / price) / fixing[column]
    return SolverReply(Outcome.SOLVED, x, dual)
