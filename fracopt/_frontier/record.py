"""What `frontier` returns."""

from __future__ import annotations

from typing import Any

import attrs

from fracopt._problems.arrays import Floats
from fracopt._run.trace import Status, Step


@attrs.frozen(eq=False, kw_only=True)
class Frontier:
    """Nondominated images: `points` has rows (N, D) sorted by D, and `x` their solutions.

    `rays` has a row (ΔN, ΔD) for each end that runs to infinity, from the first point if ΔD < 0
    and from the last if ΔD > 0; `x_rays` are those directions in the variables. `status` is
    `optimal` if the list is whole, `limit` if it is not, `infeasible` if there is no point, and
    `unbounded` if every point is dominated by another.
    """

    status: Status
    message: str
    points: Floats
    x: Any = attrs.field(repr=False)
    rays: Floats
    x_rays: Any = attrs.field(repr=False)
    sense: str
    trace: tuple[Step, ...] = attrs.field(repr=False)
    backend: str
    seconds: float

    @property
    def success(self) -> bool:
        """Whether the list is whole."""
        return self.status == Status.OPTIMAL

    @property
    def solves(self) -> int:
        """The number of oracle calls."""
        return len(self.trace)

    def plot(self, ax: Any = None) -> Any:
        """A matplotlib figure of the (N, D) plane."""
        from fracopt._display.plots import plot_frontier

        return plot_frontier(self, ax)
