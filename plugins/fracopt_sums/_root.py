"""Finds the first box: a bound under each term, with the first points along the way."""

from __future__ import annotations

import contextlib
import math

import numpy as np

import fracopt
from fracopt_sums._arrays import MOST_NUMBERS, Floats, Indices, dense, least_total, rounded
from fracopt_sums._kinds import Concave, Convex, General, Kind, Logarithm, Submodular, classified
from fracopt_sums._nodes import Node
from fracopt_sums._space import HomogeneousSpace, OwnSpace, Space
from fracopt_sums._state import State
from fracopt_sums._tolerances import CANCELLED, HORIZON, LP_ERROR

_NEAR_ENOUGH = 0.005  # of a least ratio; tightening does the rest
_FEW_TERMS = 10


def first_node(state: State) -> tuple[Space, list[Kind], Node] | None:
    """The variables to relax the sum in, its kinds of term, and the root. None if infeasible."""
    terms, region, incumbent = state.terms, state.terms.region, state.incumbent
    p, rows = len(terms.beta), classified(terms)
    is_homogeneous = not region.is_integer and _gains_by_homogenising(rows)
    if (start := state.context.start_point(len(region.lower))) is not None:
        incumbent.offer(start[None])
    with contextlib.closing(survey := _Survey(state)):
        widest = survey.widest()
        if widest == -math.inf:
            state.raise_bound(math.inf)
            return None
        if p > _FEW_TERMS:  # the rest may take long, and a limit may come first
            state.improver.polish()
        least, wanted = np.full(p, -np.inf), np.ones(p, dtype=bool)
        if not is_homogeneous:  # the range of D then bounds k + c/D, with no LP
            wanted[rows.get(Convex, [])] = wanted[rows.get(Submodular, [])] = False
            wanted[rows.get(Concave, [])] = state.floors[rows.get(Concave, [])] == 0
        least[wanted] = survey.least_terms(np.flatnonzero(wanted))
    state.raise_bound(least_total(least))
    if (not region.is_integer or (least[wanted] == -math.inf).any()) and not state.seek_a_point():
        return None
    seen = np.where(survey.greatest_denominators > 0, survey.greatest_denominators, 1.0)
    if is_homogeneous and incumbent.x is not None:
        usual = terms.at(incumbent.x)[1]
        # A logarithm's error grows with the factor that its D spans. That is least if the mean
        # follows all denominators alike, and not the few that are small at the incumbent.
        if Logarithm in rows and widest < math.inf and (seen < HORIZON * usual).all():
            usual = np.maximum(usual, seen)
        space: Space = HomogeneousSpace(state, usual, is_bounded=widest < math.inf)
        rows = classified(space.terms)
    else:
        state.improver.polish()
        space = OwnSpace(state, seen if incumbent.x is None else terms.at(incumbent.x)[1])
    (d_low, d_high), whole = space.denominator_box, region.integrality
    lower = np.concatenate([least, d_low, region.lower[whole]])
    upper = np.concatenate([np.full(p, np.inf), d_high, region.upper[whole]])
    kinds = [kind(space.terms, own, space.usual) for kind, own in rows.items()]
    return space, kinds, Node(p, lower, upper, least_total(least))


def _gains_by_homogenising(rows: dict[type[Kind], Indices]) -> bool:
    """It takes one dimension from the search, but makes each k + c/D a general ratio."""
    general, convex, concave = (len(rows.get(kind, [])) for kind in (General, Convex, Concave))
    return Logarithm in rows or general >= max(convex + concave, 1)


class _Survey:
    """LPs over the region itself. Each of their points is offered to the incumbent."""

    def __init__(self, state: State) -> None:
        self._state, self._terms = state, state.terms
        self._lp = fracopt.Relaxation(state.context, state.terms.typical())
        self._least_seen = np.full(len(state.floors), np.inf)
        self.greatest_denominators = state.floors

    def widest(self) -> float:
        """The greatest sum of the denominators, each in its own unit; −∞ if there is no point."""
        units = dense(self._terms.magnitudes.D.max(axis=1)).ravel()
        weights = 1 / np.where(units, units, 1.0)
        return -float(self._minimise(-weights[None] @ self._terms.D)[0])

    def least_terms(self, rows: Indices) -> Floats:
        """One is −∞ if a ray or a zero of its D is in the way."""
        batches = np.array_split(rows, 1 + len(rows) * max(self._terms.C.shape) // MOST_NUMBERS)
        bounds = np.full(len(self._least_seen), -np.inf)
        for batch in batches:
            self._bound_ratios(batch, bounds)
        # With no point seen at which a D is positive, its bound may be far too low.
        return self._terms.least_of(
            np.where(self._least_seen < np.inf, bounds, -np.inf)[rows], rows
        )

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
