"""What any kind of problem may say of itself, so that the core need not know its class."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from fracopt._problems.names import Variables


class ProblemKind(Protocol):
    """The members that the core looks for on a problem. Only `sense` is required.

    With the others, `solve` checks a driver's point and value, and so does `verify`, and a result
    prints its solution by name.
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

    def variables_at(self, x: Any) -> Mapping[str, Any]:
        """The solution by name, as numbers or arrays. By default x0, x1 and so on."""

    def chosen(self, x: Any) -> list[Any]:
        """The items that x picks. By default the names of the variables that are not zero."""

    def terms_at(self, x: Any) -> Mapping[str, Sequence[Any]]:
        """The columns of a table of the objective's parts, for printing."""

    @property
    def why_infeasible(self) -> str:
        """The message of a result with no point."""


def variables_at(problem: Any, x: Any) -> Variables:
    if hasattr(problem, "variables_at"):
        return Variables(problem.variables_at(x))
    if isinstance(x, Mapping):
        return Variables({str(name): value for name, value in x.items()})
    is_vector = isinstance(x, np.ndarray) and x.ndim == 1
    return Variables(
        {f"x{j}": value for j, value in enumerate(x.tolist())} if is_vector else {"x": x}
    )


def entries_of(variables: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """With each array taken apart, as "mix[0]" and so on."""
    for name, value in variables.items():
        if isinstance(value, np.ndarray):
            # Column by column, as a modelling layer has them in x.
            for index, entry in zip(
                np.ndindex(value.T.shape), value.T.ravel().tolist(), strict=True
            ):
                yield f"{name}{list(index[::-1])}" if index else name, entry
        else:
            yield name, value


def objective_name(problem: Any) -> str:
    return str(getattr(problem, "objective_name", "value"))
