"""The linear problems that a minimax search poses, such as: minimise s with N − q·D ≤ weight·s."""

from __future__ import annotations

import contextlib
import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.arrays import Floats, from_entries, row_of_each_entry
from fracopt._problems.linear import linear_program, on_region, unchecked_problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._sets.answer import CheckedAnswer
from fracopt._sets.linear.scaling import scale
from fracopt._sets.oracle import CheckedOracle
from fracopt._tolerances import CANCELLED, ROUNDING


class Rows(NamedTuple):
    """a·N + b·D ≤ weight·s for each of some ratios. Rows with the same `slack` share an s."""

    ratios: np.ndarray
    a: float
    b: float
    weights: Floats
    slack: np.ndarray | int = 0


class Levels:
    """At a typical point, `columns` are the sizes of x, `units` of D and `top_units` of N."""

    def __init__(self, context: SolveContext, problem: MinimaxProblem) -> None:
        self._context = context
        self.every = np.arange(len(problem.beta))
        tops = sp.hstack([problem.C, problem.alpha[:, None]], format="csr")
        bottoms = sp.hstack([problem.D, problem.beta[:, None]], format="csr")
        # One pattern for both, so that a·N + b·D is a sum of two vectors.
        self._pattern = both = (tops + 1j * bottoms).tocsr()
        self._entries, self._ratio_of = (both.data.real, both.data.imag), row_of_each_entry(both)
        c, d = (abs(rows).sum(axis=0) for rows in (tops, bottoms))
        self._typical = unchecked_problem(c[:-1], d[:-1], c[-1], d[-1], problem.region)
        self.columns = scale(self._typical).columns
        sizes = [abs(rows) @ np.append(self.columns, 1) for rows in (tops, bottoms)]
        self.top_units, self.units = (np.where(size > 0, size, 1.0) for size in sizes)

    def minimise(
        self,
        region: Region,
        blocks: list[Rows],
        purpose: str,
        bounds: tuple[float, float] = (-math.inf, math.inf),
        *,
        is_cone: bool = False,
        start: Floats | None = None,
        target: float = -math.inf,
    ) -> CheckedAnswer:
        """The sum of the new variables s, each within the bounds. A cone has no constants.

        `start` is an x to begin from, where there is one s, and `target` is `WeightedSum`'s.
        """
        (m, n), A = region.A.shape, region.A
        entries, sides = [(row_of_each_entry(A), A.indices, A.data)], [region.row_upper]
        for ratios, a, b, weights, slack in blocks:
            row_of = np.full(len(self.every), -1)
            row_of[ratios] = added = m + np.arange(len(ratios))
            rows, columns, top = row_of[self._ratio_of], self._pattern.indices, a * self._entries[0]
            values = top + b * self._entries[1]
            # What rounding leaves of a term that cancels could pass a flat direction for a ray.
            values[(rows < 0) | (abs(values) <= CANCELLED * abs(top))] = 0.0
            is_constant = (columns == n) & (rows >= 0)
            side = np.zeros(len(ratios))
            side[rows[is_constant] - m] = 0.0 if is_cone else -values[is_constant]
            entries.append((rows, columns, np.where(is_constant, 0.0, values)))
            entries.append((added, n + slack + 0 * added, -weights))
            sides.append(side)
            m += len(ratios)
        k = 1 + max(int(np.max(block.slack, initial=0)) for block in blocks)
        lifted = Region(
            from_entries(*map(np.concatenate, zip(*entries, strict=True)), shape=(m, n + k)),
            np.append(region.row_lower, np.full(m - A.shape[0], -np.inf)),
            np.concatenate(sides),
            np.append(region.lower, np.full(k, bounds[0])),
            np.append(region.upper, np.full(k, bounds[1])),
            np.append(region.integrality, np.zeros(k, dtype=bool)),
        )
        costs = np.append(np.zeros(n), np.ones(k))
        level = linear_program(costs, lifted)
        if start is not None:
            weights = -lifted.A[:, [n]].toarray().ravel()
            excess = lifted.A @ np.append(start, 0.0) - lifted.row_upper
            start = np.append(start, (excess[weights > 0] / weights[weights > 0]).max())
        with contextlib.closing(CheckedOracle(self._context, level, in_plane=False)) as oracle:
            # The margin at the optimum is below an integer solver's usual tolerance.
            asked = WeightedSum(1.0, 0.0, careful=region.is_integer, start=start, target=target)
            return oracle.solve(asked, purpose)

    def checked(self, region: Region, x: Floats) -> Floats | None:
        point = CheckedOracle(self._context, on_region(self._typical, region)).check(x)
        return None if point is None else point.x

    def without_noise(self, region: Region, x: Floats) -> Floats:
        """Near a pole a level's units are so small that rounding passes for a positive D."""
        is_noise = (x != 0) & (np.abs(x) < ROUNDING * self.columns)
        cleaned = self.checked(region, np.where(is_noise, 0.0, x)) if is_noise.any() else None
        return x if cleaned is None else cleaned

    def point_of(self, answer: CheckedAnswer) -> Floats | None:
        answer.raise_if_stopped()
        return None if answer.point is None else answer.point.x[: len(self.columns)]

    def furthest_from_poles(self, region: Region, within: float = math.inf) -> Floats | None:
        """Maximises the least D, in its own unit and up to that, with no ratio above `within`."""
        blocks = [Rows(self.every, 0.0, -1.0, self.units)]
        if within < math.inf:
            blocks.append(Rows(self.every, 1.0, -within, 0 * self.units))
        return self.point_of(self.minimise(region, blocks, "point", (-1.0, math.inf)))
