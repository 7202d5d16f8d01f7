"""What a solve returns."""

from __future__ import annotations

import enum
import math
from typing import Any

import attrs

from fracopt._errors import ProblemError
from fracopt._plugins.protocols import Outcome
from fracopt._problems.arrays import Floats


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
    the core's.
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


@attrs.frozen(eq=False, kw_only=True)
class Result:
    """The outcome of a solve. `value`, `numerator` and `denominator` come from the user's data.

    No feasible point is better than `bound`. `ray` is a direction from `x` where the status
    rests on one. `duals` give, for a continuous problem at its optimum, the change in `value`
    for a unit change in each row's active side. `solves` counts all oracle calls, one `trace`
    record each, and `iterations` the passes of the method's own loop. `problem` is what was
    solved, unless it holds the user's functions, which would keep the result from pickling.
    """

    status: Status
    message: str
    value: float
    x: Any
    numerator: Any
    denominator: Any
    bound: float
    ray: Floats | None
    duals: Floats | None = attrs.field(repr=False)
    iterations: int
    trace: tuple[Step, ...] = attrs.field(repr=False)
    sense: str
    rtol: float = attrs.field(repr=False)
    strategy: str
    backend: str
    seconds: float
    problem: Any = attrs.field(repr=False)

    @property
    def success(self) -> bool:
        """Whether the status is `optimal`."""
        return self.status == Status.OPTIMAL

    @property
    def gap(self) -> float:
        """The distance from `value` to `bound`, relative to `value`; NaN if infeasible."""
        if self.status == Status.INFEASIBLE:
            return math.nan
        return relative_gap(self.value, self.bound)

    @property
    def solves(self) -> int:
        """The number of oracle calls."""
        return len(self.trace)

    @property
    def chosen(self) -> list[Any]:
        """The items, cells, edges or variables that are not zero in `x`."""
        if not hasattr(self.problem, "chosen"):
            raise ProblemError("This kind of problem has no items to list; read result.x.")
        return [] if self.x is None else list(self.problem.chosen(self.x))

    def plot(self, kind: str = "all", ax: Any = None) -> Any:
        """A matplotlib figure of the "plane", "parametric" or "progress" picture, or of all."""
        from fracopt._display.plots import plot_result

        return plot_result(self, kind, ax)

    def _repr_html_(self) -> str:
        from fracopt._display.report import result_html

        return result_html(self)
