"""What the core knows once it has checked an answer."""

from __future__ import annotations

import math
from typing import Any

import attrs

from fracopt._errors import BackendError
from fracopt._plugins.protocols import Outcome
from fracopt._problems.arrays import Floats
from fracopt._run.limits import SOLVER_STOPPED, Stop

CUT_SHORT = (Outcome.STOPPED, Outcome.INTERRUPTED)


def raise_if_stopped(outcome: Outcome) -> None:
    if outcome in CUT_SHORT:
        raise Stop(SOLVER_STOPPED) if outcome is Outcome.STOPPED else KeyboardInterrupt


class RejectedAnswer(Exception):
    """An answer that cannot be true, or a solver that failed."""


class NearMiss(RejectedAnswer):
    """A point of a mixed problem whose integers are whole, but whose other variables are off.

    Solvers accept an integer that is off by 1e-6, and a large coefficient turns that into a
    broken row once it is rounded.
    """

    def __init__(self, flaw: RejectedAnswer, x: Floats, bound: float) -> None:
        super().__init__(*flaw.args)
        self.x, self.bound = x, bound


@attrs.frozen(eq=False)
class Point:
    """A feasible x and its image (N, D); or, with `is_ray`, a direction and the image's."""

    numerator: float
    denominator: float
    x: Any
    is_ray: bool = False
    sizes: tuple[float, float] = attrs.field(default=(0.0, 0.0), repr=False)

    @property
    def ratio(self) -> float:
        """N/D, which for a ray is the limit of the ratio along it; NaN if D is zero."""
        return self.numerator / self.denominator if self.denominator else math.nan

    def with_signs(self, top: int, bottom: int) -> Point:
        """The same x, with N and D multiplied by these signs."""
        image = top * self.numerator + 0.0, bottom * self.denominator + 0.0
        return Point(*image, self.x, self.is_ray, self.sizes)

    def weighted(self, a: float, b: float) -> float:
        """a·N + b·D."""
        return a * self.numerator + b * self.denominator

    def size(self, a: float, b: float) -> float:
        """The sum of the magnitudes of the terms of a·N + b·D, which rounding scales with."""
        top, bottom = self.sizes
        return abs(a) * max(top, abs(self.numerator)) + abs(b) * max(bottom, abs(self.denominator))


@attrs.frozen(eq=False)
class CheckedAnswer:
    """The answer to minimising a·N + b·D: the points are feasible, and none is below `bound`.

    `ray` comes with the outcome `unbounded`. Where there are `duals`, the core has proved the bound
    from them and not taken it on trust. `others` are further points that the solver met.
    """

    outcome: Outcome
    a: float
    b: float
    point: Point | None = None
    ray: Point | None = None
    bound: float = -math.inf
    duals: Floats | None = None
    others: tuple[Point, ...] = ()
    ray_flaw: str | None = attrs.field(default=None, repr=False)

    @property
    def points(self) -> tuple[Point, ...]:
        return self.others if self.point is None else (self.point, *self.others)

    def raise_if_stopped(self) -> None:
        """End the run if time or Ctrl-C cut this solve short. Take its points and bound first."""
        raise_if_stopped(self.outcome)

    def require_point(self) -> Point:
        """The point, on a region that is known to have one."""
        self.raise_if_stopped()
        if self.point is None:
            raise BackendError("A backend found no point in a region that has one.")
        return self.point
