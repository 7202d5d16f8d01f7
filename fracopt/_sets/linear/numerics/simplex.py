"""The primal simplex method in exact arithmetic, for the few pivots that floating point misses."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from fracopt._sets.linear.numerics.factors import Exact, Factors, Sparse, divided, subtract

Limits: TypeAlias = tuple[Exact | None, Exact | None]
"""A lower and an upper one; None where there is none."""


class Vertex(NamedTuple):
    """`x` is None if there is no point, and `duals` are then a Farkas certificate.

    With a `ray`, the costs fall for ever from x. Else x is a minimiser, which the duals prove.
    """

    x: Sparse | None
    duals: Sparse
    ray: Sparse | None = None


def over_one_denominator(*vectors: Mapping[int, Exact]) -> tuple[list[dict[int, int]], int]:
    """The vectors times a number that makes them whole, and that number. Ints are far faster."""
    common = math.lcm(*{value.denominator for vector in vectors for value in vector.values()})
    return [
        {key: value.numerator * (common // value.denominator) for key, value in vector.items()}
        for vector in vectors
    ], common


class Simplex:
    """Has n variables, and one more for each row, whose value is that row times x.

    The rows have whole coefficients. `tick` is called before each pivot, and may raise.
    """

    def __init__(
        self, rows: Sequence[Mapping[int, int]], n: int, tick: Callable[[], object] = lambda: None
    ) -> None:
        self._rows, self._n, self._tick = rows, n, tick
        self.columns: list[dict[int, int]] = [{} for _ in range(n)]
        for i, row in enumerate(rows):
            for j, value in row.items():
                self.columns[j][i] = value
        self.columns += [{i: -1} for i in range(len(rows))]
        self._basis: Factors | None = None
        self._resting = Sparse()
        self._holds_within: Sequence[Limits] | None = None  # if `_resting` is a vertex of these

    def start(self, basic: Collection[int], spare: Iterable[int], resting: Sparse) -> set[int]:
        """Make a basis of `basic`, filled up from `spare` in order, and then from the rows' own.

        `resting` is kept, for the values of the variables outside it. Returns those of `basic`
        that were left out, as they depend on the others.
        """
        basis, m = Factors({j: self.columns[j] for j in basic}), len(self._rows)
        for j in spare:
            if len(basis.columns) == m:
                break
            basis.add(j, self.columns[j])
        for i in range(m):
            if i not in basis.rows:
                basis.add(self._n + i, self.columns[self._n + i])
        self._basis, self._resting, self._holds_within = basis, resting, None
        return set(basic) - basis.columns

    def reduced_costs(
        self, costs: Mapping[int, Exact], duals: Sparse
    ) -> tuple[dict[int, int], int]:
        """Those of all the variables, over one denominator."""
        (reduced, y), common = over_one_denominator(costs, duals)
        for i, dual in y.items():
            reduced[self._n + i] = reduced.get(self._n + i, 0) + dual
            for j, value in self._rows[i].items():
                reduced[j] = reduced.get(j, 0) - dual * value
        return reduced, common

    def minimise(
        self, costs: Mapping[int, Exact], limits: Sequence[Limits], may_pivot: bool = True
    ) -> Vertex | None:
        """From the last basis. None if that is not optimal and it may not pivot."""
        if self._basis is None:
            self.start((), (), {})
        assert self._basis is not None
        is_known = limits is self._holds_within
        x, is_stalled = self._resting if is_known else self._vertex(self._basis, limits), False
        while True:
            # While any variable is outside its limits, the cost is the sum of those excesses.
            basic = set() if limits is self._holds_within else self._basis.columns
            excess = {j: way for j in basic if (way := _beyond(x.get(j, 0), limits[j]))}
            self._resting, self._holds_within = x, None if excess else limits
            duals = self._basis.solve_transposed(excess or costs)
            reduced = self.reduced_costs(excess or costs, duals)[0]
            gains = [j for j, r in reduced.items() if r and x.get(j, 0) != limits[j][r < 0]]
            if not gains:
                return Vertex(None if excess else self._own(x), duals)
            if not may_pivot:
                return None
            self._tick()
            # Bland's rule cannot cycle, but is slow, so it is only for steps of length zero.
            j = min(gains) if is_stalled else max(gains, key=lambda j: abs(reduced[j]))
            way = 1 if reduced[j] < 0 else -1
            direction = self._basis.solve({i: -way * a for i, a in self.columns[j].items()}) | {
                j: way
            }
            stops = [
                (divided(end - x.get(k, 0), rate), k)
                for k, rate in direction.items()
                if (end := _next_limit(rate, excess.get(k, 0), limits[k])) is not None
            ]
            if not stops:
                return Vertex(self._own(x), duals, self._own(direction))
            step, leaving = min(stops)
            subtract(x, -step, direction)
            basic, is_stalled = (self._basis.columns | {j}) - {leaving}, not step
            self.start(basic, (), x)

    def _vertex(self, basis: Factors, limits: Sequence[Limits]) -> Sparse:
        x = Sparse()
        for j, own in enumerate(limits):
            if j not in basis.columns:
                value = self._resting.get(j, 0)
                if within := own[way > 0] if (way := _beyond(value, own)) else value:
                    x[j] = within
        (whole,), common = over_one_denominator(x)
        side = Sparse()
        for j, value in whole.items():
            subtract(side, value, self.columns[j])
        return x | {j: divided(value, common) for j, value in basis.solve(side).items()}

    def _own(self, vector: Sparse) -> Sparse:
        return {j: value for j, value in vector.items() if j < self._n}


def _beyond(value: Exact, limits: Limits) -> int:
    """1 above the limits, −1 below them, and 0 within."""
    low, high = limits
    return -1 if low is not None and value < low else int(high is not None and value > high)


def _next_limit(rate: Exact, excess: int, limits: Limits) -> Exact | None:
    """Where a moving variable must stop. One that is outside stops as soon as it is back."""
    if not excess:
        return limits[rate > 0]
    return limits[excess > 0] if excess * rate < 0 else None
