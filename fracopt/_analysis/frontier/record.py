"""What `frontier` returns."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._display.tables import ROWS_ON_A_SCREEN, Table, as_html, as_text
from fracopt._display.words import number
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

    def to_frame(self) -> Any:
        """A pandas table with each point's numerator, denominator, ratio and x."""
        import pandas as pd

        top, bottom = self.points.T
        ratios = top / np.where(bottom, bottom, np.nan)
        return pd.DataFrame(
            {"numerator": top, "denominator": bottom, "ratio": ratios, "x": list(self.x)}
        )

    def _tables(self) -> list[Table]:
        rows = [
            [kind, number(top), number(bottom), number(top / bottom if bottom else np.nan)]
            for kind, images in (("point", self.points), ("ray", self.rays))
            for top, bottom in images.tolist()
        ]
        return [Table(["kind", "numerator", "denominator", "ratio"], rows)]

    def __str__(self) -> str:
        return as_text(self.message, self._tables(), ROWS_ON_A_SCREEN)

    def _repr_html_(self) -> str:
        return as_html(self.message, self._tables())

    def plot(self, ax: Any = None) -> Any:
        """A matplotlib figure of the (N, D) plane."""
        from fracopt._display.plots import plot_frontier

        return plot_frontier(self, ax)
