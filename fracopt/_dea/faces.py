"""Scores units on the faces of the frontier that other units' LPs have found.

A solved unit's weights bound the step of every other. Where a mix of the same peers reaches that
bound, the other unit is solved too, and most are.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from fracopt._dea.envelopment import Envelopment, Indices, Solved, gathered, sizes_with_noise
from fracopt._dea.generation import by_generation
from fracopt._problems.arrays import Floats
from fracopt._tolerances import CERTIFICATE_ROUNDING, FEASIBLE, SCORE_RESOLUTION

TOGETHER = 100  # units in one LP
_MOST_PRICES = 10**7  # of each rival for each unit in an LP; a few such arrays are held at once
_FIRST_COLUMNS = 20


def least_steps(
    model: Envelopment, units: Indices, rivals: Indices, advance: Callable[[int], None]
) -> Solved:
    """Each unit against the rivals and itself."""
    Z, g = model.fixed(units), model.directions(units)
    bounds, suited = np.full(len(units), -np.inf), np.zeros_like(Z)
    open_ = np.arange(len(units))
    parts: list[tuple[Indices, Solved]] = []
    while count := len(open_):
        together = min(TOGETHER, -(-_MOST_PRICES // len(rivals)))
        batch = open_[:: -(-count // together)]
        first = _cheapest(model, rivals, suited[batch]) if parts else np.empty((len(batch), 0), int)
        solved = by_generation(model, units[batch], rivals, first)
        open_ = np.setdiff1d(open_, batch, assume_unique=True)

        steps = _bounds_on_steps(Z[open_], g[open_], solved.weights)
        tighter = np.flatnonzero(steps.max(axis=1) > bounds[open_])
        tried, faces = open_[tighter], steps[tighter].argmax(axis=1)
        bounds[tried] = steps[tighter, faces]
        weights = solved.weights[faces]
        suited[tried] = weights / (g[tried] * weights).sum(axis=1, keepdims=True)
        lands, mixes = _mixes(model, solved, faces, Z[tried] + bounds[tried, None] * g[tried])
        # A unit on or beyond the rivals' frontier is its own peer, which takes its own LP.
        lands = lands[model.is_beaten(bounds[tried[lands]])]
        done = tried[lands]
        parts += [(batch, solved), (done, Solved(bounds[done], suited[done], mixes[lands]))]
        open_ = np.setdiff1d(open_, done, assume_unique=True)
        rivals = without(rivals, units[np.r_[batch[model.is_beaten(solved.steps)], done]])
        advance(count - len(open_))
    return gathered(parts)


def without(rivals: Indices, beaten: Indices) -> Indices:
    """A unit that a mix of others beats is nobody's peer. One rival stays in any case."""
    left = np.setdiff1d(rivals, beaten, assume_unique=True)
    return left if len(left) else rivals[:1]


def _bounds_on_steps(Z: Floats, g: Floats, weights: Floats) -> Floats:
    """For each unit, the least step that each row of weights allows; −∞ where that tells little."""
    rates, values, sizes = g @ weights.T, -Z @ weights.T, sizes_with_noise(weights, FEASIBLE)
    steps = np.full(rates.shape, -np.inf)
    least = np.abs(Z) @ (SCORE_RESOLUTION * sizes.T)
    np.divide(values, rates, out=steps, where=(rates > least) & (np.abs(values) >= least))
    return steps


def _cheapest(model: Envelopment, rivals: Indices, weights: Floats) -> Indices:
    most = min(_FIRST_COLUMNS, len(rivals))
    return rivals[np.argpartition(weights @ model.Z[rivals].T, most - 1)[:, :most]]


def _mixes(
    model: Envelopment, solved: Solved, faces: Indices, sides: Floats
) -> tuple[Indices, sp.csr_array]:
    """Which of the sides a mix of its face's peers keeps within, and the mixes."""
    binds, (peers, is_peer) = model.binding_rows(solved.weights), solved.peers()
    corners = model.Z[peers] * is_peer[..., None]
    inverses = np.linalg.pinv(corners * binds[:, None]) * binds[..., None]
    shares = np.einsum("uw,uwp->up", sides, inverses[faces]).clip(min=0) * is_peer[faces]
    excess = np.einsum("up,upw->uw", shares, corners[faces]) - sides
    excess = np.where(model.is_equation, np.abs(excess), excess)
    lands = (excess <= CERTIFICATE_ROUNDING * np.abs(sides)).all(axis=1)
    units, k = np.nonzero(shares)
    mixes = sp.csr_array(
        (shares[units, k], (units, peers[faces[units], k])), shape=(len(faces), len(model.Z))
    )
    return np.flatnonzero(lands), mixes
