"""The record of one oracle call, and the status that a run ends with."""

from __future__ import annotations

import enum
import math

import attrs

from fracopt._plugins.protocols import Outcome


class Status(enum.StrEnum):
    """What a result promises."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    NOT_ATTAINED = "not_attained"
    LIMIT = "limit"


def relative_gap(value: float, bound: float) -> float:
    if value == bound:
        return 0.0
    return abs(value - bound) / abs(value) if value and math.isfinite(value) else math.inf


@attrs.frozen
class Step:
    """One oracle call, in the user's own units and sense. What does not apply is NaN.

    The call minimised a·N + b·D and found the image (`numerator`, `denominator`), a direction
    if `outcome` is unbounded. `value` and `bound` are the best known after it, and `seconds`
    count from the start. `purpose` is "step" for a pass of the strategy's loop, "setup",
    "relaxation" or "rewrite" for its other calls, and "sign", "ray", "point" or "proof" for
    the core's. A callback also gets a "running" step each second of a long call.
    """

    index: int
    purpose: str
    backend: str
    outcome: Outcome
    a: float
    b: float
    numerator: float
    denominator: float
    value: float
    bound: float
    seconds: float

    @property
    def q(self) -> float:
        """The parameter of the subproblem, read as N − q·D."""
        return -self.b / self.a + 0.0 if self.a else math.nan

    @property
    def gap(self) -> float:
        """The distance from `value` to `bound`, relative to `value`."""
        return relative_gap(self.value, self.bound)


def is_closed(value: float, bound: float, rtol: float) -> bool:
    """Whether a lower bound proves the value, when minimising. Equal infinities are closed."""
    return value <= bound or value - bound <= rtol * abs(value) < math.inf
