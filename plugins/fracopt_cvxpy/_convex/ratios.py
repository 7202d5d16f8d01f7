"""The objective as the searches see it: ratios to minimise, over positive denominators."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt import MinimaxProblem, Problem, UnsupportedError
from fracopt_cvxpy._convex import tolerances
from fracopt_cvxpy._convex.lifting import Lifting
from fracopt_cvxpy._entries import Affine

CONVEX_KINDS = (
    "Maximise concave over convex, or minimise convex over concave. "
    "An affine term counts as either."
)


def stated(problem: Problem | MinimaxProblem) -> tuple[Affine, Affine]:
    """The numerators and the denominators, a row for each ratio."""
    if isinstance(problem, Problem):
        return (
            Affine.of(problem.c[None], np.array([problem.alpha])),
            Affine.of(problem.d[None], np.array([problem.beta])),
        )
    return Affine.of(problem.C, problem.alpha), Affine.of(problem.D, problem.beta)


@attrs.frozen(eq=False)
class Ratios:
    """The user's ratio is direction·top/bottom, and the user's denominator side·bottom.

    top − q·bottom is convex for q from `least` to `most`. Beyond them, the cones only relax it.
    """

    tops: Affine
    bottoms: Affine
    direction: int
    sides: Any
    least: Any
    most: Any

    @classmethod
    def of(cls, problem: Problem | MinimaxProblem, sides: Any, lifting: Lifting) -> Ratios:
        direction = 1 if problem.sense == "min" else -1
        tops, bottoms = stated(problem)
        tops, bottoms = tops.times(direction * sides), bottoms.times(sides)
        least, most = np.full(len(sides), -np.inf), np.full(len(sides), np.inf)
        for i in range(len(sides)):
            top, bottom = (rows.row(i, lifting.n) * lifting.curvatures for rows in (tops, bottoms))
            least[i] = (top[bottom < 0] / bottom[bottom < 0]).max(initial=-np.inf)
            most[i] = (top[bottom > 0] / bottom[bottom > 0]).min(initial=np.inf)
            if (top[bottom == 0] < 0).any():
                raise UnsupportedError(
                    f"The objective {lifting.source} is not a convex problem. {CONVEX_KINDS}"
                )
        return cls(tops, bottoms, direction, sides, least + 0.0, most + 0.0)

    def __len__(self) -> int:
        return len(self.sides)

    @property
    def rows(self) -> Affine:
        return Affine.stacked([self.tops, self.bottoms])

    def parametric(self, q: Any) -> Affine:
        return Affine.total([self.tops, self.bottoms.times(-q)]).merged()

    def limit_along(self, ray: Any) -> float:
        """What the worst ratio tends to from any point, or ∞ if the ray does not settle that."""
        tops, bottoms = (rows.linear().at(ray) for rows in (self.tops, self.bottoms))
        tops[np.abs(tops) <= tolerances.NOISE * self.tops.linear().sizes(ray)] = 0
        grows = bottoms > tolerances.NOISE * self.bottoms.linear().sizes(ray)
        limits = np.where(tops < 0, -np.inf, np.inf)
        limits[grows] = tops[grows] / bottoms[grows]
        # Beyond the convex range, a concave D may grow where its column does not.
        return float(np.maximum(limits, self.least).max())

    def refusal(self, value: float, source: Any) -> UnsupportedError:
        """For a best ratio that lies beyond the convex range, as this value does."""
        ends = self.most[self.most < value] if (self.most < value).any() else self.least
        end = float(ends.min() if (self.most < value).any() else ends.max())
        if self.direction * (value - end) > 0:
            return UnsupportedError(
                f"The objective {source} is not a convex problem. {CONVEX_KINDS}"
            )
        side = f"below {self.direction * end:g}" if end else "negative"
        return UnsupportedError(
            f"The best ratio is {side}, and with a denominator that is not affine, that is not "
            f"a convex problem: {source}."
        )
