"""The objective as the searches see it: ratios to minimise, over positive denominators."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._problems.affine import Affine
from fracopt._problems.atoms import Atoms
from fracopt._problems.linear import Problem
from fracopt._tolerances import NOISE

_OMEGA = (
    " Gains over losses, as in Omega, is 1 plus the excess return over the losses: maximise that."
)


def not_convex(objective: Any, hint: str = "") -> UnsupportedError:
    return UnsupportedError(
        "The objective is not a convex problem. Maximise concave over convex, or minimise convex "
        f"over concave. An affine term counts as either.{hint} It is {objective}."
    )


def stated(problem: Any) -> tuple[Affine, Affine]:
    """The numerators and the denominators, a row for each ratio."""
    if isinstance(problem, Problem):
        return (
            Affine.of(problem.c[None], np.array([problem.alpha])),
            Affine.of(problem.d[None], np.array([problem.beta])),
        )
    return Affine.of(problem.C, problem.alpha), Affine.of(problem.D, problem.beta)


@attrs.frozen(eq=False)
class ConvexRatios:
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
    def of(cls, problem: Any, sides: Any, atoms: Atoms) -> ConvexRatios:
        direction = 1 if problem.sense == "min" else -1
        tops, bottoms = stated(problem)
        tops, bottoms = tops.times(direction * sides), bottoms.times(sides)
        least, most = np.full(len(sides), -np.inf), np.full(len(sides), np.inf)
        bends = atoms.curvatures
        for i in range(len(sides) if bends.any() else 0):
            top, bottom = (rows.row(i, len(bends)) * bends for rows in (tops, bottoms))
            least[i] = (top[bottom < 0] / bottom[bottom < 0]).max(initial=-np.inf)
            most[i] = (top[bottom > 0] / bottom[bottom > 0]).min(initial=np.inf)
            if (top[bottom == 0] < 0).any():
                is_convex_over_convex = direction < 0 and (bottom > 0).any()
                raise not_convex(atoms.objective, _OMEGA if is_convex_over_convex else "")
        return cls(tops, bottoms, direction, sides, least + 0.0, most + 0.0)

    def __len__(self) -> int:
        return len(self.sides)

    @property
    def rows(self) -> Affine:
        return Affine.stacked([self.tops, self.bottoms])

    def moved(self, centre: Any) -> ConvexRatios:
        return attrs.evolve(self, tops=self.tops.moved(centre), bottoms=self.bottoms.moved(centre))

    def parametric(self, q: Any) -> Affine:
        return Affine.total([self.tops, self.bottoms.times(-q)]).merged()

    def limit_along(self, ray: Any) -> float:
        """What the worst ratio tends to from any point, or ∞ if the ray does not settle that."""
        tops, bottoms = (rows.linear().at(ray) for rows in (self.tops, self.bottoms))
        tops[np.abs(tops) <= NOISE * self.tops.linear().sizes(ray)] = 0
        grows = bottoms > NOISE * self.bottoms.linear().sizes(ray)
        limits = np.where(tops < 0, -np.inf, np.inf)
        limits[grows] = tops[grows] / bottoms[grows]
        # Beyond the convex range, a concave D may grow where its column does not.
        return float(np.maximum(limits, self.least).max())

    def refusal(self, value: float, source: Any) -> UnsupportedError:
        """For a best ratio that lies beyond the convex range, as this value does."""
        ends = self.most[self.most < value] if (self.most < value).any() else self.least
        end = float(ends.min() if (self.most < value).any() else ends.max())
        if self.direction * (value - end) > 0:
            return not_convex(source)
        if end:
            fault = f"The best ratio is below {self.direction * end:g}"
        else:
            fault = (
                "The best ratio is negative: the numerator is below zero at every feasible point, "
                "as a return is when every asset is expected to lose"
            )
            if self.direction > 0:
                fault = "The best ratio is negative"
        return UnsupportedError(
            f"{fault}. With a denominator that is not affine, that is not a convex problem. "
            f"The objective is {source}."
        )
