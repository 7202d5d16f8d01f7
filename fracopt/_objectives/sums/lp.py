"""The LP that relaxes the sum on a node's box."""

from __future__ import annotations

import copy

import attrs
import numpy as np

from fracopt._objectives.sums.arrays import (
    Entries,
    Floats,
    Indices,
    assembled,
    entries_of,
    power_of_two,
)
from fracopt._objectives.sums.kinds.base import Kind
from fracopt._objectives.sums.nodes import Node
from fracopt._objectives.sums.tolerances import LP_ERROR
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._sets.linear.warm.relaxation import Relaxation

_LARGEST_ENTRY = 1e9  # times a typical one; solvers refuse much larger ones


@attrs.frozen(eq=False)
class Relaxed:
    """The answers to some LPs on the box from `lower` to `upper`, with a row for each.

    `x` are their points. `values` and `reduced_costs` have the entries of a node.
    """

    bounds: Floats
    x: Floats
    values: Floats
    reduced_costs: Floats
    lower: Floats
    upper: Floats


class NodeLP:
    """Its columns are x, each term's t and D, and each N that a cut needs.

    Its rows are the region's, those that define D and N, Σt ≤ cutoff, and the cuts. It measures t,
    D and N in powers of two near the `sizes` that it is given.

    In homogeneous variables, each integer is y/s for a y among `scaled_integers`. Its bounds are
    then two more rows.
    """

    def __init__(
        self,
        context: SolveContext,
        kinds: list[Kind],
        sizes: tuple[float, Floats, Floats],
        scaled_integers: Indices,
    ) -> None:
        terms, (i, j, typical) = kinds[0].terms, _pattern(kinds, scaled_integers, sizes[0])
        region, (p, n), m = terms.region, terms.C.shape, len(terms.region.row_lower)
        units = power_of_two(np.r_[np.ones(n), np.full(p, sizes[0]), sizes[1], sizes[2]])
        defined = np.unique(j[j >= n + p]) - n - p  # among every D and then every N
        bottoms, tops = defined[defined < p], defined[defined >= p] - p
        kept = np.r_[: n + 2 * p, n + 2 * p + tops]
        self._kinds, self._n, self._t_unit = kinds, n, units[n]
        self._columns = np.r_[n : n + 2 * p, np.flatnonzero(region.integrality)]
        self._units, self._cutoff_row = units[self._columns], m + len(defined)
        self._scaled = scaled_integers
        self._sum = np.r_[np.ones(p), np.zeros(len(self._columns) + len(scaled_integers) - p)]

        typical = np.where(j < n, typical / self._t_unit, typical)
        self._order = order = np.lexsort((j, i))  # of the kinds' coefficients in the matrix
        self._to_units = units[j[order]] / self._t_unit
        self._largest = _LARGEST_ENTRY * abs(typical[order])
        self._lengths = np.bincount(i)
        self._starts = self._lengths.cumsum() - self._lengths

        own_units, cuts = units[n + p + defined], len(self._lengths) + 1
        forms = entries_of(terms.D[bottoms]), entries_of(terms.C[tops], len(bottoms))
        A = assembled(
            (self._cutoff_row + cuts, len(kept)),
            entries_of(region.A),
            *((m + row, column, -values / own_units[row]) for row, column, values in forms),
            (
                m + np.arange(len(defined)),
                kept.searchsorted(n + p + defined),
                np.ones(len(defined)),
            ),
            entries_of(np.ones((1, p)), self._cutoff_row, n),
            (self._cutoff_row + 1 + i, kept.searchsorted(j), typical),
        )
        constants = np.concatenate([terms.beta, terms.alpha])[defined] / own_units
        free = np.full(len(kept) - n, np.inf)
        lifted = Region(
            A,
            np.concatenate([region.row_lower, constants, np.full(cuts, -np.inf)]),
            np.concatenate([region.row_upper, constants, np.ones(cuts)]),
            np.concatenate([region.lower, -free]),
            np.concatenate([region.upper, free]),
            np.append(region.integrality, np.zeros(len(free), dtype=bool)),
        )
        self._region, costs = lifted.relaxed(), np.zeros(len(kept))
        costs[n : n + p] = 1.0
        self.relaxation = Relaxation(context, Problem.linear(costs, lifted), context.backend)

    def load(self, node: Node, cutoff: float) -> None:
        old = self._region
        self._box = node.lower.copy(), node.upper.copy()
        lower, upper = old.lower.copy(), old.upper.copy()
        lower[self._columns], upper[self._columns] = (
            np.array(self._box)[:, : len(self._units)] / self._units
        )
        cuts = [kind.cuts(node) for kind in self._kinds]
        if len(y := self._scaled):
            ends, signs = np.array(node.integers), self._t_unit * np.array([[-1.0], [1.0]])
            on_s = -signs * np.where(np.isinf(ends), 0.0, ends)
            cuts.append(([signs + 0 * on_s, on_s], np.where(np.isinf(ends), np.inf, 0.0)))
            # A row holds only to a tolerance, which a big M would turn into flow. A bound is exact.
            lower[y], upper[y] = np.where(ends[0] < 0, -np.inf, 0), np.where(ends[1] > 0, np.inf, 0)
        entries = np.concatenate([block for blocks, _ in cuts for block in blocks], axis=None)
        entries = entries[self._order] * self._to_units
        divisors = np.maximum.reduceat(abs(entries) / self._largest, self._starts).clip(min=1.0)
        A = copy.copy(old.A)  # SciPy's constructor would take as long as the solve
        A.data = np.append(A.data[: -len(entries)], entries / divisors.repeat(self._lengths))
        sides = np.concatenate([cutoff, *(sides for _, sides in cuts)], axis=None) / self._t_unit
        sides[1:] /= divisors
        row_upper = np.append(old.row_upper[: self._cutoff_row], sides)
        self.relaxation.update(Region(A, old.row_lower, row_upper, lower, upper, old.integrality))

    def least_sum(self, purpose: str) -> Relaxed:
        return self.minimise(self._sum[None], purpose)

    def minimise(self, weights: Floats, purpose: str, enough: Floats | None = None) -> Relaxed:
        """As `Relaxation.minimise`, for rows of weights on a node's entries."""
        columns, units = self._columns, self._units
        costs = np.zeros((len(weights), len(self._region.lower)))
        costs[:, columns] = weights[:, : len(units)] * units
        answer = self.relaxation.minimise(costs, purpose, enough)
        x, reduced = answer.points, answer.reduced_costs[:, columns] / units
        x, values = x[:, : self._n], x[:, columns] * units
        if len(self._scaled):
            integers = x[:, self._scaled] / np.maximum(x[:, -1:], LP_ERROR)
            values = np.hstack([values, integers])
            reduced = np.pad(reduced, [(0, 0), (0, integers.shape[1])])
        return Relaxed(answer.bounds, x, values, reduced, *self._box)


def _pattern(kinds: list[Kind], scaled_integers: Indices, t_size: float) -> Entries:
    """The entries of the cuts of one kind after another, and then of the integers' bounds."""
    blocks, first = [], 0
    for kind in kinds:
        own = kind.pattern()
        blocks += [(first + i, j, typical) for i, j, typical in own]
        first += own[0][0].max() + 1
    rows, s = first + np.arange(2 * len(scaled_integers)), kinds[0].terms.D.shape[1] - 1
    blocks += [
        (rows, np.resize(j, len(rows)), np.full(len(rows), t_size)) for j in (scaled_integers, s)
    ]
    i, j, typical = (np.concatenate(part, axis=None) for part in zip(*blocks, strict=True))
    return i, j, typical
