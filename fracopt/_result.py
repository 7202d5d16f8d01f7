"""What a solve returns."""

from __future__ import annotations

import math
import numbers
from typing import Any

import attrs

from fracopt._display.tables import ROWS_IN_A_SUMMARY, as_html, as_text
from fracopt._errors import ProblemError, UnsupportedError
from fracopt._plugins.registry import missing_extra
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.kind import entries_of, variables_at
from fracopt._problems.names import Variables, row_names
from fracopt._problems.stored import restore, state_of
from fracopt._run.sensitivity import reduced_costs_of
from fracopt._run.trace import Status, Step, relative_gap

# Pickles of the first release look for `Status` and `Step` here.
__all__ = ["Result", "Status", "Step"]


@attrs.frozen(eq=False, kw_only=True, getstate_setstate=False)
class Result:
    """The outcome of a solve. `value`, `numerator` and `denominator` come from the user's data.

    No feasible point is better than `bound`. `ray` is a direction from `x` where the status
    rests on one, and `pole` is the point with D = 0 that an unbounded ratio runs off to.
    `duals` give, for a continuous problem at its optimum, the derivative of `value` with respect
    to each row's active side. `solves` counts all oracle calls, one `trace`
    record each, and `iterations` the passes of the method's own loop. `problem` is what was
    solved, unless it holds the user's functions, which would keep the result from pickling.
    `solver` is the one behind `backend`, and `solver_state` is opaque: it speeds up a `start`.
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
    solver: str | None = attrs.field(default=None, repr=False)
    solver_state: Any = attrs.field(default=None, repr=False)
    pole: Floats | None = attrs.field(default=None, repr=False)
    objective_name: str = attrs.field(default="ratio", repr=False)
    # `variables`, where no `problem` is kept to give them.
    named_x: dict[str, Any] | None = attrs.field(default=None, repr=False)
    # How `solve_model` read the model, so that `verify` can read it the same way.
    reading: dict[str, Any] | None = attrs.field(default=None, repr=False)
    # `reduced_costs`, where they do not follow from `duals` and `problem`.
    bound_duals: Floats | None = attrs.field(default=None, repr=False)

    __getstate__, __setstate__ = state_of, restore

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
        return self.trace[-1].index + 1 if self.trace else 0

    @property
    def chosen(self) -> list[Any]:
        """The items, cells, edges or variables that are not zero in `x`."""
        if self.x is None:
            return []
        if hasattr(self.problem, "chosen"):
            return list(self.problem.chosen(self.x))
        entries = dict(entries_of(self.variables))
        if not all(isinstance(value, numbers.Number) for value in entries.values()):
            raise ProblemError("This kind of problem has no items to list; read result.x.")
        return [name for name, value in entries.items() if value]

    @property
    def variables(self) -> dict[str, Any]:
        """`x` by name, and empty if there is no point. Unnamed variables are x0, x1 and so on."""
        if self.x is None or self.named_x is not None:
            return Variables(self.named_x or {})
        return variables_at(self.problem, self.x)

    @property
    def shadow_prices(self) -> dict[str, float]:
        """`duals` by the rows' names. Unnamed rows are "row 0" on.

        It is empty unless the status is `optimal` and no variable is whole: with integers, the
        optimum moves in jumps, and has no derivative.
        """
        if not hasattr(self.problem, "region"):
            raise ProblemError("This kind of problem has no named rows; read result.x.")
        names = row_names(self.problem)
        return {} if self.duals is None else dict(zip(names, self.duals.tolist(), strict=True))

    @property
    def reduced_costs(self) -> Floats | None:
        """The derivative of `value` with respect to each variable's active bound, and else 0.

        It is None where `duals` is.
        """
        if self.duals is None or self.bound_duals is not None:
            return None if self.duals is None else self.bound_duals
        return reduced_costs_of(self.problem, self.x, self.duals)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each variable, by name. It has none if `x` is None.

        The columns are `value`, and where the result has them `lower`, `upper`, `reduced_cost`
        and `ray`.
        """
        if reason := missing_extra("pandas", "pandas"):
            raise UnsupportedError(f"to_frame is unavailable, as {reason}")
        import pandas

        values = dict(entries_of(self.variables))
        region = getattr(self.problem, "region", None)
        columns = {
            "lower": getattr(region, "lower", None),
            "upper": getattr(region, "upper", None),
            "reduced_cost": self.reduced_costs,
            "ray": self.ray,
        }
        frame = pandas.DataFrame({"value": list(values.values())}, index=list(values))
        for name, column in columns.items():
            if column is not None and len(column) == len(values):
                frame[name] = column
        return frame.rename_axis("variable")

    def __str__(self) -> str:
        from fracopt._display.report import tables

        return as_text(self.message, tables(self), ROWS_IN_A_SUMMARY)

    def plot(self, kind: str = "all", ax: Any = None) -> Any:
        """A matplotlib figure of the "plane", "parametric" or "progress" picture, on `ax` if given.

        "all" draws those that have something to show; only a single ratio has the first two.
        They solve the problem again to find its frontier, for at most 200 solves or 5 seconds.
        """
        from fracopt._analysis.frontier.through import frontier_through
        from fracopt._display.plots import kinds_to_draw, plot_result

        kinds, frontier = kinds_to_draw(self, kind, ax), None
        if isinstance(self.problem, RatioProblem) and self.x is not None and kinds != ["progress"]:
            frontier = frontier_through(self.problem, self.denominator, self.value)
        return plot_result(self, kinds, frontier, ax)

    def _repr_html_(self) -> str:
        from fracopt._display.report import tables

        return as_html(self.message, tables(self))
