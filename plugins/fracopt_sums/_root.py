"""Finds the first box: a bound under each ratio, with the first points along the way."""

from __future__ import annotations

import contextlib
import math

import numpy as np

import fracopt
from fracopt_sums._arrays import Floats, least_total, rounded
from fracopt_sums._nodes import Node
from fracopt_sums._space import HomogeneousSpace, OwnSpace, Space
from fracopt_sums._state import State
from fracopt_sums._tolerances import CANCELLED, LP_ERROR

_NEAR_ENOUGH = 0.005  # of a least ratio; tightening does the rest


def plant(state: State) -> tuple[Space, Node] | None:
    """The variables to relax the sum in, and the root. None if there is no point."""
    terms, region, incumbent = state.terms, state.terms.region, state.incumbent
    with contextlib.closing(survey := _Survey(state)):
        widest = survey.widest()
        if widest == -math.inf:
            state.raise_bound(math.inf)
            return None
        least = survey.least_ratios()
    state.raise_bound(least_total(least))
    if (not region.is_integer or least.min() == -math.inf) and not state.seek_a_point():
        return None
    if incumbent.x is None:
        usual = np.where(survey.greatest_denominators > 0, survey.greatest_denominators, 1.0)
    else:
        usual = terms.at(incumbent.x)[1]
    space: Space = (
        OwnSpace(state, usual)
        if region.is_integer or incumbent.x is None
        else HomogeneousSpace(state, usual, is_bounded=widest < math.inf)
    )
    (d_low, d_high), whole = space.denominator_box, region.integrality
    lower = np.concatenate([least, d_low, region.lower[whole]])
    upper = np.concatenate([np.full(len(least), np.inf), d_high, region.upper[whole]])
    return space, Node(len(least), lower, upper, least_total(least))


class _Survey:
    """LPs over the region itself. Each of their points is offered to the incumbent."""

    def __init__(self, state: State) -> None:
        self._state, self._terms = state, state.terms
        self._lp = fracopt.Relaxation(state.context, state.terms.typical(), state.backend)
        self._least_seen = np.full(len(state.floors), np.inf)
        self.greatest_denominators = state.floors

    def widest(self) -> float:
        """The greatest sum of the denominators, each in its own unit; −∞ if there is no point."""
        units = abs(self._terms.D).max(axis=1)
        weights = 1 / np.where(units, units, 1.0)
        return -float(self._minimise(-weights[None] @ self._terms.D)[0])

    def least_ratios(self) -> Floats:
        """By Dinkelbach's method. One is −∞ if a ray or a zero of its D is in the way."""
        terms, floors = self._terms, self._state.floors
        bounds, rows = np.full(len(floors), -np.inf), np.arange(len(floors))
        while len(rows):
            start = self._least_seen[rows]
            q = np.where(start < np.inf, start, 0.0)
            C, alpha, shift = terms.C[rows], terms.alpha[rows], q * terms.beta[rows]
            least = self._minimise(rounded(C - q[:, None] * terms.D[rows], abs(C), CANCELLED))
            least = rounded(least + alpha - shift, abs(alpha) + abs(shift), CANCELLED).clip(max=0)
            with np.errstate(divide="ignore"):
                fall = least / np.where(least < 0, floors[rows], 1.0)
            # If q comes from a far point, it is huge and cancels against the fall.
            proven = q + fall - CANCELLED * (abs(q) - fall)
            bounds[rows] = np.maximum(bounds[rows], proven)
            best = self._least_seen[rows]
            rows = rows[(best < start) & (best - bounds[rows] > _NEAR_ENOUGH * abs(best))]
        # With no point seen at which a D is positive, its bound may be far too low.
        return np.where(self._least_seen < np.inf, bounds, -np.inf)

    def _minimise(self, costs: Floats) -> Floats:
        terms, answer = self._terms, self._lp.minimise(costs, "setup")
        x = answer.points
        self._state.incumbent.offer(x)
        ratios = terms.ratios(x, LP_ERROR * terms.sizes_at(x)[1])
        self._least_seen = np.minimum(self._least_seen, ratios.min(axis=0))
        self.greatest_denominators = np.fmax.reduce([self.greatest_denominators, *terms.at(x)[1]])
        return answer.bounds

    def close(self) -> None:
        self._lp.close()
