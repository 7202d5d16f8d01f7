"""The best powers so far, and the local searches that improve them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from fracopt._objectives.rates.links import TINY, Boxes, Links, Multipliers
from fracopt._tolerances import TIE

_ACTIVE = 1e-6  # relative; a row or a bound this near holds the point in place
_MOST_POLISHED = 120  # links; with more, a step of SLSQP takes too long
_FIRST_STEPS, _LATER_STEPS = 400, 24  # of the objective's own local method
_SHAKEN = 32  # points in one restart


class Objective(Protocol):
    """What is maximised. Each method takes an array with a column for each point or box."""

    @property
    def links(self) -> Links: ...
    def value(self, x: Any) -> Any: ...
    def gradient(self, x: Any) -> Any: ...
    def scale_of_bounds(self, x: Any) -> float: ...
    def improved(self, x: Any, steps: int) -> Any: ...
    def marginal_cost(self, boxes: Boxes, q: float) -> Any: ...
    def narrowed(self, boxes: Boxes, q: float, multipliers: Multipliers) -> tuple[Boxes, Any]: ...


class Best(NamedTuple):
    """One record, so that Ctrl-C cannot come between a point and its value."""

    value: float
    x: Any


class Incumbent:
    """`least` is the point below every feasible one."""

    def __init__(self, objective: Objective, least: Any) -> None:
        self._objective, self._links = objective, objective.links
        self._A, self._b = self._links.rows()
        self._random = np.random.default_rng(0)
        # Scaling all powers up gives every least rate some room, as the noise stays.
        spent = max(
            float((least / (self._links.upper + TINY)).max()), (self._links.shares * least).sum()
        )
        self._inside = least / math.sqrt(spent) if self._links.has_least_rates else least
        self.best = Best(-math.inf, least)
        self.multipliers = Multipliers(0.0, np.zeros(least.shape))
        self._keep(least)

    def offer(self, points: Any) -> None:
        """The best of them is taken to a local optimum, if it is an improvement."""
        before = self.best.value
        if points.size and self._keep(points) and self.best.value > before + TIE * abs(before):
            self._polish()

    def descend_from_full_power(self, check_limits: Callable[[], object]) -> None:
        x = self._links.upper
        for _ in range(0, _FIRST_STEPS, _LATER_STEPS):
            check_limits()
            x = self._objective.improved(x, _LATER_STEPS)
            self._keep(x)
        self._polish()

    def restart(self) -> None:
        """From the best point with two or three links turned on or off at random."""
        links, x = self._links, self.best.x
        is_turned = self._random.random((len(links), _SHAKEN)) < 2 / len(links)
        turned = np.where(x > links.upper / 100, links.lower, links.upper)
        self.offer(self._objective.improved(np.where(is_turned, turned, x), _LATER_STEPS))

    def _keep(self, points: Any) -> bool:
        points = self._feasible(points)
        values = np.nan_to_num(self._objective.value(points), nan=-np.inf)
        if is_better := bool(values.max() > self.best.value):
            self.best = Best(float(values.max()), points[:, [values.argmax()]])
        return is_better

    def _feasible(self, points: Any) -> Any:
        """Each point, moved toward one inside just until it meets the rows."""
        links = self._links
        points = np.minimum(np.maximum(points, links.lower), links.upper)
        if not len(self._b):
            return points
        excess, room = np.maximum(self._A @ points - self._b, 0), self._b - self._A @ self._inside
        kept = np.where(excess > 0, room.clip(0) / (excess + room.clip(0) + TINY), 1).min(axis=0)
        moved = self._inside + kept * (points - self._inside)
        return np.where(kept < 1, moved.clip(links.lower, links.upper), points)

    def _polish(self) -> None:
        from scipy.optimize import minimize  # a slow import, which few solves need

        objective, links, (value, start) = self._objective, self._links, self.best
        if len(links) > _MOST_POLISHED:
            return
        # Each power in a unit of its own, as the best may be a millionth of the greatest.
        units = np.minimum(start + links.disturbance(start) / links.own, links.upper) + TINY
        size = abs(value) or 1.0

        def cost(y: Any) -> tuple[float, Any]:
            x = np.minimum(np.maximum(y[:, None] * units, links.lower), links.upper)
            return -objective.value(x)[0] / size, -(objective.gradient(x) * units)[:, 0] / size

        A = self._A * units.T
        lengths = np.abs(A).max(axis=1, keepdims=True)
        A, b = A / lengths, (self._b / lengths)[:, 0]
        rows = {"type": "ineq", "fun": lambda y: b - A @ y, "jac": lambda y: -A}
        found = minimize(
            cost,
            (start / units)[:, 0],
            jac=True,
            method="SLSQP",
            bounds=np.hstack([links.lower, links.upper]) / units,
            constraints=[rows] if len(b) else [],
            options={"ftol": 1e-13},
        )
        x = found.x[:, None] * units
        self._keep(np.hstack([np.where(x > TIE * units, x, 0.0), x]))
        if len(b):
            self._estimate_multipliers()

    def _estimate_multipliers(self) -> None:
        """Any that are not negative give a true bound. These give a tight one near the point."""
        from scipy.optimize import nnls

        objective, links, x = self._objective, self._links, self.best.x
        noise, scale = links.disturbance(x), np.maximum(x, TINY)
        normals = np.hstack([links.shares, links.cross.T / noise.T - np.diag(1 / scale[:, 0])])
        is_active = np.append(
            (links.shares * x).sum() > 1 - _ACTIVE,
            (links.least_sinr > 0) & (links.own * x < links.least_sinr * noise * (1 + _ACTIVE)),
        )
        is_free = ((x > links.lower * (1 + _ACTIVE)) & (x < links.upper * (1 - _ACTIVE)))[:, 0]
        found = np.zeros(len(is_active))
        if is_active.any() and is_free.any():
            slopes = (objective.gradient(x) * scale)[is_free, 0]
            found[is_active] = nnls((normals * scale)[is_free][:, is_active], slopes)[0]
        found *= objective.scale_of_bounds(x)
        self.multipliers = Multipliers(float(found[0]), found[1:, None])
