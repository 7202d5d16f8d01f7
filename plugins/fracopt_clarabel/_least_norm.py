"""The conic form of a linear term over a norm, as in a Sharpe ratio, as a quadratic program.

All its other rows are homogeneous. So the least c·y with ‖u‖ ≤ 1 is, but for a factor, the least
‖u‖² with c·y fixed, which takes far fewer iterations. The answer is turned back and then checked.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt import Affine, Answer, ConeProgram, ConicSet, Outcome
from fracopt_clarabel._solver import Request
from fracopt_clarabel._squares import LeastSquares, by_working_sets

_GAIN = 30.0  # −c·y. Clarabel's gap is absolute for an objective below 1, which this keeps it above
_LEAST_NORM = 0.1  # less may be a zero, which only the cone tells apart


def is_a_fixed_norm(points: ConicSet) -> bool:
    """Whether the last equation only fixes the one cone's head, and no other has a constant."""
    zero, nonneg, conic = points.parts
    if points.cones.soc != (len(conic),) or nonneg.offset.any() or conic.offset.any():
        return False
    if np.flatnonzero(zero.offset).tolist() != [len(zero) - 1]:
        return False
    fixed, head = zero.columns[zero.rows == len(zero) - 1], conic.columns[conic.rows == 0]
    if len(fixed) != 1 or fixed.tolist() != head.tolist():
        return False
    return sum(np.count_nonzero(part.columns == head[0]) for part in points.parts) == 2


def as_squares(program: ConeProgram, request: Request) -> Answer | None:
    """None if the answer is doubtful."""
    c, (zero, nonneg, conic) = program.costs, program.set.parts
    last, n = len(zero) - 1, len(c)
    fixing = zero.row(last, n)
    column = np.flatnonzero(fixing)[0]
    head, steepness = -zero.offset[last] / fixing[column], conic.row(0, n)[column]
    gain = Affine.of(np.where(fixing, 0.0, c)[None], [_GAIN])
    equations = Affine.stacked([zero.taken(np.arange(last)), gain])
    answer = by_working_sets(LeastSquares(conic, equations, nonneg, n), request)
    if answer.outcome is Outcome.INTERRUPTED:
        return answer
    if answer.outcome is not Outcome.SOLVED:
        return None
    tail, radius, price = conic.at(answer.x)[1:], steepness * head, -answer.duals[last]
    length: Any = np.linalg.norm(tail)
    if length < _LEAST_NORM or min(radius, price) <= 0:
        return None
    x, duals = answer.x * (radius / length), np.r_[answer.duals, length, -tail] / price
    x[column], duals[last] = head, (c[column] - steepness * length / price) / fixing[column]
    return Answer.solved(x, duals=duals)
