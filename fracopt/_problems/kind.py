"""What any kind of problem may say of itself, so that the core need not know its class."""

from __future__ import annotations

from typing import Any, Protocol


class ProblemKind(Protocol):
    """The members that the core looks for on a problem. Only `sense` is required.

    With the others, `solve` checks a driver's point and value, and so does `verify`.
    """

    @property
    def sense(self) -> str:
        """Either "min" or "max"."""

    @property
    def objective_name(self) -> str:
        """What messages call the objective, such as "sum of ratios". By default "value"."""

    def flaw(self, x: Any) -> str | None:
        """Why x is not feasible, or None if it is."""

    def value_at(self, x: Any) -> float:
        """The objective at x, from the problem's own data."""

    def size_at(self, x: Any) -> float:
        """The sum of the magnitudes of the terms behind `value_at`, for where they cancel."""


def objective_name(problem: Any) -> str:
    return str(getattr(problem, "objective_name", "value"))
