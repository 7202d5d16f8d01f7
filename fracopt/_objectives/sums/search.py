"""The branch and bound's nodes, and the steps that a strategy takes on the one in hand."""

from __future__ import annotations

import math
import sys

import attrs
import numpy as np

from fracopt._objectives.sums import tightening
from fracopt._objectives.sums.arrays import MOST_NUMBERS
from fracopt._objectives.sums.branching import Brancher
from fracopt._objectives.sums.enumeration import exhaust
from fracopt._objectives.sums.kinds import Kind
from fracopt._objectives.sums.lp import NodeLP, Relaxed
from fracopt._objectives.sums.nodes import Node, OpenNodes
from fracopt._objectives.sums.space import Space
from fracopt._objectives.sums.stalling import Stalling
from fracopt._objectives.sums.state import State
from fracopt._run.trace import Status

_NODES_WITHOUT_A_POINT = 20  # after which the backend is asked for one
_STALE_UNIT = 100  # the factor by which the incumbent's denominators may drift from the LP's units
_MOST_ROUNDS = 20  # of tangents, in one call of `relax`
_DESCENT_LPS = 3  # that each node earns, from the third on
_MANY_TERMS = 12  # with more that are not convex the gap may stay open, so restarts look for points
_MOST_RESTARTS = 300  # at one node


class SumSearch:
    """What a strategy for a sum is handed. It keeps the state's bound up to date."""

    def __init__(self, state: State, space: Space, kinds: list[Kind], root: Node) -> None:
        self._state, self._space, self._kinds = state, space, kinds
        self._incumbent, self._whole = state.incumbent, state.terms.region.integrality
        self._is_mixed = self._whole.any() and not self._whole.all()
        self._brancher = Brancher(kinds, self._whole)
        self._tightened = np.zeros((2, root.p), dtype=bool)
        for kind in kinds:
            self._tightened[:, kind.rows] = [[symbol in kind.tightened] for symbol in "tD"]
            kind.narrow(root)
        self.stalling = Stalling(space, state.floors)
        cuts = sum(kind.cuts_per_term * len(kind.rows) for kind in kinds)
        self._open = OpenNodes(2 * root.lower.nbytes + sum(space.terms.region.A.shape) + 9 * cuts)
        self._open.push(root)
        self._node, self._visited, self._purpose = root, 0, "step"
        self._point: Relaxed | None = None
        self._is_in_hand = False
        self.is_over = False
        self._lp = self._new_lp()

    def next_node(self) -> bool:
        """Take the next node in hand, after branching on the last. False if the search is over."""
        self.branch()
        self._is_in_hand = not self.is_over and self._take_a_node()
        self.is_over = not self._is_in_hand
        return self._is_in_hand

    def _take_a_node(self) -> bool:
        state = self._state
        if self._visited == _NODES_WITHOUT_A_POINT and not state.seek_a_point():
            return False
        self._raise_bound(math.inf)
        has_stalled = self.stalling.has_stalled(self._incumbent.cutoff - state.bounds()[1])
        if state.status is Status.LIMIT:
            self._improve(is_last_chance=has_stalled or self._open.bound == math.inf)
        node = self._open.pop(self._incumbent.cutoff)
        self._raise_bound(math.inf if node is None else node.bound)
        if node is None or has_stalled:
            return False
        state.context.time_left()  # a node may need no LP
        self._renew_units()
        self._node, self._point, self._purpose = node, None, "step"
        self._lp.relaxation.basis = node.basis
        self._visited += 1
        return True

    def relax(self) -> float:
        """Bound the node by its LP. Returns its gap to the cutoff, or 0 if no LP can narrow it."""
        before, gap = math.inf, 0.0
        for _ in range(_MOST_ROUNDS if self._is_in_hand else 0):
            if not (gap := self._solve_lp()):
                break
            assert self._point is not None
            x, t = self._point.x[0], self._point.values[0]
            excess = sum(kind.add_tangents(self._node, x, t) for kind in self._kinds)
            # Tangents that cannot close the node wait for its next LP.
            if excess < gap or excess == before:
                break
            before = excess
        return gap

    def tighten(self) -> None:
        """Shrink the node's box by further LPs on its relaxation, if `relax` left it open."""
        if self._point is None or not self._is_in_hand or self._is_closed():
            return
        errors = self._brancher.errors(self._point)
        # A D that is zero at the point may be so all over the node, whatever its kind.
        helps = (self._tightened | (errors == math.inf)).ravel()
        if found := tightening.by_lps(self._node, self._lp, self._point, errors, helps):
            self._space.offer(found.x)

    def branch(self) -> None:
        """Put the node's two halves in its place, unless it is closed."""
        if not self._is_in_hand:
            return
        node, self._is_in_hand = self._node, False
        if self._point is not None and self._is_mixed and not self._is_closed():
            self._try_rounding(self._point)
        if self._is_closed():
            return
        split = self._brancher.split(node, self._point, self._incumbent.cutoff - node.bound)
        self.stalling.note(node, split, is_blind=self._point is None)
        for half in reversed(node.halves(*split) if split else ()):
            self._open.push(half)

    def _improve(self, *, is_last_chance: bool) -> None:
        """Spend a share of the work on better points. A short search has no need of them."""
        improver, nonconvex = self._state.improver, int(self._tightened[1].sum())
        if is_last_chance or improver.lps < _DESCENT_LPS * (self._visited - 2):
            improver.polish()
        if nonconvex > _MANY_TERMS:
            if not self._visited:
                improver.descend_from_the_middle()
            # A node's LPs take longer with more terms, so the restarts between nodes grow too.
            times = nonconvex**2 // 100 if self._visited else 3 * nonconvex
            improver.restart(min(times, _MOST_RESTARTS))

    def _try_rounding(self, point: Relaxed) -> None:
        """Offer the LP's best point with its integers rounded, as the others must then move."""
        fixed = self._node.copy()
        low, high = fixed.integers
        low[:] = high[:] = point.values[0, 2 * fixed.p :].round().clip(low, high)
        self._lp.load(fixed, math.inf)
        self._space.offer(self._lp.least_sum("point").x)

    def _solve_lp(self) -> float:
        """One round of `relax`."""
        node, incumbent = self._node, self._incumbent
        if self._is_closed():
            return 0.0
        for kind in self._kinds:
            kind.narrow(node)
        if not (node.has_least_terms or self._bound_terms()):
            return 0.0
        tightening.by_cutoff(node, incumbent.cutoff)
        if node.bound >= incumbent.cutoff:
            return 0.0
        # Only tightening needs the cutoff's row, with which an LP may have to be proven infeasible.
        self._lp.load(node, incumbent.cutoff if self._tightened.any() else math.inf)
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

    def _renew_units(self) -> None:
        """Build the LP anew if its units came from a point far from the incumbent."""
        usual = self._space.usual_at_incumbent()
        if abs(np.log(usual / self._space.usual)).max() > math.log(_STALE_UNIT):
            self._space.usual[:] = usual  # the kinds and the brancher hold this array too
            self._lp.relaxation.close()
            self._lp = self._new_lp()

    def _new_lp(self) -> NodeLP:
        """With units in which each t, D and N is near 1 at the incumbent."""
        state, space, least = self._state, self._space, self._node.terms[0]
        size = self._incumbent.unit or abs(least).max(where=np.isfinite(least), initial=0.0) or 1.0
        t_size = size / len(least)
        tops = space.usual * state.terms.ratio_sizes(self._incumbent.x, t_size)
        return NodeLP(
            state.context, self._kinds, (t_size, space.usual, tops), space.scaled_integers
        )

    def _raise_bound(self, in_hand: float) -> None:
        self._state.raise_bound(min(in_hand, self._open.bound, self.stalling.bound))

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

    def _bound_terms(self) -> bool:
        """Seek a bound under each term that has none. If that fails, the sum may have none."""
        node, p, region = self._node, self._node.p, self._state.terms.region
        lower, upper = node.bounds_in(region)
        region = attrs.evolve(region, lower=lower, upper=upper)
        for i in np.flatnonzero(np.isinf(node.terms[0])).tolist():
            node.lower[i] = self._state.least_term(i, region)
            if node.lower[i] == math.inf:
                node.bound = math.inf
                return False
        if not (falling := np.flatnonzero(np.isinf(node.terms[0])).tolist()):
            return True
        # The least of one D gives a point to branch at, and the greatest of any may be 0.
        self._lp.load(node, math.inf)
        zeros = np.flatnonzero(node.denominators[0] == 0)[: MOST_NUMBERS // len(node.lower)]
        entries, signs = p + np.r_[falling[0], zeros], np.r_[1.0, -np.ones(len(zeros))]
        found = tightening.push_sides(node, self._lp, entries, signs)
        if found is not None and not self._is_closed():
            self._point = None if np.isnan(found.x[0, 0]) else found
            self._space.offer(found.x)
            if self._visited == 1:
                self._state.seek_a_ray(falling)
            self._state.seek_a_pole(falling, region)
        return False
