"""Sees whether a sum of logarithms is the sum rate of links with one power each."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt._problems.base import direction_of
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.power import PowerControl
from fracopt._problems.region import Region
from fracopt._tolerances import CANCELLED, ROUNDING

_MOST_LINKS = 2000  # the gains are a dense table


class OtherShape(Exception):
    """Its words say what a model of links would need, and go on from "it needs"."""


def as_power_control(problem: LogRatioProblem) -> PowerControl:
    """The same sum, of the same variables. Raises `OtherShape`. The domain is left out."""
    region, n = problem.region, len(problem.region.lower)
    if region.is_integer or n > _MOST_LINKS or len(problem.beta) > n + 1:
        raise OtherShape("one continuous power for each rate, and no other variable")
    gains, weights, constant = _rates(problem)
    links = PowerControl(
        gains,
        np.ones(n),
        region.upper,
        "sum-rate",
        weights * math.log(2),
        math.inf,
        np.zeros(n),
        np.ones(n),
        np.zeros(n),
        min_power=region.lower,
        constant=constant,
        sense=problem.sense,
        names=problem.names,
    )
    return _with_rows(links, region)


def sender_of(top: Any, bottom: Any) -> int | None:
    """The one variable by which a ratio's numerator, over its constant, exceeds its denominator."""
    signal = top[:-1] / top[-1] - bottom[:-1] / bottom[-1]
    senders = np.flatnonzero(np.abs(signal) > CANCELLED * np.abs(bottom[:-1] / bottom[-1]))
    return int(senders[0]) if len(senders) == 1 else None


def _rates(problem: LogRatioProblem) -> tuple[Any, Any, float]:
    """The gains over the noise, each link's weight, and what the sum has besides."""
    n = len(problem.region.lower)
    tops, bottoms = (
        np.c_[problem.C.toarray(), problem.alpha],
        np.c_[problem.D.toarray(), problem.beta],
    )
    gains, weights, constant = np.eye(n), np.zeros(n), 0.0
    for top, bottom, weight in zip(tops, bottoms, problem.weights, strict=True):
        weight *= -direction_of(problem.sense)
        if weight < 0:
            top, bottom, weight = bottom, top, -weight
        if not weight or min(top[-1], bottom[-1]) <= 0 or (bottom < 0).any():
            raise OtherShape("noise above 0 and no negative gain in each rate, and a weight")
        constant += weight * math.log(top[-1] / bottom[-1])
        if not top[:-1].any() and not bottom[:-1].any():
            continue
        j = sender_of(top, bottom)
        if j is None or top[j] <= 0 or bottom[j] or weights[j]:
            raise OtherShape(
                "each rate to be log(1 + gain·power / (noise + the other powers times their "
                "gains)), each with a power of its own, and to be maximised"
            )
        gains[j], weights[j] = bottom[:-1] / bottom[-1], weight
        gains[j, j] = top[j] / top[-1]
    return gains, weights, constant


def _upper_limits(region: Region) -> list[tuple[Any, float]]:
    """Each side of each constraint as a·x ≤ b. A ratio's denominator must be positive."""
    A = region.A.toarray()
    rows = [*zip(A, region.row_upper, strict=True), *zip(-A, -region.row_lower, strict=True)]
    for _, ratio in region.ratio_constraints:
        if (ratio.d < 0).any() or ratio.beta <= 0:
            raise OtherShape("no ratio in a constraint but a link's SINR or rate")
        for side, limit in ((1, ratio.ub), (-1, ratio.lb)):
            if math.isfinite(limit):
                row = ratio.c - limit * ratio.d
                row[np.abs(row) <= CANCELLED * np.abs(ratio.c)] = 0.0
                rows.append((side * row, side * (limit * ratio.beta - ratio.alpha)))
    return [(row, float(side)) for row, side in rows if side < math.inf]


def _with_rows(links: PowerControl, region: Region) -> PowerControl:
    lower, upper, shared = region.lower.copy(), region.upper.copy(), []
    for row, side in _upper_limits(region):
        used = np.flatnonzero(row)
        if len(used) != 1:
            shared.append((row, side))
        elif row[used[0]] > 0:
            upper[used] = np.minimum(upper[used], side / row[used])
        else:
            lower[used] = np.maximum(lower[used], side / row[used])
    if (lower < 0).any() or (lower > upper).any():
        raise OtherShape("bounds that keep each power from being negative, and do not cross")
    budget, costs, least_sinr = math.inf, np.zeros(len(lower)), np.zeros(len(lower))
    for row, side in shared:
        if row @ np.where(row > 0, upper, lower) <= side:
            continue
        if (row >= 0).all() and side > 0 and budget == math.inf:
            budget, costs = side, row
        else:
            j, sinr = _as_a_least_sinr(links.gains, row, side)
            least_sinr[j] = max(least_sinr[j], sinr)
    if (np.isinf(upper) & (costs == 0)).any():
        raise OtherShape("a limit on each power")
    return attrs.evolve(
        links,
        min_power=lower + 0.0,
        max_power=upper,
        budget=budget,
        budget_weights=costs,
        min_rate=np.log1p(least_sinr) / math.log(2),
    )


def _as_a_least_sinr(gains: Any, row: Any, side: float) -> tuple[int, float]:
    """SINR ≥ s is (gains·x + 1) − gain·x/s ≤ 0, without the link's own gain in the first."""
    j = int(row.argmin())
    if side < 0 and row[j] < 0:
        others = np.arange(len(row)) != j
        if np.allclose(row[others] / -side, gains[j, others], rtol=ROUNDING, atol=0):
            return j, float(gains[j, j] * side / row[j])
    raise OtherShape("no constraints but bounds, one budget and least rates")
