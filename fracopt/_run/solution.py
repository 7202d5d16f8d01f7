"""What a driver is, and what it hands back."""

from __future__ import annotations

import math
from typing import Any, Protocol

import attrs
import numpy as np

from fracopt._problems.arrays import Floats
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.objective import Quotients
from fracopt._run.trace import Status
from fracopt._tolerances import PROOF_MARGIN, RAY_TIE, TIE


@attrs.frozen(eq=False)
class Solution:
    """The fields of `Result` that a driver decides, in the user's own variables and sense.

    `note` is added to the result's message, as for something that the status only assumes.
    `cause` is a sentence on why the problem is infeasible, if the driver knows.
    """

    status: Status
    bound: float
    value: float = math.nan
    x: Any = None
    numerator: Any = math.nan
    denominator: Any = math.nan
    ray: Floats | None = None
    duals: Floats | None = None
    note: str = ""
    cause: str = ""
    pole: Floats | None = None
    reduced_costs: Floats | None = None


class Driver(Protocol):
    """One solve of one kind of problem. It is made as `MyDriver(context, problem)`."""

    def run(self) -> None:
        """Search until a status is proven. A limit or Ctrl-C unwinds it with an exception."""

    def bounds(self) -> tuple[float, float]:
        """The incumbent's value, NaN before there is one, and the bound, in the user's sense."""

    def solution(self) -> Solution:
        """What is known by now, with the status `limit` unless more is proven."""


def at_another_point(found: Solution, problem: Any, x: Floats) -> Solution:
    """The solution with this point, and with the N, the D and any value that go with it."""
    if isinstance(problem, Problem):
        top, bottom = np.array([problem.image(x)]).T
    else:
        top, bottom = Quotients.of(problem).at(x)
    if isinstance(problem, Problem | MinimaxProblem):
        worst = np.argmax(direction_of(problem.sense) * top / bottom)
        found = attrs.evolve(found, numerator=float(top[worst]), denominator=float(bottom[worst]))
    else:
        found = attrs.evolve(found, numerator=top, denominator=bottom)
    is_the_point_s = found.status in (Status.OPTIMAL, Status.LIMIT)
    return attrs.evolve(found, x=x, value=problem.value_at(x) if is_the_point_s else found.value)


def tie_margin(slope: float, slope_size: float, rtol: float) -> float:
    """By how much a ray's slope must beat a point's ratio. Within this, the point is preferred.

    `slope_size` is the slope with the magnitudes of N's terms in place of N: where those terms
    cancel, the slope is less certain.
    """
    return max(TIE * abs(slope), min(TIE * slope_size, RAY_TIE * rtol * abs(slope)))


def just_below(value: float, rtol: float, share: float = PROOF_MARGIN) -> float:
    """The q at which a subproblem proves the value, if that is the optimum."""
    return value - share * rtol * abs(value)
