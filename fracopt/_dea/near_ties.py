"""Settles in exact arithmetic the slacks of units whose rivals nearly tie.

A rival that needs 1e-11 more of one input fits into a mix within the solver's tolerance. The score
does not feel that, but all that the rival saves of another input would pass for slack.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np
import scipy.sparse as sp

from fracopt._dea.envelopment import Envelopment, Indices, Solved, gathered, relative_prices
from fracopt._dea.exact import minimise
from fracopt._problems.arrays import Flags, Floats
from fracopt._tolerances import CANCELLED, FEASIBLE, ROUNDING

# Relative differences between these are too large to be rounding, and too small for the solver.
_LEAST, _GREATEST = 10 * CANCELLED, 100 * FEASIBLE


def settled(
    model: Envelopment, units: Indices, rivals: Indices, ties: Flags, solved: Solved, costs: Floats
) -> Solved:
    """The same, with exact mixes for the units whose slack may come from a near tie."""
    parts = [(np.arange(len(units)), solved)]
    for k in np.flatnonzero(_is_in_doubt(model, units, rivals, ties, solved)):
        place = np.array([k])
        own = solved.take(place)
        held = np.unique(np.r_[units[k], rivals[ties[k]], own.mixes.indices])
        parts.append((place, _exactly(model, units[place], held, own, costs)))
    return gathered(parts)


def _is_in_doubt(
    model: Envelopment, units: Indices, rivals: Indices, ties: Flags, solved: Solved
) -> Flags:
    """Whether a unit has slack, and the prices only nearly fit or a peer nearly meets a side."""
    sides = model.moved(units, solved.steps)
    has_slack = (sides - solved.mixes @ model.Z > FEASIBLE * np.abs(sides)) & model.measured
    prices = relative_prices(np.where(has_slack, 0.0, solved.weights), model.Z[rivals])
    is_mixed_in = solved.mixes[:, rivals].toarray() > 0
    errors = np.where(is_mixed_in, np.abs(prices), -prices)  # a peer breaks even, and nobody gains
    by_price = ties & (errors > _LEAST) & (errors < _GREATEST)
    peers, is_peer = solved.peers()
    gaps, sizes = np.abs(model.Z[peers] - sides[:, None]), np.abs(sides[:, None])
    by_side = is_peer[..., None] & (gaps > _LEAST * sizes) & (gaps < _GREATEST * sizes)
    in_doubt: Flags = has_slack.any(axis=1) & (by_price.any(axis=1) | by_side.any(axis=(1, 2)))
    return in_doubt


def _exactly(
    model: Envelopment, unit: Indices, held: Indices, solved: Solved, costs: Floats
) -> Solved:
    """One unit's least step among the units `held`, and at that step the mix of most slack."""
    A, [g] = model.Z[held].T, model.directions(unit)
    [own] = model.Z[unit].tolist()
    only_the_gain = np.r_[np.zeros(len(held)), -1.0]
    (*_, gain), _ = minimise(np.c_[A, g], own, only_the_gain, model.is_equation)
    step = float(model.own_step - gain)
    if abs(step - solved.steps[0]) > _GREATEST * abs(step):
        return solved  # the score itself jumps at this tie, and the weights go with the score
    sides = [Fraction(z) - gain * Fraction(rate) for z, rate in zip(own, g.tolist(), strict=True)]

    # Rounding of the data must not shut out a mix that ties, so the rows get a little room. If
    # that room buys slack of any size, it does so through a near tie, and is taken away again.
    room = CANCELLED * np.abs(np.array(sides, float)) * ~model.is_equation
    wider = [side + Fraction(extra) for side, extra in zip(sides, room.tolist(), strict=True)]
    shares, weights = minimise(A, wider, costs[held], model.is_equation)
    if weights @ room > ROUNDING * np.abs(own).sum():
        shares, _ = minimise(A, sides, costs[held], model.is_equation)
    mix = sp.csr_array((np.array(shares, float), held, [0, len(held)]), shape=(1, len(model.Z)))
    mix.eliminate_zeros()
    return Solved(np.array([step]), solved.weights, mix)
