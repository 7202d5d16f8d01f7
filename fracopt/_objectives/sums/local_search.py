"""Improves a point by changing one or two variables at a time, with no solver."""

from __future__ import annotations

import numpy as np

from fracopt._objectives.sums.arrays import MOST_NUMBERS, Flags, Floats, Indices, dense
from fracopt._objectives.sums.terms import Terms, quotients
from fracopt._objectives.sums.tolerances import LP_ERROR

_MOST_MOVES = 100
_MOST_STEPS = 2.0**40  # in one move


def steps_from(terms: Terms, x: Floats) -> Floats:
    """Each variable's step up, and its step down: by 1 if it is whole, and else to its bound."""
    region = terms.region
    room = np.array([region.upper, region.lower]) - x
    return np.where(region.integrality, room.clip(-1, 1), np.where(np.isinf(room), 0.0, room))


def by_steps(terms: Terms, x: Floats, candidates: int, may_move: Flags | bool = True) -> Floats:
    """From a feasible point, take the best feasible step up, step down or both, while it helps.

    Only this many steps up, and as many down, are tried: those that are best alone.
    """
    region, m = terms.region, 2 * len(terms.beta)
    for _ in range(_MOST_MOVES):
        now, lengths = terms.totals(x), steps_from(terms, x) * may_move
        (up, ups), (down, downs) = (_best_steps(terms, x, now, own, candidates) for own in lengths)
        values = _sums(terms, (now + ups)[:, None, :m] + downs[:, :m])
        i, j = np.nonzero(values < values[0, 0] - LP_ERROR * abs(values[0, 0]))
        sides = np.minimum(region.row_lower, now[m:]), np.maximum(region.row_upper, now[m:])
        holds = _is_within(now[m:] + ups[i, m:] + downs[j, m:], sides)
        if not holds.any():
            break
        k, step = np.where(holds, values[i, j], np.inf).argmin(), np.zeros(len(x))
        for own, columns, chosen in zip(lengths, (up, down), (i[k], j[k]), strict=True):
            if chosen:
                step[columns[chosen - 1]] += own[columns[chosen - 1]]
        if not step.any():
            break
        x = _extended(terms, x, step, sides).clip(region.lower, region.upper)
    return x


def _best_steps(
    terms: Terms, x: Floats, now: Floats, lengths: Floats, count: int
) -> tuple[Indices, Floats]:
    """Their variables, and after a row of zeros, a row for how each changes the totals."""
    free = np.flatnonzero(lengths)
    if len(free) > (most := max(count, MOST_NUMBERS // len(now))):
        free = free[(terms.gradient(x) * lengths)[free].argsort()[:most]]
    changes = dense(terms.columns[free]) * lengths[free, None]
    best = _sums(terms, now + changes).argsort()[:count]
    return free[best], np.concatenate([0 * now[None], changes[best]])


def _extended(terms: Terms, x: Floats, step: Floats, sides: tuple[Floats, Floats]) -> Floats:
    """The best of 1, 2, 4, … times the step, as whole variables may have to go far."""
    region, moved = terms.region, step != 0
    room = (np.where(step > 0, region.upper, region.lower) - x)[moved] / step[moved]
    if (most := min(np.floor(room.min()), _MOST_STEPS)) < 2:
        return x + step
    points: Floats = x + np.append(2 ** np.arange(np.log2(most)), most)[:, None] * step
    totals = terms.totals(points)
    values = _sums(terms, totals)
    values[1:][~_is_within(totals[1:, 2 * len(terms.beta) :], sides)] = np.inf
    nearest: Floats = points[(values <= values.min() + LP_ERROR * abs(values.min())).argmax()]
    return nearest


def _is_within(activities: Floats, sides: tuple[Floats, Floats]) -> Flags:
    holds: Flags = np.all((sides[0] <= activities) & (activities <= sides[1]), axis=1)
    return holds


def _sums(terms: Terms, totals: Floats) -> Floats:
    p = len(terms.beta)
    sums: Floats = terms.of(quotients(totals[..., :p], totals[..., p : 2 * p])).sum(axis=-1)
    return sums
