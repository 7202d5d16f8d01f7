"""A small sum in exact arithmetic, its optimum by enumeration, and the judge of a result."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np

from fracopt.testing._polyhedra import dot, generators, whole
from fracopt.testing._promises import expect

Exact: TypeAlias = Any
"""An array of `Fraction`s. A form holds its constant last, and so a point ends in 1."""

_VALUE = 2e-7  # twice the default rtol
_BOUND = 1e-9  # of the optimum
_ROUNDING = 1e-13  # of the terms of the value, which matters where they cancel
_FEASIBLE = 1e-7  # of a row's terms


def exact(numbers: Any) -> Exact:
    """Each float is read as the decimal that it prints as."""
    return np.frompyfunc(lambda number: Fraction(str(number)), 1, 1)(np.array(numbers, object))


class Optimum(NamedTuple):
    """The least value, which is +∞ if no point counts, and the magnitude of its terms."""

    value: float
    size: float = 0.0
    is_attained: bool = True


@attrs.frozen(eq=False)
class Model:
    """Minimise Σ N/D, or Σ weights·log(N/D), where rows·x ≤ 0 and 0 ≤ x ≤ upper.

    The first `integers` variables are whole, and each D is at least 0.
    """

    N: Exact
    D: Exact
    rows: Exact
    upper: list[float]
    integers: int = 0
    weights: Exact = None

    def at(self, x: Exact) -> Optimum:
        top, bottom = self.N @ x, self.D @ x
        if min(bottom) <= 0 or (self.weights is not None and min(top) <= 0):
            return Optimum(math.inf)
        tops, bottoms = (abs(M.astype(float)) @ abs(x.astype(float)) for M in (self.N, self.D))
        ratios = top / bottom
        if self.weights is None:
            return Optimum(float(sum(ratios)), float(sum((tops + abs(ratios) * bottoms) / bottom)))
        value = math.fsum(self.weights * [math.log(ratio) for ratio in ratios])
        return Optimum(value, float(abs(self.weights) @ (tops / top + bottoms / bottom)))


def least_on_edges(model: Model, most_whole: int) -> Optimum:
    """The best point on the edges that the continuous variables span, over all whole values.

    That is the optimum with at most one continuous variable, and of a concave sum. It is so with
    two terms as well: holding one ratio fixed adds one row, and the other is then best at a vertex.
    """
    k, best = model.integers, Optimum(math.inf)
    for fixed in itertools.product(range(most_whole + 1), repeat=k):
        vertices = _vertices(model, fixed)
        points = [np.array(vertex) for vertex in vertices]
        for one, other in itertools.combinations(vertices, 2):
            if len(vertices[one] & vertices[other]) >= len(model.upper) - k - 1:
                points += _stationary_points(model, np.array(one), np.array(other))
        best = min([best, *map(model.at, points)])
    return best


def _vertices(model: Model, fixed: tuple[int, ...]) -> dict[tuple[Any, ...], set[int]]:
    """Those with the integers at these values, each with the rows that bind there."""
    k, n = len(fixed), len(model.upper) - len(fixed)
    rows = [whole([*-row[k:-1], -row[-1] - sum(row[:k] * fixed)]) for row in model.rows]
    for j, unit in enumerate(np.eye(n, dtype=int).tolist()):
        rows += [(*unit, 0), whole([*(-entry for entry in unit), model.upper[k + j]])]
    vertices = {}
    for corner in generators(rows, n + 1):
        x = *map(Fraction, fixed), *(Fraction(entry, corner[-1]) for entry in corner)
        vertices[x] = {i for i, row in enumerate(rows) if not dot(row, corner)}
    return vertices


def _stationary_points(model: Model, one: Exact, other: Exact) -> Iterator[Exact]:
    """Between two points. They are roots in floating point, so their values are off by 1e-30."""
    start, end = sorted((one, other), key=sum)
    length = max(abs(end - start))
    step = (end - start) / length
    tops, bottoms = (np.c_[M @ step, M @ start] for M in (model.N, model.D))
    # The derivative of N/D is (N'·D − N·D') / D², and that of its logarithm has N·D for D².
    slopes = tops[:, 0] * bottoms[:, 1] - tops[:, 1] * bottoms[:, 0]
    if model.weights is not None:
        slopes *= model.weights
    above, below = np.zeros(1, object), np.ones(1, object)
    for slope, top, bottom in zip(slopes, tops, bottoms, strict=True):
        if slope:
            divisor = np.convolve(bottom, bottom if model.weights is None else top)
            above = np.polyadd(np.convolve(above, divisor), slope * below)
            below = np.convolve(below, divisor)
    for root in np.roots(above.astype(float)).real:
        if 0 < root < length:
            yield start + Fraction(root) * step


def judge(model: Model, optimum: Optimum, direction: int, result: Any) -> None:
    """Raises `AssertionError` for a wrong status, point, value or bound. `limit` may pass.

    The problem that was solved has `direction` times the model's value.
    """
    truth = optimum.value
    status = {math.inf: "infeasible", -math.inf: "unbounded"}.get(truth, "optimal")
    # A value that is only approached is `optimal` at a point within rtol of it.
    allowed = (status, "limit") if optimum.is_attained else (status, "limit", "not_attained")
    expect(result.status in allowed, f"It gave {result.status}, not {status}.")
    steps, scale = [*result.trace, result], abs(truth) if status == "optimal" else 0.0
    bound = max(direction * step.bound for step in steps)
    expect(
        bound <= truth + _BOUND * scale + _ROUNDING * optimum.size,
        f"The optimum {direction * truth!r} beats the bound {direction * bound!r}.",
    )
    if result.x is None:
        expect(result.status in ("infeasible", "limit"), "It has no point.")
        return
    x, k = np.append(result.x, 1.0), model.integers
    rows = model.rows.astype(float)
    expect(
        (rows @ x <= _FEASIBLE * (1 + abs(rows) @ x)).all()
        and (x[:-1] == x[:-1].clip(0, model.upper)).all()
        and (x[:k] == x[:k].round()).all(),
        f"The point {result.x} is not feasible.",
    )
    found = model.at(np.array([*map(Fraction, x)]))
    expect(found.value < math.inf, f"The point {result.x} does not count.")
    if result.status == "unbounded":
        return
    if result.status == "not_attained":
        found = Optimum(direction * result.value)
    slack = _VALUE * abs(found.value) + _ROUNDING * (found.size + optimum.size)
    expect(abs(direction * result.value - found.value) <= slack, "The value is not its point's.")
    least = np.nanmin([direction * step.value for step in steps])
    expect(least >= truth - slack, f"The value {direction * least!r} beats every point.")
    expect(
        result.status == "limit" or found.value <= truth + slack,
        f"It gave {result.value!r}, not {direction * truth!r}.",
    )
