"""Improves a point by unit steps in its integer variables, with no solver."""

from __future__ import annotations

import numpy as np

from fracopt_sums._arrays import Floats
from fracopt_sums._terms import Terms
from fracopt_sums._tolerances import LP_ERROR

_CANDIDATES = 24  # steps up, and as many down, that are tried alone and in pairs
_MOST_MOVES = 100


def descend(terms: Terms, x: Floats) -> Floats:
    """From a feasible point, take the best feasible step up, step down or both, while it helps."""
    region, x = terms.region, x.copy()
    whole, A = np.flatnonzero(region.integrality), region.A
    p, forms = len(terms.beta), np.vstack([terms.C, terms.D])
    for _ in range(_MOST_MOVES):
        (top, bottom), activity = terms.at(x), A @ x
        now = np.concatenate([top, bottom])
        steps = []
        for sign, room in ((1, region.upper - x), (-1, x - region.lower)):
            free = whole[room[whole] >= 1]
            best = free[_sums(now + sign * forms[:, free].T, p).argsort()[:_CANDIDATES]]
            step = np.zeros((len(best) + 1, len(x)))  # the first is to stay
            step[range(1, len(step)), best] = sign
            steps.append(step)
        up, down = steps
        values = _sums(now + (up @ forms.T)[:, None] + down @ forms.T, p)
        i, j = np.nonzero(values < values[0, 0] - LP_ERROR * abs(values[0, 0]))
        moved = activity + (A @ up.T).T[i] + (A @ down.T).T[j]
        low, high = np.minimum(region.row_lower, activity), np.maximum(region.row_upper, activity)
        holds = ((low <= moved) & (moved <= high)).all(axis=1)
        if not holds.any():
            break
        k = np.where(holds, values[i, j], np.inf).argmin()
        x += up[i[k]] + down[j[k]]
    return x


def _sums(forms: Floats, p: int) -> Floats:
    top, bottom = forms[..., :p], forms[..., p:]
    sums: Floats = np.divide(top, bottom, np.full(top.shape, np.inf), where=bottom > 0).sum(axis=-1)
    return sums
