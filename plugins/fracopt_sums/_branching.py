"""Chooses where to split a node."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from fracopt_sums._arrays import Floats
from fracopt_sums._mccormick import Relaxed
from fracopt_sums._nodes import Node
from fracopt_sums._terms import Terms
from fracopt_sums._tolerances import HORIZON, LP_ERROR, ROUNDING, WHOLE

_SPATIAL_SHARE = 0.8  # of the gap; if the ratios' errors make up less, integrality is to blame
_SOLVER_NOISE = 1e-6  # of the ratios; fixing every variable is a surer way to end smaller errors
_WIDE = 100  # a D that spans more than this factor is split before its ratio is

Split: TypeAlias = tuple[int, float, float]
"""A node's entry, its upper end in one half, and its lower end in the other."""


class Brancher:
    """Splits a ratio's range if the relaxation's errors explain the gap, and else an integer's."""

    def __init__(self, terms: Terms, usual_denominators: Floats) -> None:
        self._terms, self._usual, whole = terms, usual_denominators, terms.region.integrality
        self._C, self._D = terms.C[:, whole], terms.D[:, whole]
        self._is_all_whole = whole.all()

    def errors(self, point: Relaxed) -> Floats:
        """How far each ratio is above its t at the point; infinite where its D is zero."""
        ratios = self._terms.ratios(point.x[0], LP_ERROR * self._usual)
        errors: Floats = ratios - point.values[0, : len(ratios)]
        return errors

    def split(self, node: Node, point: Relaxed | None, gap: float) -> Split | None:
        """None if no split can raise the bound."""
        if point is None:
            return _on_widest_integer(node) or self._on_widest_ratio(node)
        values = point.values[0]
        if not node.has_least_ratios:
            return self._on_integer(node, values)
        errors = self.errors(point)
        noise = _SOLVER_NOISE * abs(values[: node.p]).sum() * self._is_all_whole
        if max(_SPATIAL_SHARE * gap, noise) <= errors.sum() < math.inf:
            return self._on_ratio(node, values, errors) or self._on_integer(node, values)
        return self._on_integer(node, values) or self._on_ratio(node, values, errors)

    def _on_widest_ratio(self, node: Node) -> Split | None:
        low, high = node.ratios
        return self._on_ratio(node, node.lower, high - low) if node.has_least_ratios else None

    def _on_integer(self, node: Node, values: Floats) -> Split | None:
        """A fractional variable, or else one that is not fixed, with most effect on the ratios."""
        low, high = node.integers
        if (low >= high).all():
            return None
        t, d, x = np.split(values, [node.p, 2 * node.p])
        x, d = x.clip(low, high), np.maximum(d, LP_ERROR * self._usual)
        spread = np.nan_to_num(node.ratios[1] - node.ratios[0], posinf=1.0)
        effect = (1 / d) @ (abs(self._C - t[:, None] * self._D) + spread[:, None] * abs(self._D))
        effect += WHOLE * (effect.max() or 1.0)
        fraction = abs(x - x.round())
        is_open = fraction > WHOLE if fraction.max() > WHOLE else low < high
        j = int((is_open * (fraction + ROUNDING) * effect).argmax())
        below = min(math.floor(x[j]), high[j] - 1)
        return 2 * node.p + j, below, below + 1

    def _on_ratio(self, node: Node, values: Floats, errors: Floats) -> Split | None:
        """Of the ratio with the largest error, halfway between its value and the middle."""
        for i in np.argsort(-errors).tolist():
            if errors[i] <= ROUNDING * abs(values[i]):
                break
            t_low, t_high, k = node.lower[i], node.upper[i], node.p + i
            low = node.lower[k] or self._usual[i] / HORIZON
            high = node.upper[k] if node.upper[k] < math.inf else self._usual[i] * HORIZON
            can_split_t = LP_ERROR * abs(t_low) < t_high - t_low < math.inf
            if high > low * (_WIDE if can_split_t else 1 + LP_ERROR):
                at = math.exp(_halfway(*np.log([low, high, max(values[k], low)])))
                return k, at, at
            if can_split_t:
                at = _halfway(t_low, t_high, values[i])
                return i, at, at
        return None


def _on_widest_integer(node: Node) -> Split | None:
    low, high = node.integers
    widths = np.where(high - low < math.inf, high - low, 0.0)
    if not widths.any():
        return None
    j = int(widths.argmax())
    below = math.floor((low[j] + high[j]) / 2)
    return 2 * node.p + j, below, below + 1


def _halfway(low: float, high: float, value: float) -> float:
    return (min(max(value, low), high) + (low + high) / 2) / 2
