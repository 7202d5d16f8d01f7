"""What `dea` returns."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np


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


def as_columns(found: Efficiency) -> dict[str, list[Any]]:
    table = {"score": np.asarray(found.scores).tolist(), "peers": found.peers}
    for kind in ("weight", "slack", "target"):
        values = np.asarray(getattr(found, f"{kind}s")).T.tolist()
        table |= {f"{kind} {name}": v for name, v in zip(found.columns, values, strict=True)}
    return table
