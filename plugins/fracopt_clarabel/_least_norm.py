"""The conic form of a linear term over a dense norm, as in a Sharpe ratio, as a quadratic program.

All its other rows are homogeneous. So the least c·y with ‖u‖ ≤ 1 is, but for a factor, the least
‖u‖² with c·y fixed, which takes far fewer iterations. The answer is turned back and then checked.
"""

from __future__ import annotations

import numpy as np

from fracopt import Affine, Answer, ConeProgram, ConicSet, Outcome
from fracopt_clarabel._solver import Request, solve

_GAIN = 30.0  # −c·y. Clarabel's gap is absolute for an objective below 1, which this keeps it above
_LEAST_NORM = 0.1  # less may be a zero, which only the cone tells apart
_SPARSEST = 0.25  # of the squared width; with fewer entries, the square would fill in


def is_a_fixed_norm(program: ConicSet) -> bool:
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


def as_squares(given: ConeProgram, request: Request) -> Answer | None:
    """None if the answer is doubtful."""
    c, program = given.costs, given.set
    last, n = len(program.zero) - 1, program.n
    conic, fixing = program.conic.matrix(n).toarray(), program.zero.row(last, n)
    column = np.flatnonzero(fixing)[0]
    head = -program.zero.offset[last] / fixing[column]
    gain = Affine.of(np.where(fixing, 0.0, c)[None], np.array([_GAIN]))
    zero = Affine.stacked([program.zero.taken(np.arange(last)), gain])
    linear = ConeProgram(np.zeros(n), ConicSet(program.whole, zero, program.nonneg))
    reply = solve(linear, request, squares=conic.T @ conic)
    if reply.outcome is not Outcome.SOLVED:
        return None
    tail, radius, price = conic[1:] @ reply.x, conic[0, column] * head, -reply.duals[last]
    if (length := np.linalg.norm(tail)) < _LEAST_NORM or min(radius, price) <= 0:
        return None
    x, dual = reply.x * (radius / length), np.r_[reply.duals, length, -tail] / price
    x[column], dual[last] = head, (c[column] - conic[0, column] * length / price) / fixing[column]
    return Answer.solved(x, duals=dual)
