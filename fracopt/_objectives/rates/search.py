"""The branch and bound. It goes deep first, a batch of boxes at a time, so memory stays bounded."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt._objectives.rates.incumbent import Incumbent, Objective
from fracopt._objectives.rates.links import Boxes
from fracopt._run.context import SolveContext
from fracopt._tolerances import FEASIBLE, TIE

_ENTRIES = 12_000  # of a batch's arrays, which then stay in the processor's cache
_FEW_ENTRIES = 400  # a smaller batch costs no less, so its boxes are split again
_MOST_ENTRIES = 2**24  # of all open boxes; beyond this the batches are small, and add few
_NARROWEST = 1e-11  # relative; a shorter side is not split
_LEAST_WEIGHT = 1e-3  # so that a side that seems to matter to nobody is split in the end
_SHARE_OF_RTOL = 0.9  # the rest is for rounding, when the value is recomputed from the user's data
_MANY_LINKS = 14  # with more, the gap may stay open, so local searches look for points too
_BATCHES_A_RESTART = 16


class BoxSearch:
    """It maximises. `rtol` is relative to the objective plus the `constant`.

    Where the terms cancel at the optimum, no gap below `resolution` is sought.
    """

    def __init__(
        self,
        context: SolveContext,
        objective: Objective,
        least: Any,
        constant: float,
        resolution: float,
    ) -> None:
        self._context, self._objective, self._links = context, objective, objective.links
        self._constant, self.resolution = constant, resolution
        self.incumbent = Incumbent(objective, least)
        lower = np.maximum(least * (1 - FEASIBLE), self._links.lower)
        self._open = [Boxes(lower, self._links.upper, np.array([np.inf]))]
        self._bounds = [math.inf]  # for each batch on the stack, the best of it and all below
        self._unsplit = -math.inf  # the best bound of the boxes that were too small to split
        self._entries = 0

    @property
    def cutoff(self) -> float:
        value = self.incumbent.best.value
        gap = _SHARE_OF_RTOL * max(self._context.rtol, TIE) * abs(value + self._constant)
        return value + max(gap, self.resolution)

    @property
    def bound(self) -> float:
        return max(self.cutoff, self._unsplit, *self._bounds[-1:])

    def run(self) -> None:
        context, has_many_links, batches = self._context, len(self._links) > _MANY_LINKS, 0
        if has_many_links:
            self.incumbent.descend_from_full_power(context.time_left)
        while self._open:
            context.time_left()
            self._visit()
            context.record("step", "numpy")
            batches += 1
            if has_many_links and not batches % _BATCHES_A_RESTART:
                self.incumbent.restart()

    def _visit(self) -> None:
        """The stack changes only at the end, so that the bound is true whenever a run stops."""
        n = len(self._links)
        size = max(_ENTRIES // n, 8) if self._entries < _MOST_ENTRIES else 8
        first, count = len(self._open) - 1, len(self._open[-1].bound)
        while first and count < size // 2:
            first -= 1
            count += len(self._open[first].bound)
        boxes = Boxes(
            *(np.concatenate(part, axis=-1) for part in zip(*self._open[first:], strict=True))
        )
        boxes, points = self._objective.narrowed(boxes, self.cutoff, self.incumbent.multipliers)
        self.incumbent.offer(points)
        is_open = ~(boxes.bound <= self.cutoff)
        is_a_point = (boxes.upper - boxes.lower <= _NARROWEST * boxes.upper).all(axis=0)
        self._unsplit = max(self._unsplit, boxes.bound[is_open & is_a_point].max(initial=-np.inf))
        boxes = self._split(boxes.taken(is_open & ~is_a_point))
        while 0 < boxes.lower.size < _FEW_ENTRIES:
            boxes = self._split(boxes)
        order = boxes.bound.argsort()
        parts = [boxes.taken(part) for part in np.array_split(order, 1 + (len(order) > size))]
        parts = [part for part in parts if len(part.bound)]
        bounds = self._bounds[:first]
        for part in parts:
            bounds.append(max(float(part.bound[-1]), *bounds[-1:], -math.inf))
        self._entries += 2 * n * (len(order) - count)
        self._open[first:], self._bounds = parts, bounds

    def _split(self, boxes: Boxes) -> Boxes:
        """Where a side matters both to the link and to the others, at half of the link's rate."""
        links, (lower, upper, bound) = self._links, boxes
        noise, widths = links.disturbance(lower), upper - lower
        cost = self._objective.marginal_cost(boxes, self.cutoff)
        cost = (
            cost + links.shares * links.budget_may_bind(upper) * self.incumbent.multipliers.budget
        )
        own_range = np.log1p(links.own * widths / (noise + links.own * lower))
        scores = (links.weights + _LEAST_WEIGHT * links.weights.max()) * own_range
        scores *= np.log1p(cost * widths / links.weights.mean()) + _LEAST_WEIGHT * own_range
        scores = np.where(widths > _NARROWEST * upper, scores, -1.0)
        j, k = scores.argmax(axis=0), np.arange(len(bound))
        low, high, shift = lower[j, k], upper[j, k], noise[j, k] / links.own[j, 0]
        middle = low + (high - low) / (1 + np.sqrt((high + shift) / (low + shift)))
        above, below = lower.copy(), upper.copy()
        above[j, k] = below[j, k] = middle
        return Boxes(np.hstack([lower, above]), np.hstack([below, upper]), np.append(bound, bound))
