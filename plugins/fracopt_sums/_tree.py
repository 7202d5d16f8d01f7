"""The branch and bound's nodes, and the steps that a strategy takes on the one in hand."""

from __future__ import annotations

import math
import sys

import attrs
import numpy as np

from fracopt import Region
from fracopt_sums import _tightening as tightening
from fracopt_sums._branching import Brancher
from fracopt_sums._enumeration import exhaust
from fracopt_sums._mccormick import McCormick, Relaxed
from fracopt_sums._nodes import Node, OpenNodes
from fracopt_sums._obstacles import Obstacles
from fracopt_sums._space import Space
from fracopt_sums._state import State
from fracopt_sums._tolerances import LP_ERROR

_NODES_WITHOUT_A_POINT = 20  # after which the backend is asked for one
_STALE_UNIT = 100  # the LP is built anew when the incumbent's value has moved by this factor


class Tree:
    """What a strategy for a `SumProblem` is handed. It keeps the state's bound up to date."""

    def __init__(self, state: State, space: Space, root: Node) -> None:
        self._state, self._space, self._incumbent = state, space, state.incumbent
        self._whole = state.terms.region.integrality
        self._is_mixed = self._whole.any() and not self._whole.all()
        self._brancher = Brancher(space.terms, space.usual)
        self.obstacles = Obstacles(space, state.floors)
        self._open = OpenNodes(2 * root.lower.nbytes + sum(space.terms.region.A.shape))
        self._open.push(root)
        least = root.ratios[0]
        unit = self._incumbent.unit or abs(least).max(where=np.isfinite(least), initial=0.0)
        self._lp = self._new_lp(unit or 1.0)
        self._node, self._visited, self._purpose = root, 0, "step"
        self._point: Relaxed | None = None

    def next_node(self) -> bool:
        """Take the next node in hand. False if the search is over."""
        if self._visited == _NODES_WITHOUT_A_POINT and not self._state.seek_a_point():
            return False
        node = self._open.pop(self._incumbent.cutoff)
        self._raise_bound(math.inf if node is None else node.bound)
        gap = self._incumbent.cutoff - self._state.bounds()[1]
        if node is None or self.obstacles.have_stalled(gap):
            return False
        self._state.context.time_left()  # a node may need no LP
        unit = self._incumbent.unit
        if unit and not 1 / _STALE_UNIT < unit / self._lp.t_unit < _STALE_UNIT:
            self._lp.relaxation.close()
            self._lp = self._new_lp(unit)
        self._node, self._point, self._purpose = node, None, "step"
        self._lp.relaxation.basis = node.basis
        self._visited += 1
        return True

    def relax(self) -> float:
        """Bound the node by its LP. Returns its gap to the cutoff, or 0 if no LP can narrow it."""
        node, incumbent = self._node, self._incumbent
        if self._is_closed() or not (node.has_least_ratios or self._bound_ratios()):
            return 0.0
        tightening.by_cutoff(node, incumbent.cutoff)
        if node.bound >= incumbent.cutoff:
            return 0.0
        self._lp.load(node, incumbent.cutoff)
        point = self._lp.least_sum(self._purpose)
        node.bound, self._purpose = max(node.bound, point.bounds[0]), "relaxation"
        self._raise_bound(node.bound)
        if np.isnan(point.x[0, 0]):
            return 0.0
        self._point, node.basis = point, self._lp.relaxation.basis
        self._space.offer_minimiser(point.x[0])
        if node.bound >= incumbent.cutoff:
            return 0.0
        tightening.by_reduced_costs(node, point, incumbent.cutoff)
        if self._is_closed():
            return 0.0
        return min(incumbent.cutoff - node.bound, sys.float_info.max)

    def tighten(self) -> None:
        """Shrink the node's box by further LPs on its relaxation."""
        assert self._point is not None
        errors = self._brancher.errors(self._point)
        if found := tightening.by_lps(self._node, self._lp, self._point, errors):
            self._space.offer(found.x)

    def branch(self) -> None:
        """Put the node's two halves in its place, unless it is closed."""
        node = self._node
        if self._point is not None and self._is_mixed and not self._is_closed():
            self._try_rounding(self._point)
        if self._is_closed() or self._has_a_zero():
            return
        split = self._brancher.split(node, self._point, self._incumbent.cutoff - node.bound)
        self.obstacles.note(node, split, is_blind=self._point is None)
        for half in reversed(node.halves(*split) if split else ()):
            self._open.push(half)

    def _try_rounding(self, point: Relaxed) -> None:
        """Offer the LP's best point with its integers rounded, as the others must then move."""
        fixed = self._node.copy()
        low, high = fixed.integers
        low[:] = high[:] = point.values[0, 2 * fixed.p :].round().clip(low, high)
        self._lp.load(fixed, math.inf)
        self._space.offer(self._lp.least_sum("point").x)

    def _new_lp(self, unit: float) -> McCormick:
        state, space = self._state, self._space
        return McCormick(state.context, state.backend, space.terms, unit, space.usual)

    def _raise_bound(self, in_hand: float) -> None:
        self._state.raise_bound(min(in_hand, self._open.bound, self.obstacles.bound))

    def _is_closed(self) -> bool:
        """A node with few points is closed by listing them. No LP's error can then keep it open."""
        node, incumbent = self._node, self._incumbent
        if node.bound < incumbent.cutoff and (
            (node.lower > node.upper).any()
            or node.denominators[1].min() <= 0
            or (self._whole.all() and exhaust(self._state.terms, *node.integers, incumbent))
        ):
            node.bound = math.inf
        return bool(node.bound >= incumbent.cutoff)

    def _has_a_zero(self) -> bool:
        """Noise in the duals can leave a tiny upper side on a D that is 0 all over the node."""
        low, high = self._node.denominators
        tiny = np.flatnonzero((low <= 0) & (high <= LP_ERROR * self._space.usual)).tolist()
        return any(self._state.probes.is_always_zero(i, self._region()) for i in tiny)

    def _region(self) -> Region:
        region = self._state.terms.region
        lower, upper = region.lower.copy(), region.upper.copy()
        lower[self._whole], upper[self._whole] = self._node.integers
        return attrs.evolve(region, lower=lower, upper=upper)

    def _bound_ratios(self) -> bool:
        """Seek a bound under each ratio that has none. If that fails, the sum may have none."""
        node, p, region = self._node, self._node.p, self._region()
        for i in np.flatnonzero(np.isinf(node.ratios[0])).tolist():
            node.lower[i] = self._state.least_ratio(i, region)
            if node.lower[i] == math.inf:
                node.bound = math.inf
                return False
        if not (falling := np.flatnonzero(np.isinf(node.ratios[0])).tolist()):
            return True
        # The least of one D gives a point to branch at, and the greatest of any may be 0.
        self._lp.load(node, math.inf)
        entries, signs = p + np.r_[falling[0], :p], np.r_[1.0, -np.ones(p)]
        found = tightening.push_sides(node, self._lp, entries, signs)
        if found is not None and not self._is_closed():
            self._point = None if np.isnan(found.x[0, 0]) else found
            self._space.offer(found.x)
            if self._visited == 1:
                self._state.seek_a_ray(falling)
            self._state.seek_a_pole(falling, region)
        return False
