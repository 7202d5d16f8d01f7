"""Takes a point to a local optimum of its continuous variables, by a sequence of LPs."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from fracopt._objectives.sums.arrays import Floats
from fracopt._objectives.sums.terms import Terms
from fracopt._objectives.sums.tolerances import HORIZON, LP_ERROR
from fracopt._sets.linear.warm.relaxation import Relaxation

_MOST_STEPS = 100
_FIRST_LIMIT = 0.5  # of the move that would change some denominator by its own size
_WIDER, _NARROWER = 1.5, 0.4  # a move limit, after a move in the same direction or in the other
_LENGTHS = 0.5 ** np.arange(12)[:, None]  # of a step, which are tried
_FARTHEST = 1e15  # solvers take 1e20 for infinite


def descent(terms: Terms, lp: Relaxation, x: Floats, rtol: float) -> Iterator[Floats]:
    """The point after each LP, until a step promises less than this share of the value.

    Each LP minimises the linearised sum within move limits, and a line search follows. A variable's
    limit shrinks when it turns back, which ends the zigzag between the corners of those limits.
    """
    region = terms.region
    limits, last = np.where(region.integrality, 0.0, _FIRST_LIMIT), np.zeros(len(x))
    value = terms.values(x).sum()
    for _ in range(_MOST_STEPS):
        reach = limits * np.minimum(terms.reach(x), HORIZON * (1 + abs(x)))
        reach = np.minimum(reach, (_FARTHEST - abs(x)).clip(min=0.0))
        lower, upper = np.maximum(region.lower, x - reach), np.minimum(region.upper, x + reach)
        lp.update(attrs.evolve(region, lower=lower, upper=upper))
        gradient = terms.gradient(x) * ~region.integrality
        step = lp.minimise(gradient[None], "point").points[0].clip(lower, upper) - x
        if not -gradient @ step > rtol * abs(value):
            return
        trials = x + _LENGTHS * step
        values = terms.values(trials, LP_ERROR * terms.sizes_at(trials)[1]).sum(axis=1)
        if values[k := values.argmin()] < value:
            x, value = trials[k], values[k]
        turns = step * last
        limits *= np.where(turns < 0, _NARROWER, np.where(turns > 0, _WIDER, 1.0))
        limits *= _LENGTHS[max(k - 1, 0)] if values[k] <= value else _LENGTHS[-1]
        last = step
        yield x
