"""Chooses where to split a node."""

from __future__ import annotations

import math

import numpy as np

from fracopt._objectives.sums.arrays import Flags, Floats, totals_by
from fracopt._objectives.sums.kinds.base import Kind
from fracopt._objectives.sums.lp import Relaxed
from fracopt._objectives.sums.nodes import Node, Split
from fracopt._objectives.sums.tolerances import LP_ERROR, ROUNDING, WHOLE

_SPATIAL_SHARE = 0.8  # of the gap; if the terms' errors make up less, integrality is to blame
_SOLVER_NOISE = 1e-6  # of the terms; fixing every variable is a surer way to end smaller errors


class Brancher:
    """Splits for a term if the relaxation's errors explain the gap, and else on an integer."""

    def __init__(self, kinds: list[Kind], whole: Flags) -> None:
        self._terms, self._usual = kinds[0].terms, kinds[0].usual
        self._kind_of = {i: kind for kind in kinds for i in kind.rows.tolist()}
        self._needs_splits = np.zeros(len(self._usual), dtype=bool)
        for kind in kinds:
            self._needs_splits[kind.rows] = bool(kind.tightened)
        self._is_all_whole, (i, j, c, d) = whole.all(), self._terms.entries
        whole = np.append(whole, False)  # homogeneous variables have one more
        own = whole[j]
        self._entries = i[own], whole.cumsum()[j[own]] - 1, c[own], d[own]

    def errors(self, point: Relaxed) -> Floats:
        """How far each term is above its t at the point; infinite where its D is zero."""
        values = self._terms.values(point.x[0], LP_ERROR * self._usual)
        errors: Floats = values - point.values[0, : len(values)]
        return errors

    def split(self, node: Node, point: Relaxed | None, gap: float) -> Split | None:
        """None if no split can raise the bound."""
        if point is None:
            return _on_widest_integer(node) or self._on_widest_term(node)
        values = point.values[0]
        if not node.has_least_terms:
            return self._on_integer(node, point)
        errors = self.errors(point)
        noise = _SOLVER_NOISE * abs(values[: node.p]).sum() * self._is_all_whole
        if max(_SPATIAL_SHARE * gap, noise) <= errors[self._needs_splits].sum() < math.inf:
            return self._on_term(node, values, errors) or self._on_integer(node, point)
        return self._on_integer(node, point) or self._on_term(node, values, errors)

    def _on_widest_term(self, node: Node) -> Split | None:
        low, high = node.terms
        return self._on_term(node, node.lower, high - low) if node.has_least_terms else None

    def _on_integer(self, node: Node, point: Relaxed) -> Split | None:
        """A fractional variable, or else one that is not fixed, with most effect on the terms."""
        low, high = node.integers
        if (low >= high).all():
            return None
        effect = self._effects(node, point.x[0])
        x = point.values[0, 2 * node.p :].clip(low, high)
        effect += WHOLE * (effect.max() or 1.0)
        fraction = abs(x - x.round())
        is_open = fraction > WHOLE if fraction.max() > WHOLE else low < high
        j = int((is_open * (fraction + ROUNDING) * effect).argmax())
        below = min(math.floor(x[j]), high[j] - 1)
        return 2 * node.p + j, below, below + 1

    def _effects(self, node: Node, x: Floats) -> Floats:
        """How much a step of each integer moves the terms, and the errors of their cuts."""
        (i, j, c, d), (top, bottom) = self._entries, self._terms.at(x)
        ratios = top / (bottom := np.maximum(bottom, LP_ERROR * self._usual))
        spread = np.nan_to_num(node.terms[1] - node.terms[0], posinf=1.0) * self._needs_splits
        moves = self._terms.slopes(ratios)[i] * abs(c - ratios[i] * d) + spread[i] * abs(d)
        return totals_by(j, moves / bottom[i], len(node.integers[0]))

    def _on_term(self, node: Node, values: Floats, errors: Floats) -> Split | None:
        """For the term with the largest error that has a split."""
        for i in np.argsort(-errors).tolist():
            has_error = errors[i] > ROUNDING * abs(values[i])
            if has_error and (split := self._kind_of[i].split(node, i, values)):
                return split
        return None


def _on_widest_integer(node: Node) -> Split | None:
    low, high = node.integers
    widths = np.where(high - low < math.inf, high - low, 0.0)
    if not widths.any():
        return None
    j = int(widths.argmax())
    below = math.floor((low[j] + high[j]) / 2)
    return 2 * node.p + j, below, below + 1
