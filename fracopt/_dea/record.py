"""What `dea` returns."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._display.tables import ROWS_ON_A_SCREEN, Table, as_html, as_text


@attrs.frozen(eq=False, kw_only=True)
class Efficiency:
    """A row for each unit; pandas objects with the same labels if the data was.

    `weights`, `slacks` and `targets` have the inputs' columns and then the outputs'. With weights
    v and u, the input score is (u·y + intercept) / v·x and the output score
    (v·x − intercept) / u·y. `peers` maps, for each unit, the units of its target to their shares.
    """

    scores: Any
    weights: Any = attrs.field(repr=False)
    intercepts: Any = attrs.field(repr=False)
    peers: list[dict[Any, float]] = attrs.field(repr=False)
    slacks: Any = attrs.field(repr=False)
    targets: Any = attrs.field(repr=False)
    units: list[Any] = attrs.field(repr=False)
    columns: list[Any]
    returns: str
    orientation: str

    def to_frame(self) -> Any:
        """A pandas table of all of it."""
        import pandas as pd

        return pd.DataFrame(as_columns(self), index=self.units)

    def plot(self) -> Any:
        """A matplotlib figure of the scores: a bar for each unit, or a histogram of many."""
        from fracopt._display.scores import plot_scores

        names = list(map(str, self.units))
        return plot_scores(names, np.asarray(self.scores), self.returns, self.orientation)

    def _report(self) -> tuple[str, list[Table]]:
        """The units from the best score to the worst."""
        scores = np.asarray(self.scores)
        rows = [
            [str(self.units[k]), f"{scores[k]:.6f}", peers_as_text(self.peers[k])]
            for k in np.argsort(np.abs(scores - 1), kind="stable")
        ]
        count = f"Efficient units: {np.count_nonzero(scores == 1)} of {len(scores)}"
        return f"{count} ({self.returns}, {self.orientation} orientation).", [
            Table(["unit", "score", "peers"], rows)
        ]

    def __str__(self) -> str:
        return as_text(*self._report(), ROWS_ON_A_SCREEN)

    def _repr_html_(self) -> str:
        return as_html(*self._report())


def peers_as_text(shares: dict[Any, float]) -> str:
    return ", ".join(f"{unit} ({share:.3g})" for unit, share in shares.items())


def as_columns(found: Efficiency) -> dict[str, list[Any]]:
    table = {"score": np.asarray(found.scores).tolist(), "peers": found.peers}
    for kind in ("weight", "slack", "target"):
        values = np.asarray(getattr(found, f"{kind}s")).T.tolist()
        table |= {f"{kind} {name}": v for name, v in zip(found.columns, values, strict=True)}
    return table
