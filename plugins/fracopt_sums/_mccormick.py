"""The LP that relaxes the sum on a node's box."""

from __future__ import annotations

import copy

import attrs
import numpy as np

import fracopt
from fracopt import Region
from fracopt_sums._arrays import Floats, assembled, entries_of
from fracopt_sums._nodes import Node
from fracopt_sums._terms import Terms

_WIDEST_ROW = 1e-4  # the least share of the greatest D by which a row is divided
_LARGEST_ENTRY = 1e9  # solvers refuse much larger ones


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


class McCormick:
    """Minimises over x and, for each ratio, t, D and N, with Σt at most the cutoff.

    The rows (t − a)·(D − b) ≥ 0 or ≤ 0, one for each corner (a, b) of the box and with N in place
    of t·D, are the convex hull of N = t·D there. The LP measures t and D in the units given.
    """

    def __init__(
        self,
        context: fracopt.SolveContext,
        backend: fracopt.Backend,
        terms: Terms,
        t_unit: float,
        d_units: Floats,
    ) -> None:
        region, (p, n) = terms.region, terms.C.shape
        self._p, self._n, self._first_row = p, n, len(region.row_lower) + 2 * p
        self._columns = np.r_[n : n + 2 * p, np.flatnonzero(region.integrality)]
        self._units = np.r_[np.full(p, t_unit), d_units, np.ones(len(self._columns) - 2 * p)]
        self._sum = np.r_[np.ones(p), np.zeros(len(self._columns) - p)]
        self.t_unit = t_unit
        lifted = _lifted(terms, t_unit, d_units)
        self._region = lifted.relaxed()
        costs = np.zeros(n + 3 * p)
        costs[n : n + p] = 1.0
        problem = fracopt.Problem(costs, 0 * costs, beta=1.0, region=lifted)
        self.relaxation = fracopt.Relaxation(context, problem, backend)

    def load(self, node: Node, cutoff: float) -> None:
        old, p, first = self._region, self._p, self._first_row
        self._box = node.lower.copy(), node.upper.copy()
        low, high = node.lower / self._units, node.upper / self._units
        lower, upper = old.lower.copy(), old.upper.copy()
        lower[self._columns], upper[self._columns] = low, high
        t_low, t_high, d_low, d_high = low[:p], high[:p], low[p : 2 * p], high[p : 2 * p]
        a = np.concatenate([t_low, t_high, t_low, t_high])
        b = np.concatenate([d_low, d_high, d_high, d_low])
        is_open = np.isinf(a) | np.isinf(b)  # a corner at infinity has no row
        a[is_open] = b[is_open] = 0.0
        # Each row is divided by a D, so that the solver's tolerance is one on t.
        reach = np.where(d_high < np.inf, d_high, 1.0).clip(min=_WIDEST_ROW)
        divisors = np.concatenate([np.maximum(d_low, _WIDEST_ROW * reach)] * 4)
        factor = 1 / np.maximum(divisors, np.maximum(abs(a), b) / _LARGEST_ENTRY)
        factor[: 2 * p] *= -1
        A = copy.copy(old.A)  # SciPy's constructor would take as long as the solve
        A.data = A.data.copy()
        entries = A.data[A.indptr[first] : A.indptr[first + 4 * p]].reshape(-1, 3)
        entries[:, 0], entries[:, 1], entries[:, 2] = -b * factor, -a * factor, factor
        row_upper = old.row_upper.copy()
        row_upper[first:-1] = np.where(is_open, np.inf, -a * b * factor)
        row_upper[-1] = cutoff / self.t_unit
        self.relaxation.update(Region(A, old.row_lower, row_upper, lower, upper, old.integrality))

    def least_sum(self, purpose: str) -> Relaxed:
        return self.minimise(self._sum[None], purpose)

    def minimise(self, weights: Floats, purpose: str, enough: Floats | None = None) -> Relaxed:
        """As `Relaxation.minimise`, for rows of weights on a node's entries."""
        columns, units = self._columns, self._units
        costs = np.zeros((len(weights), len(self._region.lower)))
        costs[:, columns] = weights * units
        answer = self.relaxation.minimise(costs, purpose, enough)
        x, reduced = answer.points, answer.reduced_costs[:, columns] / units
        return Relaxed(answer.bounds, x[:, : self._n], x[:, columns] * units, reduced, *self._box)


def _lifted(terms: Terms, t_unit: float, d_units: Floats) -> Region:
    """The columns are x, t, D and N. The corners' rows hold ones until a node is loaded."""
    region, (p, n), m = terms.region, terms.C.shape, len(terms.region.row_lower)
    units = np.concatenate([d_units, t_unit * d_units])
    A = assembled(
        (m + 6 * p + 1, n + 3 * p),
        entries_of(region.A),
        entries_of(np.vstack([terms.D, terms.C]) / -units[:, None], m),
        entries_of(np.eye(2 * p), m, n + p),
        entries_of(np.tile(np.eye(p), (4, 3)), m + 2 * p, n),
        entries_of(np.ones((1, p)), m + 6 * p, n),
    )
    constants, free = np.concatenate([terms.beta, terms.alpha]) / units, np.full(3 * p, np.inf)
    return Region(
        A,
        np.concatenate([region.row_lower, constants, np.full(4 * p + 1, -np.inf)]),
        np.concatenate([region.row_upper, constants, np.ones(4 * p + 1)]),
        np.concatenate([region.lower, -free]),
        np.concatenate([region.upper, free]),
        np.append(region.integrality, np.zeros(3 * p, dtype=bool)),
    )
