"""Finds the first box: a bound under each term, with the first points along the way."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from fracopt._objectives.sums.arrays import (
    MOST_NUMBERS,
    Flags,
    Floats,
    Indices,
    dense,
    least_total,
    rounded,
)
from fracopt._objectives.sums.kinds import (
    Concave,
    General,
    Kind,
    Linear,
    Logarithm,
    Reciprocal,
    classified,
)
from fracopt._objectives.sums.nodes import Node
from fracopt._objectives.sums.space import HomogeneousSpace, OwnSpace, Space
from fracopt._objectives.sums.state import State
from fracopt._objectives.sums.tolerances import CANCELLED, HORIZON, LP_ERROR
from fracopt._sets.linear.warm.relaxation import Relaxation

_NEAR_ENOUGH = 0.005  # of a least ratio; tightening does the rest
_FEW = 8  # terms, or integers


def first_node(state: State) -> tuple[Space, list[Kind], Node] | None:
    """The variables to relax the sum in, its kinds of term, and the root. None if infeasible."""
    terms, region, p = state.terms, state.terms.region, len(state.floors)
    rows, whole = classified(terms), region.integrality
    is_homogeneous = _gains_by_homogenising(rows, p, int(whole.sum()))
    needs_lps = np.ones(p, dtype=bool)
    for kind, own in rows.items():
        if issubclass(kind, Reciprocal) and not is_homogeneous:
            # The range of D bounds k + c/D from below, unless c < 0 and D may be zero.
            needs_lps[own] = (state.floors[own] == 0) & (kind is Concave)
    if (start := state.context.start_point(len(whole))) is not None:
        state.incumbent.offer(start[None])
    with contextlib.closing(lps := _RegionLPs(state)):
        if (widest := lps.widest()) == -math.inf:
            state.raise_bound(math.inf)
            return None
        if p > _FEW:  # those LPs take long, and a limit may come first
            state.improver.polish()
        least = lps.least_terms(needs_lps)
    state.raise_bound(least_total(least))
    needs_a_point = is_homogeneous or not whole.any() or (least[needs_lps] == -math.inf).any()
    if needs_a_point and not state.seek_a_point():
        return None
    if whole.any() or not is_homogeneous:  # else the search often ends sooner than a descent
        state.improver.polish()
    x, seen = state.incumbent.x, lps.greatest_denominators
    usual = np.where(seen > 0, seen, 1.0) if x is None else terms.at(x)[1]
    # A logarithm's error grows with the factor that its D spans. That is less if the mean follows
    # all the denominators alike, and not only the few that are small at the incumbent.
    if is_homogeneous and Logarithm in rows and (seen < HORIZON * usual).all():
        usual = np.maximum(usual, seen)
    space: Space = (
        HomogeneousSpace(state, usual, is_bounded=widest < math.inf)
        if is_homogeneous and x is not None
        else OwnSpace(state, usual)
    )
    d_low, d_high = space.denominator_box
    lower = np.concatenate([least, d_low, region.lower[whole]])
    upper = np.concatenate([np.full(p, np.inf), d_high, region.upper[whole]])
    rows = rows if space.terms is terms else classified(space.terms)
    ratios = -np.ones(p) if x is None else terms.ratios(x)
    kinds = [kind(space.terms, own, space.usual, ratios) for kind, own in rows.items()]
    return space, kinds, Node(p, lower, upper, least_total(least))


def _gains_by_homogenising(rows: dict[type[Kind], Indices], terms: int, integers: int) -> bool:
    """That takes one dimension from the search, but makes general terms of the simpler kinds.

    It also makes rows of the integers' bounds, which reduced costs then cannot tighten.
    """
    if integers and max(terms, integers) > _FEW:
        return False
    gaining = sum(len(own) for kind, own in rows.items() if kind in (General, Logarithm))
    return gaining >= max(terms - gaining - len(rows.get(Linear, [])), 1)


class _RegionLPs:
    """LPs over the region itself. Each of their points is offered to the incumbent."""

    def __init__(self, state: State) -> None:
        self._state, self._terms = state, state.terms
        self._lp = Relaxation(state.context, state.terms.typical(), state.context.backend)
        self._least_seen = np.full(len(state.floors), np.inf)
        self.greatest_denominators = state.floors

    def widest(self) -> float:
        """The greatest sum of the denominators, each in its own unit; −∞ if there is no point."""
        units = dense(self._terms.magnitudes.D.max(axis=1)).ravel()
        weights = 1 / np.where(units, units, 1.0)
        return -float(self._minimise(-weights[None] @ self._terms.D)[0])

    def least_terms(self, wanted: Flags) -> Floats:
        """A bound under each. It is −∞ if not wanted, or if a ray or a zero of D is in the way."""
        rows, bounds = np.flatnonzero(wanted), np.full(len(wanted), -np.inf)
        for batch in np.array_split(rows, 1 + len(rows) * max(self._terms.C.shape) // MOST_NUMBERS):
            self._bound_ratios(batch, bounds)
        # With no point seen at which a D is positive, its bound may be far too low.
        bounds[self._least_seen == np.inf] = -np.inf
        return self._terms.least_of(bounds, np.arange(len(bounds)))

    def _bound_ratios(self, rows: Indices, bounds: Floats) -> None:
        """Raise these bounds by Dinkelbach's method."""
        terms, floors = self._terms, self._state.floors
        while len(rows):
            start = self._least_seen[rows]
            q = np.where(start < np.inf, start, 0.0)
            C, alpha, shift = dense(terms.C[rows]), terms.alpha[rows], q * terms.beta[rows]
            costs = rounded(C - q[:, None] * dense(terms.D[rows]), abs(C), CANCELLED)
            least = self._minimise(costs)
            least = rounded(least + alpha - shift, abs(alpha) + abs(shift), CANCELLED).clip(max=0)
            with np.errstate(divide="ignore"):
                fall = least / np.where(least < 0, floors[rows], 1.0)
            # If q comes from a far point, it is huge and cancels against the fall.
            proven = q + fall - CANCELLED * (abs(q) - fall)
            bounds[rows] = np.maximum(bounds[rows], proven)
            best = self._least_seen[rows]
            bounds[rows[least == -np.inf]] = -np.inf  # the tree has a search that knows rays
            rows = rows[(best < start) & (best - bounds[rows] > _NEAR_ENOUGH * abs(best))]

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
